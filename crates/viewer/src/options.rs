//! The viewer's options, its callbacks and its summary.

use twinframe_gpu::vulkan::window::PresentMode;
use twinframe_import::LoadOptions;
use twinframe_render::renderer::{BackendKind, RendererOptions};
use twinframe_scene::camera::Camera;
use twinframe_scene::{Scene, Selector, Settings};

/// How a window starts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ViewOptions {
    /// The back end that draws first, and the options of all of them.
    pub renderer: RendererOptions,
    /// How the file is read.
    pub load: LoadOptions,
    /// In pixels. By default, a scene file's size, or else one that suits the screen.
    pub size: Option<[u32; 2]>,
    /// The time that the scene is posed at. By default it is left as it is.
    pub time: Option<f64>,
    /// The animation that plays, as for [`Scene::set_time`].
    pub animation: Option<Selector>,
    /// A mode that the surface lacks falls back to FIFO, with a warning.
    pub present_mode: PresentMode,
    /// The swapchain's images, 3 by default. The surface may insist on more.
    pub buffers: u32,
    /// Whether to use an HDR10 or scRGB swapchain where the surface offers one, as by default.
    pub hdr: bool,
    /// Whether the panel is shown at first, as by default.
    pub panel: bool,
    /// Draws this many frames without pause, and then closes the window.
    pub frames: Option<u64>,
}

impl Default for ViewOptions {
    fn default() -> Self {
        Self {
            renderer: RendererOptions::default(),
            load: LoadOptions::default(),
            size: None,
            time: None,
            animation: None,
            present_mode: PresentMode::default(),
            buffers: 3,
            hdr: true,
            panel: true,
            frames: None,
        }
    }
}

/// Callbacks to the program that opened the window. The public trait of this name describes the methods.
pub trait ViewHost: Send + Sync + 'static {
    fn set_up(&self, scene: &Scene) -> Result<(Camera, Settings), String>;
    fn tell(&self, line: &str);
    fn warn(&self, warning: &str);
}

/// A window's state when it was closed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ViewSummary {
    /// The back end that was drawing; never [`BackendKind::Auto`].
    pub backend: BackendKind,
    /// Its device, or its instruction set and thread count.
    pub device: String,
    /// The frames that were shown.
    pub frames: u64,
    /// The window's size in pixels.
    pub size: [u32; 2],
    /// `None` if frames were shown without Vulkan.
    pub present_mode: Option<PresentMode>,
    /// 0 if frames were shown without Vulkan.
    pub swapchain_images: u32,
    /// How many frames may be unfinished at once.
    pub frames_in_flight: u32,
    /// `srgb`, `hdr10` or `scrgb`.
    pub color_space: &'static str,
    /// Each different warning that was given.
    pub warnings: Vec<String>,
}
