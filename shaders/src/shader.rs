//! A handle to a shader, whether it is built in or was loaded at run time.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Weak};

use twinframe_compiler::interface::Interface;
use twinframe_compiler::{Program, Result, load};

use crate::built_in::ShaderId;

/// Cheap to clone. A loaded shader equals only its own clones.
#[derive(Clone)]
pub struct Shader(Source);

#[derive(Clone)]
enum Source {
    BuiltIn(ShaderId),
    /// A cache's key has no `_user`.
    Loaded {
        code: Arc<Loaded>,
        _user: Option<Arc<()>>,
    },
}

struct Loaded {
    name: String,
    spirv: Vec<u8>,
    program: Program,
    users: Weak<()>,
}

impl Shader {
    /// Reads a vertex or a fragment shader, and refuses what either back end could not run.
    pub fn load(name: &str, spirv: &[u8]) -> Result<Self> {
        let (program, spirv) = load(spirv)?;
        let user = Arc::new(());
        let code = Loaded { name: name.to_owned(), spirv, program, users: Arc::downgrade(&user) };
        Ok(Self(Source::Loaded { code: code.into(), _user: Some(user) }))
    }

    pub fn built_in(&self) -> Option<ShaderId> {
        match self.0 {
            Source::BuiltIn(id) => Some(id),
            Source::Loaded { .. } => None,
        }
    }

    pub fn name(&self) -> &str {
        match &self.0 {
            Source::BuiltIn(id) => id.name(),
            Source::Loaded { code, .. } => &code.name,
        }
    }

    pub fn interface(&self) -> &Interface {
        match &self.0 {
            Source::BuiltIn(id) => id.interface(),
            Source::Loaded { code, .. } => code.program.interface(),
        }
    }

    /// What Vulkan is given. For a loaded shader that is its file, with guards added.
    pub fn spirv(&self) -> &[u8] {
        match &self.0 {
            Source::BuiltIn(id) => id.spirv(),
            Source::Loaded { code, .. } => &code.spirv,
        }
    }

    /// The IR, which the CPU runs.
    pub fn program(&self) -> &Program {
        match &self.0 {
            Source::BuiltIn(id) => id.program(),
            Source::Loaded { code, .. } => &code.program,
        }
    }

    /// Whether [`Self::spirv`] reports on its loops, through [`crate::FLAG_SET`].
    pub fn is_watched(&self) -> bool {
        self.built_in().is_none() && self.interface().has_loops
    }

    /// An equal handle that does not count as a use of the shader.
    pub fn as_key(&self) -> Self {
        match &self.0 {
            Source::BuiltIn(_) => self.clone(),
            Source::Loaded { code, .. } => Self(Source::Loaded { code: code.clone(), _user: None }),
        }
    }

    /// Whether only keys are left, so that caches can let go.
    pub fn is_abandoned(&self) -> bool {
        matches!(&self.0, Source::Loaded { code, .. } if code.users.strong_count() == 0)
    }

    /// How many handles a loaded shader has, keys included.
    pub fn handles(&self) -> usize {
        match &self.0 {
            Source::BuiltIn(_) => 0,
            Source::Loaded { code, .. } => Arc::strong_count(code),
        }
    }

    fn identity(&self) -> (Option<ShaderId>, *const Loaded) {
        match &self.0 {
            Source::BuiltIn(id) => (Some(*id), std::ptr::null()),
            Source::Loaded { code, .. } => (None, Arc::as_ptr(code)),
        }
    }
}

impl From<ShaderId> for Shader {
    fn from(id: ShaderId) -> Self {
        Self(Source::BuiltIn(id))
    }
}

impl PartialEq for Shader {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Shader {}

impl PartialEq<ShaderId> for Shader {
    fn eq(&self, id: &ShaderId) -> bool {
        self.built_in() == Some(*id)
    }
}

impl Hash for Shader {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.identity().hash(hasher);
    }
}

impl fmt::Debug for Shader {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Shader({})", self.name())
    }
}
