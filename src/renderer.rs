//! The public renderer. It wraps the render crate's, so that it takes the public scene.

use std::fmt;
use std::ops::ControlFlow;

use twinframe_image::compare::Explain;
use twinframe_render::renderer;

use crate::{
    BackendKind, Benchmark, Camera, Comparison, Image, PixelReport, Progress, RendererOptions,
    Result, Scene, Settings,
};

/// Draws scenes. It caches what it derives from them, so a scene is quicker after its first picture.
///
/// ```
/// use twinframe::{Camera, Renderer, RendererOptions, Scene, Settings};
///
/// let mut renderer = Renderer::new(&RendererOptions::default())?;
/// let image = renderer.render(&Scene::builtin(), &Camera::default(), &Settings::with_size(64, 48))?;
/// assert_eq!((image.width(), image.height()), (64, 48));
/// # Ok::<(), twinframe::Error>(())
/// ```
pub struct Renderer(renderer::Renderer);

impl Renderer {
    /// Starts a back end.
    ///
    /// # Errors
    ///
    /// The driver, device or instruction set that `options` asks for is not there.
    pub fn new(options: &RendererOptions) -> Result<Self> {
        renderer::Renderer::new(options).map(Self)
    }

    /// The back end that was chosen; never [`BackendKind::Auto`].
    pub fn backend(&self) -> BackendKind {
        self.0.backend()
    }

    /// The device, or the instruction set and thread count.
    pub fn device(&self) -> String {
        self.0.device()
    }

    /// Draws a picture.
    ///
    /// # Errors
    ///
    /// The camera or a setting is out of range, or the device failed.
    pub fn render(&mut self, scene: &Scene, camera: &Camera, settings: &Settings) -> Result<Image> {
        self.0.render(&scene.0, camera, settings)
    }

    /// As [`Self::render`]. The ray tracer calls `on_progress` about ten times a second; if that breaks,
    /// it stops and returns the picture so far. The rasterisers never call it.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use twinframe::{BackendKind, Camera, Renderer, RendererOptions, Scene, Settings};
    ///
    /// let mut settings = Settings::with_size(64, 48);
    /// settings.trace.samples = 100_000;
    /// let mut renderer = Renderer::new(&RendererOptions::with_backend(BackendKind::Trace))?;
    /// let image = renderer.render_progressively(&Scene::builtin(), &Camera::default(), &settings, |progress| {
    ///     if progress.samples() < 4 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// })?;
    /// # Ok::<(), twinframe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::render`].
    pub fn render_progressively(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        mut on_progress: impl FnMut(&mut Progress) -> ControlFlow<()>,
    ) -> Result<Image> {
        self.0.render_progressively(&scene.0, camera, settings, &mut on_progress)
    }

    /// What the last picture left out, beyond [`Scene::warnings`].
    pub fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    /// Post-processes an image as a render would be: exposure, bloom (glare), the tone
    /// map, the backdrop, the display's encoding and the region. The size in `settings` is ignored.
    /// Depths, normals and ids are only cropped.
    ///
    /// ```
    /// use twinframe::{Image, Pixels, Renderer, RendererOptions, Settings, ToneMap};
    ///
    /// let light = Image::from_pixels(1, 1, Pixels::Linear(vec![[0.25, 0.5, 0.0, 1.0]]))?;
    /// let mut settings = Settings::default();
    /// (settings.exposure, settings.tone_map) = (1.0, ToneMap::None);
    /// let shown = Renderer::new(&RendererOptions::default())?.develop(&light, &settings)?;
    /// assert_eq!(shown.pixels(), &Pixels::Srgb8(vec![[188, 255, 0, 255]]));
    /// # Ok::<(), twinframe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A setting is out of range, the image is too large, or the device failed.
    #[doc(alias = "post_process", alias = "tone_map")]
    pub fn develop(&mut self, image: &Image, settings: &Settings) -> Result<Image> {
        self.0.post_process(image, settings)
    }

    /// Draws a first frame and then `frames` more, which reuse only its meshes, materials and textures.
    /// Read-back is not timed. A stereo frame draws both eyes, and its stages are the second's.
    ///
    /// # Errors
    ///
    /// `frames` is 0, or as for [`Self::render`].
    pub fn bench(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        frames: usize,
    ) -> Result<Benchmark> {
        self.0.bench(&scene.0, camera, settings, frames)
    }

    /// Shuts the back end down. Dropping the renderer does that too, but cannot report a failure.
    ///
    /// # Errors
    ///
    /// Vulkan's validation found a fault while its objects were destroyed.
    pub fn close(self) -> Result<()> {
        self.0.close()
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// How a picture was rendered, so that [`Comparison::explain`] can draw more of it.
///
/// ```
/// use twinframe::{Cause, Recipe, Renderer, RendererOptions, Scene, Settings, ToneMap, Tolerance};
///
/// let (scene, neutral) = (Scene::builtin(), Settings::with_size(64, 48));
/// let mut filmic = neutral.clone();
/// filmic.tone_map = ToneMap::Aces;
/// let options = RendererOptions::default();
/// let (mut one, mut other) = (Renderer::new(&options)?, Renderer::new(&options)?);
/// let a = one.render(&scene, scene.camera(), &neutral)?;
/// let b = other.render(&scene, scene.camera(), &filmic)?;
///
/// let mut comparison = twinframe::compare(&a, &b, Tolerance::DEFAULT)?;
/// let recipes = [
///     Recipe::new(&mut one, &scene, scene.camera(), &neutral),
///     Recipe::new(&mut other, &scene, scene.camera(), &filmic),
/// ];
/// println!("{}", comparison.explain(recipes, &[[32, 24]])?[0]);
/// assert_eq!(comparison.causes.unwrap()[&Cause::Tone], comparison.differing_pixels);
/// # Ok::<(), twinframe::Error>(())
/// ```
#[derive(Debug)]
pub struct Recipe<'a>(renderer::Recipe<'a>);

impl<'a> Recipe<'a> {
    /// Takes what [`Renderer::render`] was given.
    pub fn new(
        renderer: &'a mut Renderer,
        scene: &'a Scene,
        camera: &'a Camera,
        settings: &'a Settings,
    ) -> Self {
        Self(renderer::Recipe::new(&mut renderer.0, &scene.0, camera, settings))
    }
}

impl Explain for Recipe<'_> {
    fn explain(
        comparison: &mut Comparison,
        recipes: [Self; 2],
        pixels: &[[u32; 2]],
    ) -> Result<Vec<PixelReport>> {
        comparison.explain(recipes.map(|recipe| recipe.0), pixels)
    }
}
