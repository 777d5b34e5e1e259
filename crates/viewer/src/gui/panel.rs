//! The panel: how frames are shown, the camera, the animation, and then the picture's settings.

use egui::{Context, ScrollArea, Ui, Window};
use twinframe_gpu::vulkan::window::{FRAMES_IN_FLIGHT, PresentMode};
use twinframe_scene::camera::{Camera, Projection, Stereo, StereoLayout};
use twinframe_scene::settings::Spelling;
use twinframe_scene::{Lens, Selector};

use super::form::{Form, or_none, section};
use super::{GuiState, graph, settings};
use crate::camera::StandardView;
use crate::controls::CompareMode;
use crate::keys::Action;
use crate::renderers::RASTERIZERS;

const WIDTH: f32 = 288.0;
const TOOLBAR: [(&str, Action); 4] = [
    ("Open", Action::OpenFile),
    ("Screenshot", Action::Screenshot),
    ("Capture", Action::Capture),
    ("Keys", Action::ToggleHelp),
];

pub fn show(context: &Context, gui: &mut GuiState<'_>) {
    let window =
        Window::new(gui.state.name()).id(egui::Id::unique("panel")).default_pos([8.0, 8.0]);
    let height = (context.content_rect().height() - 64.0).max(32.0);
    window.resizable(false).default_size([WIDTH, height]).show(context, |ui| {
        ui.set_width(WIDTH);
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            overview(ui, gui);
            ui.horizontal(|ui| buttons(ui, &TOOLBAR, &mut gui.actions));
            section(ui, "Back ends", true, |form| back_ends(form, gui));
            section(ui, "Camera", false, |form| camera(form, gui));
            if gui.state.changes_with_time() || gui.state.info.animations.len() > 1 {
                section(ui, "Animation", true, |form| animation(form, gui));
            }
            let bounds = gui.state.scene.snapshot().bounds;
            let size = bounds.min.distance(bounds.max).clamp(1e-30, 1e30);
            match settings::show(ui, &gui.state.settings, &gui.state.loaded_environment, size) {
                Ok(Some(changed)) => (gui.state.settings, gui.state.is_changed) = (changed, true),
                Ok(None) => {}
                Err(error) => gui.messages.toast(error),
            }
            if !gui.messages.warnings.is_empty() {
                ui.collapsing("Warnings", |ui| {
                    for warning in &gui.messages.warnings {
                        ui.label(Spelling::Flag.apply(warning));
                    }
                });
            }
        });
    });
}

fn buttons(ui: &mut Ui, all: &[(&str, Action)], actions: &mut Vec<Action>) -> bool {
    actions.extend(all.iter().filter(|(name, _)| ui.button(*name).clicked()).map(|named| named.1));
    false
}

fn overview(ui: &mut Ui, gui: &GuiState<'_>) {
    graph::show(ui, gui.frame_times);
    ui.label(gui.device);
    ui.label(gui.granted.map_or("shown without a swapchain".to_owned(), |granted| {
        let (mode, images, signal) = (granted.mode.name(), granted.images, granted.signal.name());
        format!("{mode}, {images} images, {FRAMES_IN_FLIGHT} in flight, {signal}")
    }));
    let [width, height] = gui.state.size();
    ui.label(format!("{width}x{height}, {} triangles", gui.state.info.triangles));
    if let Some(traced) = gui.traced {
        let bar = egui::ProgressBar::new(traced.fraction as f32);
        ui.add(bar.text(format!("{} samples", traced.samples)));
    }
}

fn back_ends(form: &mut Form<'_>, GuiState { controls, granted, .. }: &mut GuiState<'_>) {
    let display = &mut controls.display;
    form.choice("Draw with", &mut display.backend, &RASTERIZERS.map(|side| (side.name(), side)));
    display.is_tracing &= !form.choice("Compare", &mut display.comparison, &CompareMode::NAMES);
    form.check("Magnifier", &mut display.has_magnifier);
    if form.check("Ray trace", &mut display.is_tracing) {
        display.comparison = CompareMode::Off;
    }
    if granted.is_some() {
        let modes: Vec<_> = PresentMode::ALL.iter().map(|&mode| (mode.name(), mode)).collect();
        form.choice("Present", &mut controls.present_mode, &modes);
        form.check("HDR if offered", &mut controls.allows_hdr);
    }
}

fn camera(form: &mut Form<'_>, GuiState { state, actions, is_flying, .. }: &mut GuiState<'_>) {
    use StandardView::{Front, Isometric, Right, Top};
    let sides = [("Front", Front), ("Side", Right), ("Top", Top), ("Iso", Isometric)];
    let sides = sides.map(|(name, side)| (name, Action::LookFrom(side)));
    form.row("Look from", |ui| buttons(ui, &sides, actions));
    form.row("", |ui| {
        buttons(ui, &[("Reset", Action::ResetCamera), ("Print flags", Action::PrintView)], actions)
    });
    if form.check("Fly", &mut { *is_flying }) {
        actions.push(Action::ToggleFlying);
    }
    if !state.info.cameras.is_empty() {
        let mut chosen = None;
        form.choice("The file's", &mut chosen, &numbered("choose", state.info.cameras.iter()));
        if let Some(index) = chosen {
            state.controller_mut().replace(Camera::from_scene(Selector::Index(index)));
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
        match projection.map(|projection| Camera::default().with_projection(projection)) {
            Some(camera) => state.controller_mut().replace(camera),
            None => state.move_camera(|pose| pose.projection = None),
        }
    }

    let mut shift = state.camera().shift().to_array();
    let mut layout = state.camera().stereo().map(|stereo| stereo.layout);
    if form.slider("Shift right", &mut shift[0], -1.0..=1.0)
        | form.slider("Shift up", &mut shift[1], -1.0..=1.0)
    {
        state.controller_mut().camera = state.camera().clone().with_shift(shift);
    }
    if form.choice("Stereo", &mut layout, &or_none("off", StereoLayout::NAMES)) {
        state.controller_mut().camera = state.camera().clone().with_stereo(layout.map(Stereo::new));
    }
}

fn animation(form: &mut Form<'_>, GuiState { state, messages, .. }: &mut GuiState<'_>) {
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
