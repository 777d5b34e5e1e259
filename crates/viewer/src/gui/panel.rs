//! The panel: how frames are shown, the camera, the animation, and then the picture's settings.

use egui::{Context, ScrollArea, Ui, Window};
use twinframe_gpu::vulkan::window::{FRAMES_IN_FLIGHT, PresentMode};
use twinframe_scene::camera::{Camera, Projection, Stereo, StereoLayout};
use twinframe_scene::{Lens, Selector};

use super::form::{Form, or_none, section};
use super::{Status, graph, settings};
use crate::camera::StandardView;
use crate::controls::{CompareMode, Controls};
use crate::keys::Action;
use crate::messages::Messages;
use crate::renderers::RASTERIZERS;
use crate::state::ViewState;

const WIDTH: f32 = 288.0;

pub fn show(
    context: &Context,
    status: &Status<'_>,
    state: &mut ViewState,
    controls: &mut Controls,
    messages: &mut Messages,
    actions: &mut Vec<Action>,
) {
    let window = Window::new(state.name()).id(egui::Id::unique("panel")).default_pos([8.0, 8.0]);
    let height = (context.content_rect().height() - 64.0).max(32.0);
    window.resizable(false).default_size([WIDTH, height]).show(context, |ui| {
        ui.set_width(WIDTH);
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            overview(ui, status, state);
            ui.horizontal(|ui| {
                use Action::{Capture, OpenFile, Screenshot, ToggleHelp};
                let all = [
                    ("Open", OpenFile),
                    ("Screenshot", Screenshot),
                    ("Capture", Capture),
                    ("Keys", ToggleHelp),
                ];
                buttons(ui, &all, actions);
            });
            section(ui, "Back ends", true, |form| back_ends(form, status, controls));
            section(ui, "Camera", false, |form| camera(form, status, state, actions));
            if state.changes_with_time() || state.info.animations.len() > 1 {
                section(ui, "Animation", true, |form| animation(form, state, messages));
            }
            let bounds = state.scene.snapshot().bounds;
            let size = bounds.min.distance(bounds.max).clamp(1e-30, 1e30);
            match settings::show(ui, &state.settings, &state.loaded_environment, size) {
                Ok(Some(changed)) => (state.settings, state.is_changed) = (changed, true),
                Ok(None) => {}
                Err(error) => messages.toast(error),
            }
            if !messages.warnings.is_empty() {
                ui.collapsing("Warnings", |ui| {
                    messages.warnings.iter().for_each(|warning| _ = ui.label(warning));
                });
            }
        });
    });
}

fn buttons(ui: &mut Ui, all: &[(&str, Action)], actions: &mut Vec<Action>) -> bool {
    actions.extend(all.iter().filter(|(name, _)| ui.button(*name).clicked()).map(|named| named.1));
    false
}

fn overview(ui: &mut Ui, status: &Status<'_>, state: &ViewState) {
    graph::show(ui, status.frame_times);
    ui.label(status.device);
    ui.label(status.granted.map_or("shown without a swapchain".to_owned(), |granted| {
        let (mode, images, signal) = (granted.mode.name(), granted.images, granted.signal.name());
        format!("{mode}, {images} images, {FRAMES_IN_FLIGHT} in flight, {signal}")
    }));
    let [width, height] = state.size();
    ui.label(format!("{width}x{height}, {} triangles", state.info.triangles));
    if let Some(traced) = status.traced {
        let bar = egui::ProgressBar::new(traced.fraction as f32);
        ui.add(bar.text(format!("{} samples", traced.samples)));
    }
}

fn back_ends(form: &mut Form<'_>, status: &Status<'_>, controls: &mut Controls) {
    let display = &mut controls.display;
    form.choice("Draw with", &mut display.backend, &RASTERIZERS.map(|side| (side.name(), side)));
    display.is_tracing &= !form.choice("Compare", &mut display.comparison, &CompareMode::NAMES);
    form.check("Magnifier", &mut display.has_magnifier);
    if form.check("Ray trace", &mut display.is_tracing) {
        display.comparison = CompareMode::Off;
    }
    if status.granted.is_some() {
        let modes: Vec<_> = PresentMode::ALL.iter().map(|&mode| (mode.name(), mode)).collect();
        form.choice("Present", &mut controls.present_mode, &modes);
        form.check("HDR if offered", &mut controls.allows_hdr);
    }
}

fn camera(
    form: &mut Form<'_>,
    status: &Status<'_>,
    state: &mut ViewState,
    actions: &mut Vec<Action>,
) {
    let sides = [
        ("Front", StandardView::Front),
        ("Side", StandardView::Right),
        ("Top", StandardView::Top),
        ("Iso", StandardView::Isometric),
    ];
    let sides = sides.map(|(name, side)| (name, Action::LookFrom(side)));
    form.row("Look from", |ui| buttons(ui, &sides, actions));
    form.row("", |ui| {
        buttons(ui, &[("Reset", Action::ResetCamera), ("Print flags", Action::PrintView)], actions)
    });
    if form.check("Fly", &mut { status.is_flying }) {
        actions.push(Action::ToggleFlying);
    }
    if !state.info.cameras.is_empty() {
        let mut chosen = None;
        form.choice("The file's", &mut chosen, &numbered("choose", state.info.cameras.iter()));
        if let Some(index) = chosen {
            state.controller.replace(Camera::from_scene(Selector::Index(index)));
            state.is_changed = true;
        }
    }

    let Some(pose) = state.pose() else { return };
    let mut is_orthographic = matches!(pose.lens(), Lens::Orthographic { .. });
    if form.check("Orthographic", &mut is_orthographic) {
        actions.push(Action::ToggleOrthographic);
    }
    let mut degrees = pose.fov.to_degrees();
    if !is_orthographic && form.slider("Field of view", &mut degrees, 5.0..=140.0) {
        state.move_camera(|pose| pose.fov = degrees.to_radians());
    }
    let mut projection = pose.projection;
    if form.choice("Projection", &mut projection, &or_none("free", Projection::NAMES)) {
        match projection {
            Some(projection) => {
                state.controller.replace(Camera::default().with_projection(projection))
            }
            None => state.move_camera(|pose| pose.projection = None),
        }
        state.is_changed = true;
    }

    let mut shift = state.camera().shift().to_array();
    let mut layout = state.camera().stereo().map(|stereo| stereo.layout);
    if form.slider("Shift right", &mut shift[0], -1.0..=1.0)
        | form.slider("Shift up", &mut shift[1], -1.0..=1.0)
    {
        state.controller.adjust(|camera| camera.with_shift(shift));
        state.is_changed = true;
    }
    if form.choice("Stereo", &mut layout, &or_none("off", StereoLayout::NAMES)) {
        state.controller.adjust(|camera| camera.with_stereo(layout.map(Stereo::new)));
        state.is_changed = true;
    }
}

fn animation(form: &mut Form<'_>, state: &mut ViewState, messages: &mut Messages) {
    let (mut chosen, mut time) = (state.animation(), state.playback.time.unwrap_or(0.0));
    let names = numbered("all that fit", state.info.animations.iter().map(|one| &one.name));
    let is_switched = form.choice("Clip", &mut chosen, &names);
    if is_switched {
        (state.playback.animation, time) = (chosen.map(Selector::Index), 0.0);
    }
    form.check("Play", &mut state.playback.is_playing);
    let has_end = state.duration() > 0.0;
    if (has_end && form.slider("Seconds", &mut time, 0.0..=state.duration()) || is_switched)
        && let Err(error) = state.set_time(time)
    {
        messages.fail(error);
    }
    form.slider("Speed", &mut state.playback.speed, -2.0..=4.0);
}

/// A choice among things whose names may be empty or alike.
fn numbered<'a>(
    none: &str,
    names: impl Iterator<Item = &'a String>,
) -> Vec<(String, Option<usize>)> {
    let some = names.enumerate().map(|(index, name)| (format!("{index} {name}"), Some(index)));
    std::iter::once((none.to_owned(), None)).chain(some).collect()
}
