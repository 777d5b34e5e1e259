//! The settings of a picture.
//!
//! Each is declared once, in a `settings!` block (see `schema/declare.rs`). That gives its field and its
//! row of the [`table`], from which the flags, the scene-file keys, Python's keywords and the
//! viewer's controls are made. After a change, `TWINFRAME_REGENERATE=1 cargo test --test settings`
//! rewrites `docs/settings.md` and Python's type hints.

#[macro_use]
pub mod schema;

mod lighting;
pub mod shader;
pub mod shadows;
mod spelling;
pub mod style;
pub mod tone;
pub mod trace;

use std::sync::LazyLock;

use twinframe_base::Result;

pub use self::lighting::{Background, Sun};
use self::schema::{Control, Field, Flag, Group, Setting, Value};
pub use self::shader::Shader;
pub use self::shadows::{ShadowMethod, ShadowSettings};
pub use self::spelling::Spelling;
pub use self::style::{Style, TextureFilter, Textures};
pub use self::tone::{GamutMap, GlareSource, Tone, ToneMap};
pub use self::trace::{Integrator, SamplePattern, TraceSettings};
use crate::environment::Environment;
pub use crate::technique::{Shading, ShadingRate, Swatch, Wireframe};

settings! {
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
    pub struct Settings {
        /// In pixels, from 1 to [`Self::MAX_SIDE`]. The default is 1024.
        pub width: u32 = DEFAULT_SIDE;
        /// In pixels, from 1 to [`Self::MAX_SIDE`]. The default is 1024.
        pub height: u32 = DEFAULT_SIDE;
        /// Shadows, the ground and ambient light.
        pub shadows: ShadowSettings = ShadowSettings::default();
        /// How surfaces, lines and textures are drawn.
        pub style: Style = Style::default();
        /// Post-processing and the display's encoding.
        pub tone: Tone = Tone::default();
        /// What only the ray tracer reads.
        pub trace: TraceSettings = TraceSettings::default();

        [Picture]
        /// Anti-aliasing of the colour pass.
        pub msaa: u32 = 4, in [1, 4] => unit: "MSAA samples";
        /// What the pixels hold.
        pub pass: Pass = Pass::Color => parameter: Some("passes");
        /// What lies behind the scene.
        pub background: Background = Background::default();
        /// Colour and albedo as floats, exposed but not tone-mapped. An output file's format
        /// overrides it.
        pub linear: bool = false => control: Control::None;

        [Light]
        /// Image-based lighting (IBL).
        pub environment as env: Environment = Environment::studio() => otherwise: "studio";
        /// The direction toward an added sun, of 3 lux unless given.
        pub sun: Option<Sun> = None;

        [Shading]
        /// Custom shaders for every surface: a fragment shader, a vertex shader, or both.
        pub shaders as shader: Vec<Shader> = Vec::new();

        [Tone]
        /// Each stop doubles the light, but not a plain background.
        pub exposure: f32 = 0.0, in -64..=64
            => unit: "stops", flag: Flag::Auto("auto_exposure"), control: Control::Slider(-8.0, 8.0);
        /// The tone-mapping curve.
        pub tone_map as tonemap: ToneMap = ToneMap::Neutral;
    }
}

choices! {
    /// What the pixels of a picture hold. All but colour are AOVs (data passes), which are never
    /// anti-aliased, exposed or tone-mapped.
    #[derive(Default)]
    pub enum Pass {
        /// The lit scene.
        #[default]
        Color = "color",
        /// The base colour, unlit.
        Albedo = "albedo",
        /// The unit shading normal in world space; zero where nothing is hit.
        Normal = "normal",
        /// The distance along the view axis in scene units; 0 where nothing is hit.
        Depth = "depth",
        /// A number for each node of the scene, from 1; 0 where nothing is hit.
        Id = "id",
    }
}

const DEFAULT_SIDE: u32 = 1024;

/// Every setting, by group.
pub fn table() -> &'static [Setting] {
    static TABLE: LazyLock<Vec<Setting>> = LazyLock::new(|| {
        let parts = [Settings::rows, ShadowSettings::rows, Style::rows, Textures::rows];
        let parts = parts.into_iter().chain([Tone::rows, TraceSettings::rows]);
        let mut table: Vec<_> = [size()].into_iter().chain(parts.flat_map(|rows| rows())).collect();
        table.sort_by_key(|setting| setting.group);
        table
    });
    &TABLE
}

pub fn find(key: &str) -> Option<&'static Setting> {
    table().iter().find(|setting| setting.key == key)
}

/// The one setting that is two fields.
fn size() -> Setting {
    Setting {
        key: "size",
        limits: (1..=Settings::MAX_SIDE).into(),
        unit: "pixels",
        parameter: Some("size"),
        control: Control::None,
        ..Setting::new::<[u32; 2]>(
            Group::Picture,
            "Settings::{width, height}",
            "The width and the height.",
            || Value::Size([DEFAULT_SIDE; 2]),
            |settings| Value::Size([settings.width, settings.height]),
            |settings, value| [settings.width, settings.height] = Field::from_value(value),
        )
    }
}

impl Settings {
    /// The most pixels that a picture may have on a side.
    pub const MAX_SIDE: u32 = 16384;

    /// The default settings, for a picture of this size.
    pub fn with_size(width: u32, height: u32) -> Self {
        Self { width, height, ..Self::default() }
    }

    /// Names the first setting that is out of range. Rendering checks this too.
    pub fn check(&self) -> Result<()> {
        table().iter().try_for_each(|setting| setting.check(&(setting.get)(self)))?;
        self.style.check_filter()?;
        self.check_shaders()?;
        let region = self.tone.region.map(|region| region.check(self.width, self.height));
        region.unwrap_or(Ok(())).map_err(|error| error.within("`Tone::region`"))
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
