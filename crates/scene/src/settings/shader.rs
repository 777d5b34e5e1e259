//! A custom shader, once it has been read and linked.

use std::fmt;
use std::path::PathBuf;

use twinframe_base::{Error, Result, Shared, bail};
use twinframe_executor::Code;
use twinframe_shaders::{ShaderId, Stage};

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
/// # Ok::<(), twinframe_base::Error>(())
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
    /// Each built-in shader that can host it, and the two linked into one.
    pub programs: Vec<(ShaderId, twinframe_shaders::Shader)>,
    /// A vertex shader's position slice, for meshes without vertex colours and with them.
    pub position_code: Vec<Code>,
}

/// What a shader's code does.
#[derive(Default)]
pub struct Traits {
    pub reads_time: bool,
    pub reads_shadows: bool,
    pub discards: bool,
    /// As a vertex shader, it writes the colour.
    pub writes_color: bool,
    /// What it writes for, or reads from, a custom shader of the other stage.
    pub varyings: Vec<Varying>,
}

#[derive(PartialEq)]
pub struct Varying {
    pub location: u32,
    pub type_name: String,
}

/// Where the linked shaders find a custom shader's resources: after those of the built-in ones.
pub mod slots {
    use twinframe_shaders::glsl::custom_vert::binding;

    /// In the view's set. Vertices always go by the camera, and fragments by the view being drawn.
    pub const CAMERA: usize = binding::CAMERA;
    pub const VIEW: usize = CAMERA + 1;
    pub const LIGHTING: usize = CAMERA + 2;
    pub const ENVIRONMENT: usize = CAMERA + 3;
    /// In the material's set.
    pub const MATERIAL: usize = binding::CUSTOM_MATERIAL;
    pub const FIRST_MAP: usize = MATERIAL + 1;
}

impl Shader {
    pub(crate) fn new(linked: Linked) -> Self {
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
    pub(super) fn check_shaders(&self) -> Result<()> {
        let of =
            |stage| self.shaders.iter().map(Shader::linked).filter(move |it| it.stage == stage);
        for (stage, word) in [(Stage::Vertex, "vertex"), (Stage::Fragment, "fragment")] {
            let mut all = of(stage);
            if let Some((first, second)) = all.next().zip(all.next()) {
                bail!("{} and {} are both {word} shaders: give one", first.name, second.name);
            }
        }
        let Some(fragment) = of(Stage::Fragment).next() else { return Ok(()) };
        let vertex = of(Stage::Vertex).next();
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
