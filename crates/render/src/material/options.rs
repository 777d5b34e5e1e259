//! What a [`RenderMaterial`](super::RenderMaterial) depends on, beside its source.

use glam::DVec3;
use twinframe_scene::environment::Environment;
use twinframe_scene::settings::style::Style;
use twinframe_scene::{Background, Bounds, Settings};

use super::custom::CustomShaders;

/// The settings that materials read.
#[derive(PartialEq)]
pub struct MaterialOptions {
    pub style: Style,
    /// The scene's bounds if the style's 1D or 3D texture spans them, and otherwise empty.
    pub pattern_bounds: Bounds,
    pub shaders: CustomShaders,
    /// The ray tracer has only PBR.
    pub is_traced: bool,
    /// Whether a custom fragment shader may write negative light.
    pub has_signed_output: bool,
    pub has_sky: bool,
    pub has_dark_background: bool,
    /// What the default width of a wireframe's lines is multiplied by.
    pub line_scale: f32,
}

/// What a material is drawn as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Usage {
    Surface,
    /// A wireframe's lines. Their normals and tangents are the normals of the two adjacent faces.
    Edges,
    /// The same, of which only silhouettes, creases and borders are drawn.
    Outlines,
    /// Triangles that hide what is behind them, and show the background.
    Holdout,
    /// Points with estimated normals, which may point either way.
    PointCloud,
}

/// What a material's bindings take from the frame.
#[derive(Clone, Copy)]
pub struct BindContext<'a> {
    /// The origin of the shaders' world space.
    pub eye: DVec3,
    /// The exposure, as a factor.
    pub gain: f32,
    pub has_lights: bool,
    pub environment: &'a Environment,
}

impl MaterialOptions {
    pub fn new(settings: &Settings, scene: Bounds, line_scale: f32, is_traced: bool) -> Self {
        let textures = &settings.style.textures;
        let has_patterns = textures.ramp.is_some() || textures.solid.is_some();
        let shaders = CustomShaders(if is_traced { Vec::new() } else { settings.shaders.clone() });
        Self {
            style: settings.style.clone(),
            pattern_bounds: if has_patterns { scene } else { Bounds::EMPTY },
            has_signed_output: settings.linear && shaders.fragment().is_some(),
            shaders,
            is_traced,
            has_sky: settings.background == Background::Environment,
            has_dark_background: match settings.background {
                Background::Color(codes) => codes.map(u32::from).iter().sum::<u32>() < 3 * 160,
                other => other == Background::Environment,
            },
            line_scale,
        }
    }

    /// Whether the style changes materials. The widths of lines and points go through the view.
    pub fn has_overrides(&self) -> bool {
        let mut plain = Style::default();
        (plain.line_width, plain.point_size) = (self.style.line_width, self.style.point_size);
        self.style != plain
    }
}

impl Usage {
    pub fn is_wireframe(self) -> bool {
        matches!(self, Self::Edges | Self::Outlines)
    }
}
