//! All that is drawn over the picture. egui lays it out, and `paint` turns that into layers for our
//! own overlay pass, so it looks the same on both back ends.

mod comparison;
mod form;
mod graph;
mod inspection;
mod messages;
mod paint;
mod panel;
mod settings;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::{Context, Order, Shadow, Theme, ViewportId};
use glam::DVec2;
use twinframe_gpu::vulkan::window::Granted;
use twinframe_render::passes::overlay::Layer;
use winit::event::WindowEvent;
use winit::window::Window;

use self::paint::Canvas;
use super::actions::Action;
use super::choices::Choices;
use super::inspection::Inspection;
use super::notices::Notices;
use super::pictures::Pictures;
use super::refiner::Refined;
use super::stage::Stage;

/// The font atlas is uploaded whole when it gains a letter, so it is kept narrow.
const ATLAS_SIDE: usize = 1024;
/// egui may ask to run again at once while nothing changes, and so with no frame to pace it.
const LEAST_DELAY: Duration = Duration::from_millis(8);

pub struct Gui {
    context: Context,
    input: egui_winit::State,
    canvas: Canvas,
    typed_path: String,
}

/// What the panel reports, and cannot change.
pub struct Status<'a> {
    pub device: &'a str,
    pub granted: Option<Granted>,
    /// In milliseconds, the newest first.
    pub frame_times: &'a VecDeque<f32>,
    pub pictures: &'a Pictures,
    pub refined: Option<&'a Refined>,
    pub loading: Option<String>,
    pub cursor: Option<DVec2>,
    pub is_flying: bool,
}

/// What the user asked for that the panel cannot do itself.
#[derive(Default)]
pub struct Requests {
    pub actions: Vec<Action>,
    pub file: Option<PathBuf>,
}

pub struct Painted {
    /// Whether the layers are not those of the run before.
    pub is_changed: bool,
    /// When it should run again, if no input comes first.
    pub due: Option<Instant>,
    pub requests: Requests,
}

impl Gui {
    pub fn new(window: &Window) -> Self {
        let context = Context::default();
        context.set_theme(Theme::Dark);
        context.all_styles_mut(|style| {
            // Each step of a fade or a blink would cost a whole frame.
            style.animation_time = 0.0;
            style.visuals.text_cursor.blink = false;
            (style.visuals.window_shadow, style.visuals.popup_shadow) =
                (Shadow::NONE, Shadow::NONE);
            style.visuals.widgets.noninteractive.fg_stroke.color = egui::Color32::from_gray(190);
            style.spacing.slider_width = 124.0;
            style.interaction.selectable_labels = false;
        });
        let (scale, side) = (Some(window.scale_factor() as f32), Some(ATLAS_SIDE));
        let input =
            egui_winit::State::new(context.clone(), ViewportId::ROOT, window, scale, None, side);
        Self { context, input, canvas: Canvas::default(), typed_path: String::new() }
    }

    pub fn hear(&mut self, window: &Window, event: &WindowEvent) {
        _ = self.input.on_window_event(window, event);
    }

    /// Whether the mouse at this pixel is the panel's, and not the camera's.
    pub fn covers(&self, pixel: DVec2) -> bool {
        let [x, y] = (pixel.as_vec2() / self.context.pixels_per_point()).to_array();
        let layer = self.context.layer_id_at(egui::pos2(x, y));
        layer.is_some_and(|layer| layer.order != Order::Background)
    }

    pub fn wants_keys(&self) -> bool {
        self.context.text_edit_focused()
    }

    pub fn layers(&self) -> &[Layer] {
        &self.canvas.layers
    }

    pub fn run(
        &mut self,
        window: &Window,
        status: &Status<'_>,
        stage: &mut Stage,
        choices: &mut Choices,
        notices: &mut Notices,
        inspection: &mut Option<Inspection>,
    ) -> Painted {
        let mut requests = Requests::default();
        let mut output = self.context.run_ui(self.input.take_egui_input(window), |ui| {
            let context = ui.ctx();
            comparison::show(context, status, &mut choices.shown);
            if choices.has_panel {
                panel::show(context, status, stage, choices, notices, &mut requests.actions);
            }
            inspection::show(context, inspection);
            messages::help(context, &mut choices.has_help);
            if choices.asks_for_file {
                let (path, is_open) = (&mut self.typed_path, &mut choices.asks_for_file);
                requests.file = messages::ask_for_file(context, path, is_open);
            }
            messages::notices(context, status, notices);
        });
        self.input.handle_platform_output(window, std::mem::take(&mut output.platform_output));
        let shapes = std::mem::take(&mut output.shapes);
        let primitives = self.context.tessellate(shapes, output.pixels_per_point);
        let is_changed =
            self.canvas.update(&mut output.textures_delta, primitives, output.pixels_per_point);
        let delay = output.viewport_output.get(&ViewportId::ROOT).map(|root| root.repaint_delay);
        let due = delay.and_then(|delay| Instant::now().checked_add(delay.max(LEAST_DELAY)));
        Painted { is_changed, due, requests }
    }
}
