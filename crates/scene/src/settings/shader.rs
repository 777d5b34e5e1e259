//! A shader of the user's own, once it has been read.

use std::fmt;
use std::path::PathBuf;

use twinframe_base::{Error, Result, Shared};
use twinframe_shaders::ShaderId;

use super::Settings;

/// A vertex or fragment shader of your own, for [`Settings::shaders`]. `docs/custom-shaders.md` gives
/// its interface. It is cheap to clone, and equals only its clones.
///
/// ```no_run
/// # use twinframe_scene as twinframe;
/// use twinframe::{Settings, Shader};
///
/// let mut settings = Settings::default();
/// settings.shaders = vec![Shader::load("examples/shaders/hatching.frag")?];
/// # Ok::<(), twinframe::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Shader(Shared<Linked>);

pub struct Linked {
    pub name: String,
    pub files: Vec<PathBuf>,
    /// The scene file whose folder its includes may not leave.
    pub confined_by: Option<PathBuf>,
    pub stage: Stage,
    pub traits: Traits,
    /// Each built-in shader that stands in for it while a frame is built, and the two as one.
    pub programs: Vec<(ShaderId, twinframe_shaders::Shader)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Vertex,
    Fragment,
}

/// What a shader's code does.
#[derive(Default)]
pub struct Traits {
    pub reads_time: bool,
    pub reads_shadows: bool,
    pub discards: bool,
    /// As a vertex shader, it writes the colour.
    pub paints: bool,
    /// What it writes for, or reads from, a custom shader of the other stage.
    pub varyings: Vec<Varying>,
}

#[derive(PartialEq)]
pub struct Varying {
    pub location: u32,
    pub type_name: String,
}

/// Where the linked shaders find a custom shader's resources: after those of the built-in ones.
/// custom_vertex.glsl names two of them.
pub mod slots {
    /// In the view's set. Vertices always go by the camera, and fragments by the view being drawn.
    pub const CAMERA: u32 = 6;
    pub const VIEW: u32 = 7;
    pub const LIGHTING: u32 = 8;
    pub const ENVIRONMENT: u32 = 9;
    /// In the material's set.
    pub const MATERIAL: u32 = 19;
    pub const FIRST_MAP: u32 = 20;
}

impl Shader {
    #[doc(hidden)]
    pub fn new(linked: Linked) -> Self {
        Self(linked.into())
    }

    /// The file that it was read from, and then those that it includes.
    pub fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    /// Whether its picture can change with [`Scene::set_time`](crate::Scene::set_time) alone.
    pub fn reads_time(&self) -> bool {
        self.0.traits.reads_time
    }

    #[doc(hidden)]
    pub fn linked(&self) -> &Linked {
        &self.0
    }
}

impl fmt::Debug for Shader {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Shader({})", self.0.name)
    }
}

impl Settings {
    #[doc(hidden)]
    pub fn shader(&self, stage: Stage) -> Option<&Linked> {
        self.shaders.iter().map(Shader::linked).find(|shader| shader.stage == stage)
    }

    pub(super) fn check_shaders(&self) -> Result<()> {
        for (stage, word) in [(Stage::Vertex, "vertex"), (Stage::Fragment, "fragment")] {
            let mut all = self.shaders.iter().map(Shader::linked).filter(|it| it.stage == stage);
            if let Some((first, second)) = all.next().zip(all.next()) {
                let names = format!("{} and {}", first.name, second.name);
                return Err(Error::input(format!("{names} are both {word} shaders: give one")));
            }
        }
        let Some(fragment) = self.shader(Stage::Fragment) else { return Ok(()) };
        let vertex = self.shader(Stage::Vertex);
        let written = vertex.map_or(&[][..], |vertex| &vertex.traits.varyings);
        let unmatched = fragment.traits.varyings.iter().find(|read| !written.contains(read));
        let Some(Varying { location, type_name }) = unmatched else { return Ok(()) };
        let lack = match (vertex, written.iter().find(|it| it.location == *location)) {
            (Some(vertex), Some(other)) => {
                format!("where {} writes a {}", vertex.name, other.type_name)
            }
            (Some(vertex), None) => format!("which {} does not write", vertex.name),
            (None, _) => "which only a custom vertex shader can write".to_owned(),
        };
        let fault = format!("reads a {type_name} at location {location}, {lack}");
        Err(Error::input(fault).within(&fragment.name))
    }
}
