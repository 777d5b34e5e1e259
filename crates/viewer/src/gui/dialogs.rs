//! The small windows: messages, the key list and the file prompt.

use std::path::PathBuf;

use egui::{Align2, Area, Context, Frame, Grid, Id, Key, Label, RichText, Sense, TextEdit, Window};
use twinframe_scene::settings::Spelling;

use crate::keys::{NAVIGATION, SHORTCUTS};
use crate::messages::Messages;

pub fn messages(context: &Context, loading: Option<&str>, messages: &mut Messages) {
    let is_hovered = context.input(|input| !input.raw.hovered_files.is_empty());
    let drop_hint = is_hovered.then_some("Drop a model or a panorama to open it");
    let activity = loading.or(drop_hint);
    if messages.shown.is_empty() && activity.is_none() {
        return;
    }
    let area = Area::new(Id::unique("messages")).anchor(Align2::CENTER_BOTTOM, [0.0, -12.0]);
    area.show(context, |ui| {
        Frame::popup(ui.style()).show(ui, |ui| {
            ui.set_max_width((context.content_rect().width() - 40.0).clamp(40.0, 720.0));
            messages.shown.retain(|message| {
                let mut text = RichText::new(Spelling::Flag.apply(&message.text));
                if message.until.is_none() {
                    text = text.color(ui.visuals().warn_fg_color);
                }
                !ui.add(Label::new(text).sense(Sense::click())).clicked()
            });
            activity.map(|activity| ui.label(activity));
        });
    });
}

pub fn help(context: &Context, is_open: &mut bool) {
    let window = Window::new("Keys").open(is_open).collapsible(false).vscroll(true);
    let corner = window.anchor(Align2::RIGHT_TOP, [-8.0, 8.0]).default_size([360.0, 680.0]);
    corner.show(context, |ui| {
        Grid::new("keys").min_row_height(0.0).show(ui, |ui| {
            let presses = SHORTCUTS.iter().map(|&(key, _, effect)| (key, effect));
            for (key, effect) in NAVIGATION.iter().copied().chain(presses) {
                ui.strong(key);
                ui.label(effect);
                ui.end_row();
            }
        });
    });
}

pub fn file_prompt(context: &Context, typed: &mut String, is_open: &mut bool) -> Option<PathBuf> {
    let window = Window::new("Open a model or a panorama").collapsible(false).resizable(false);
    window.anchor(Align2::CENTER_CENTER, [0.0; 2]).show(context, |ui| {
        let field = TextEdit::singleline(typed).hint_text("Type its path and press Enter");
        ui.add(field.desired_width(320.0)).request_focus();
    });
    let is_pressed = |key| context.input(|input| input.key_pressed(key));
    let is_entered = is_pressed(Key::Enter);
    *is_open = !is_entered && !is_pressed(Key::Escape);
    let path = if *is_open { return None } else { std::mem::take(typed) };
    (is_entered && !path.is_empty()).then(|| path.into())
}
