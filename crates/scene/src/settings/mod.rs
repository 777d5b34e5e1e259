//! What kind of picture to make.

pub mod shader;
pub mod shadows;
pub mod style;
pub mod tone;
pub mod trace;

use glam::Vec3;

pub use self::shader::Shader;
pub use self::shadows::{ShadowMethod, ShadowSettings};
pub use self::style::{Style, TextureFilter, Textures};
pub use self::tone::{GamutMap, GlareSource, Tone, ToneMap};
pub use self::trace::{Integrator, SamplePattern, TraceSettings};
use crate::environment::Environment;
pub use crate::technique::{Shading, ShadingRate, Swatch, Wireframe};
use twinframe_base::{Error, Result};

/// How a scene is lit and what kind of picture is made of it. The numbers are checked when a
/// picture is rendered.
///
/// ```
/// # use twinframe_scene as twinframe;
/// use twinframe::{Background, Settings, Sun};
///
/// let mut settings = Settings::with_size(1920, 1080);
/// settings.background = Background::Transparent;
/// settings.sun = Some(Sun::new([0.4, 0.8, 0.5], Sun::DEFAULT_LUX));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// In pixels, from 1 to [`Self::MAX_SIDE`]. The default is 1024.
    pub width: u32,
    /// In pixels, from 1 to [`Self::MAX_SIDE`]. The default is 1024.
    pub height: u32,
    /// Samples a pixel: 4, the default, or 1. Only the colour pass is anti-aliased.
    pub msaa: u32,
    /// What the pixels hold.
    pub pass: Pass,
    /// What lies behind the scene in the colour and albedo passes.
    pub background: Background,
    /// The light from all around. The default is the studio.
    pub environment: Environment,
    /// A light in addition to the scene's own. There is none by default.
    pub sun: Option<Sun>,
    /// In stops, from -64 to 64: each one doubles the light. A plain background is not affected.
    pub exposure: f32,
    /// How light is fitted to the display.
    pub tone_map: ToneMap,
    /// Whether the colour and albedo passes give linear floats, exposed but not tone-mapped, in
    /// place of 8-bit sRGB.
    pub linear: bool,
    /// Shadows, and the floor that catches them.
    pub shadows: ShadowSettings,
    /// How surfaces, lines and textures are drawn.
    pub style: Style,
    /// Shaders of your own for every surface: a fragment shader, a vertex shader, or one of each.
    /// Their time is the scene's.
    pub shaders: Vec<Shader>,
    /// The rest of the way from light to the display's code values.
    pub tone: Tone,
    /// What only the ray tracer reads.
    pub trace: TraceSettings,
}

/// What the pixels of a picture hold. All but colour are data passes, which are never
/// anti-aliased, exposed or tone-mapped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pass {
    /// The lit scene.
    #[default]
    Color,
    /// The base colour, unlit.
    Albedo,
    /// The unit shading normal in world space; zero where nothing is hit.
    Normal,
    /// The distance along the view axis in scene units; 0 where nothing is hit.
    Depth,
    /// A number for each node of the scene, from 1; 0 where nothing is hit.
    Id,
}

impl Pass {
    /// Each with its name in flags and scene files.
    pub const NAMES: &[(&str, Self)] = &[
        ("color", Self::Color),
        ("albedo", Self::Albedo),
        ("normal", Self::Normal),
        ("depth", Self::Depth),
        ("id", Self::Id),
    ];
}

/// What lies behind the scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Background {
    /// An sRGB colour, which comes out exactly as it is given. The default is a grey on which both
    /// white and dark models stand out.
    Color([u8; 3]),
    /// Nothing: the picture's alpha says how much of each pixel is covered.
    Transparent,
    /// The environment that lights the scene.
    Environment,
}

/// A white directional light.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sun {
    /// The direction toward the light, of any length.
    pub toward: [f32; 3],
    /// The illuminance of a surface that faces it.
    pub lux: f32,
}

impl Sun {
    /// About what makes a white surface white.
    pub const DEFAULT_LUX: f32 = 3.0;

    /// A sun that lies in the direction `toward`.
    pub fn new(toward: [f32; 3], lux: f32) -> Self {
        Self { toward, lux }
    }

    #[doc(hidden)]
    pub fn direction(&self) -> Option<Vec3> {
        let toward = Vec3::from(self.toward).as_dvec3();
        toward.try_normalize().map(|unit| unit.as_vec3())
    }
}

impl Default for Background {
    fn default() -> Self {
        Self::Color([0x60; 3])
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::with_size(1024, 1024)
    }
}

impl Settings {
    /// The most pixels that a picture may have on a side.
    pub const MAX_SIDE: u32 = 16384;

    /// The default settings, for a picture of this size.
    pub fn with_size(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            msaa: 4,
            pass: Pass::default(),
            background: Background::default(),
            environment: Environment::default(),
            sun: None,
            exposure: 0.0,
            tone_map: ToneMap::default(),
            linear: false,
            shadows: ShadowSettings::default(),
            style: Style::default(),
            shaders: Vec::new(),
            tone: Tone::default(),
            trace: TraceSettings::default(),
        }
    }

    /// Names the first setting that is out of range. Rendering checks this too.
    pub fn check(&self) -> Result<()> {
        let &Self { width, height, msaa, exposure, .. } = self;
        let sides = 1..=Self::MAX_SIDE;
        let fault = match self.sun {
            _ if !(sides.contains(&width) && sides.contains(&height)) => format!(
                "the picture's size must be from 1 to {} pixels a side, not {width}x{height}",
                Self::MAX_SIDE
            ),
            _ if !matches!(msaa, 1 | 4) => format!("MSAA takes 1 or 4 samples, not {msaa}"),
            _ if !(-64.0..=64.0).contains(&exposure) => {
                format!("the exposure must be from -64 to 64 stops, not {exposure}")
            }
            Some(sun) if sun.direction().is_none() => {
                format!("the sun's direction must be finite and not zero, not {:?}", sun.toward)
            }
            Some(Sun { lux, .. }) if !(lux.is_finite() && lux >= 0.0) => {
                format!("the sun's lux must be finite and not negative, not {lux}")
            }
            _ => {
                self.shadows.check()?;
                self.style.check()?;
                self.check_shaders()?;
                self.trace.check()?;
                return self.check_tone();
            }
        };
        Err(Error::input(fault))
    }

    #[doc(hidden)]
    pub fn aspect(&self) -> f64 {
        f64::from(self.width) / f64::from(self.height)
    }

    #[doc(hidden)]
    pub fn samples(&self) -> u32 {
        if self.pass == Pass::Color { self.msaa } else { 1 }
    }
}
