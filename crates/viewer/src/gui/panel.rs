//! The panel: how frames are shown, the camera, the animation, and then the picture's settings.

use egui::{Context, ScrollArea, Ui, Window};
use twinframe_gpu::vulkan::window::{FRAMES_IN_FLIGHT, PresentMode};
use twinframe_scene::camera::{Camera, Projection, Stereo, StereoLayout};
use twinframe_scene::{Lens, Selector};

use super::form::{Form, or_none, section};
use super::{Status, graph, settings};
use crate::actions::Action;
use crate::camera::Side;
use crate::choices::{Choices, Comparison};
use crate::notices::Notices;
use crate::pictures::SIDES;
use crate::stage::Stage;

const WIDTH: f32 = 288.0;

pub fn show(
    context: &Context,
    status: &Status<'_>,
    stage: &mut Stage,
    choices: &mut Choices,
    notices: &mut Notices,
    actions: &mut Vec<Action>,
) {
    let window = Window::new(stage.name()).id(egui::Id::unique("panel")).default_pos([8.0, 8.0]);
    let room = (context.content_rect().height() - 64.0).max(32.0);
    window.resizable(false).default_size([WIDTH, room]).show(context, |ui| {
        ui.set_width(WIDTH);
        ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, |ui| {
            overview(ui, status, stage);
            ui.horizontal(|ui| {
                use Action::{AskForFile, Capture, Screenshot, ToggleHelp};
                let all = [
                    ("Open", AskForFile),
                    ("Screenshot", Screenshot),
                    ("Capture", Capture),
                    ("Keys", ToggleHelp),
                ];
                buttons(ui, &all, actions);
            });
            section(ui, "Back ends", true, |form| back_ends(form, status, choices));
            section(ui, "Camera", false, |form| camera(form, status, stage, actions));
            if stage.changes_with_time() || stage.info.animations.len() > 1 {
                section(ui, "Animation", true, |form| animation(form, stage, notices));
            }
            if let Err(error) = settings::show(ui, stage) {
                notices.hint(error);
            }
            if !notices.warnings.is_empty() {
                ui.collapsing("Warnings", |ui| {
                    notices.warnings.iter().for_each(|warning| _ = ui.label(warning));
                });
            }
        });
    });
}

fn buttons(ui: &mut Ui, all: &[(&str, Action)], actions: &mut Vec<Action>) -> bool {
    actions.extend(all.iter().filter(|(name, _)| ui.button(*name).clicked()).map(|named| named.1));
    false
}

fn overview(ui: &mut Ui, status: &Status<'_>, stage: &Stage) {
    graph::show(ui, status.frame_times);
    ui.label(status.device);
    ui.label(status.granted.map_or("shown without a swapchain".to_owned(), |granted| {
        let (mode, images, signal) = (granted.mode.name(), granted.images, granted.signal.name());
        format!("{mode}, {images} images, {FRAMES_IN_FLIGHT} in flight, {signal}")
    }));
    let [width, height] = stage.size();
    ui.label(format!("{width}x{height}, {} triangles", stage.info.triangles));
    if let Some(refined) = status.refined {
        let bar = egui::ProgressBar::new(refined.fraction as f32);
        ui.add(bar.text(format!("{} samples", refined.samples)));
    }
}

fn back_ends(form: &mut Form<'_>, status: &Status<'_>, choices: &mut Choices) {
    let shown = &mut choices.shown;
    form.choice("Draw with", &mut shown.backend, &SIDES.map(|side| (side.name(), side)));
    shown.traces &= !form.choice("Compare", &mut shown.comparison, &Comparison::NAMES);
    form.check("Magnifier", &mut shown.magnifies);
    if form.check("Ray trace", &mut shown.traces) {
        shown.comparison = Comparison::Off;
    }
    if status.granted.is_some() {
        let modes: Vec<_> = PresentMode::ALL.iter().map(|&mode| (mode.name(), mode)).collect();
        form.choice("Present", &mut choices.present_mode, &modes);
        form.check("HDR if offered", &mut choices.allows_hdr);
    }
}

fn camera(form: &mut Form<'_>, status: &Status<'_>, stage: &mut Stage, actions: &mut Vec<Action>) {
    let sides = [
        ("Front", Side::Front),
        ("Side", Side::Right),
        ("Top", Side::Top),
        ("Iso", Side::Isometric),
    ];
    let sides = sides.map(|(name, side)| (name, Action::LookFrom(side)));
    form.row("Look from", |ui| buttons(ui, &sides, actions));
    form.row("", |ui| {
        buttons(ui, &[("Reset", Action::ResetCamera), ("Print flags", Action::PrintView)], actions)
    });
    if form.check("Fly", &mut { status.is_flying }) {
        actions.push(Action::ToggleFlying);
    }
    if !stage.info.cameras.is_empty() {
        let mut chosen = None;
        form.choice("The file's", &mut chosen, &numbered("choose", stage.info.cameras.iter()));
        if let Some(index) = chosen {
            stage.navigator.replace(Camera::from_scene(Selector::Index(index)));
            stage.is_changed = true;
        }
    }

    let Some(pose) = stage.pose() else { return };
    let mut is_orthographic = matches!(pose.lens(), Lens::Orthographic { .. });
    if form.check("Orthographic", &mut is_orthographic) {
        actions.push(Action::ToggleOrthographic);
    }
    let mut degrees = pose.fov.to_degrees();
    if !is_orthographic && form.slider("Field of view", &mut degrees, 5.0..=140.0) {
        stage.steer(|pose| pose.fov = degrees.to_radians());
    }
    let mut projection = pose.projection;
    if form.choice("Projection", &mut projection, &or_none("free", Projection::NAMES)) {
        match projection {
            Some(projection) => {
                stage.navigator.replace(Camera::default().with_projection(projection))
            }
            None => stage.steer(|pose| pose.projection = None),
        }
        stage.is_changed = true;
    }

    let mut shift = stage.camera().shift().to_array();
    let mut layout = stage.camera().stereo().map(|stereo| stereo.layout);
    if form.slider("Shift right", &mut shift[0], -1.0..=1.0)
        | form.slider("Shift up", &mut shift[1], -1.0..=1.0)
    {
        stage.navigator.adjust(|camera| camera.with_shift(shift));
        stage.is_changed = true;
    }
    if form.choice("Stereo", &mut layout, &or_none("off", StereoLayout::NAMES)) {
        stage.navigator.adjust(|camera| camera.with_stereo(layout.map(Stereo::new)));
        stage.is_changed = true;
    }
}

fn animation(form: &mut Form<'_>, stage: &mut Stage, notices: &mut Notices) {
    let (mut chosen, mut time) = (stage.animation(), stage.playback.time.unwrap_or(0.0));
    let names = numbered("all that fit", stage.info.animations.iter().map(|one| &one.name));
    let is_another = form.choice("Clip", &mut chosen, &names);
    if is_another {
        (stage.playback.animation, time) = (chosen.map(Selector::Index), 0.0);
    }
    form.check("Play", &mut stage.playback.is_playing);
    let has_end = stage.duration() > 0.0;
    if (has_end && form.slider("Seconds", &mut time, 0.0..=stage.duration()) || is_another)
        && let Err(error) = stage.set_time(time)
    {
        notices.fail(error);
    }
    form.slider("Speed", &mut stage.playback.speed, -2.0..=4.0);
}

/// A choice among things whose names may be empty or alike.
fn numbered<'a>(
    none: &str,
    names: impl Iterator<Item = &'a String>,
) -> Vec<(String, Option<usize>)> {
    let some = names.enumerate().map(|(index, name)| (format!("{index} {name}"), Some(index)));
    std::iter::once((none.to_owned(), None)).chain(some).collect()
}
