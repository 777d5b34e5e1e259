//! The GUI. egui lays it out, and `paint` turns that into layers for the
//! overlay pass, so it looks the same on both back ends.

mod comparison;
mod dialogs;
mod form;
mod graph;
mod paint;
mod panel;
mod picking;
mod settings;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::{Context, Order, Shadow, Theme, ViewportId};
use glam::DVec2;
use twinframe_gpu::vulkan::window::Granted;
use winit::window::Window;

pub use self::graph::TIMED_FRAMES;
use self::paint::Painter;
use super::controls::Controls;
use super::keys::Action;
use super::messages::Messages;
use super::picking::PickedPixel;
use super::renderers::Renderers;
use super::state::ViewState;
use super::tracer::TracedImage;

/// The font atlas is uploaded whole when it gains a glyph, so it is kept narrow.
const ATLAS_SIDE: usize = 1024;
/// egui may ask to run again at once while nothing changes, and so with no frame to pace it.
const MIN_REPAINT_DELAY: Duration = Duration::from_millis(8);

pub struct Gui {
    context: Context,
    pub input: egui_winit::State,
    pub painter: Painter,
    typed_path: String,
}

/// What the GUI shows and edits during one run.
pub struct GuiState<'a> {
    pub state: &'a mut ViewState,
    pub controls: &'a mut Controls,
    pub messages: &'a mut Messages,
    pub picked: &'a mut Option<PickedPixel>,
    /// Requests that the app performs afterwards.
    pub actions: Vec<Action>,
    pub device: &'a str,
    pub granted: Option<Granted>,
    /// In milliseconds, the newest first.
    pub frame_times: &'a VecDeque<f32>,
    pub renderers: &'a Renderers,
    pub traced: Option<&'a TracedImage>,
    pub loading: Option<String>,
    pub cursor: Option<DVec2>,
    pub is_flying: bool,
}

pub struct GuiOutput {
    /// Whether the layers changed.
    pub is_changed: bool,
    /// When it should run again, if no input comes first.
    pub due: Option<Instant>,
    pub actions: Vec<Action>,
    /// From the file prompt.
    pub file: Option<PathBuf>,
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
        Self { context, input, painter: Painter::default(), typed_path: String::new() }
    }

    /// Whether the GUI, and not the camera, takes mouse input at this pixel.
    pub fn covers(&self, pixel: DVec2) -> bool {
        let [x, y] = (pixel.as_vec2() / self.context.pixels_per_point()).to_array();
        let layer = self.context.layer_id_at(egui::pos2(x, y));
        layer.is_some_and(|layer| layer.order != Order::Background)
    }

    pub fn wants_keys(&self) -> bool {
        self.context.text_edit_focused()
    }

    pub fn run(&mut self, window: &Window, mut gui: GuiState<'_>) -> GuiOutput {
        let mut file = None;
        let mut output = self.context.run_ui(self.input.take_egui_input(window), |ui| {
            let context = ui.ctx();
            comparison::show(context, &mut gui);
            if gui.controls.has_panel {
                panel::show(context, &mut gui);
            }
            picking::show(context, gui.picked);
            dialogs::help(context, &mut gui.controls.has_help);
            if let is_open @ true = &mut gui.controls.has_file_prompt {
                file = dialogs::file_prompt(context, &mut self.typed_path, is_open);
            }
            dialogs::messages(context, gui.loading.as_deref(), gui.messages);
        });
        self.input.handle_platform_output(window, std::mem::take(&mut output.platform_output));
        let shapes = std::mem::take(&mut output.shapes);
        let primitives = self.context.tessellate(shapes, output.pixels_per_point);
        let is_changed =
            self.painter.update(&mut output.textures_delta, primitives, output.pixels_per_point);
        let delay = output.viewport_output.get(&ViewportId::ROOT).map(|root| root.repaint_delay);
        let due = delay.and_then(|delay| Instant::now().checked_add(delay.max(MIN_REPAINT_DELAY)));
        GuiOutput { is_changed, due, actions: gui.actions, file }
    }
}
