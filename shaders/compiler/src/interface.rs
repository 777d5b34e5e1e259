//! What a shader expects of a draw. One reflection feeds validation, Vulkan layouts and CPU slots.

/// Vertex inputs from this location on advance once per instance. Each is a `vec4`, and they
/// lie side by side in the instance's rows.
pub const FIRST_INSTANCE_LOCATION: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Vertex,
    Fragment,
    /// Fragment code that only the CPU runs, on inputs that the caller lays out in rows.
    Batch,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    pub stage: Stage,
    /// In order of location.
    pub inputs: Vec<Variable>,
    pub outputs: Vec<Variable>,
    /// In order of set and binding.
    pub resources: Vec<Resource>,
    pub push_constant_bytes: u32,
    /// Ids run from 0 to one less than this; a shader may skip some.
    pub constant_count: u32,
    /// What the shader's source gives each of those. A skipped one is zero.
    pub constant_defaults: Vec<u32>,
    /// Whether its SPIR-V has a loop, which a loaded shader's [`crate::guard`] reports on.
    pub has_loops: bool,
}

impl Interface {
    /// The rows of instance data that one instance takes.
    pub fn instance_rows(&self) -> u32 {
        match (self.stage, self.inputs.last()) {
            (Stage::Vertex, Some(last)) => {
                (last.location + 1).saturating_sub(FIRST_INSTANCE_LOCATION)
            }
            _ => 0,
        }
    }
}

/// A scalar or vector that enters or leaves a stage, alone or as part of a larger variable.
/// Vertex inputs and fragment outputs are floats.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    pub location: u32,
    pub components: u32,
    pub flat: bool,
    pub noperspective: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resource {
    pub name: String,
    pub set: u32,
    pub binding: u32,
    pub kind: ResourceKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ResourceKind {
    Uniforms {
        bytes: u32,
    },
    /// A combined image and sampler.
    Texture2d,
    TextureCube,
    Texture3d,
    /// A `sampler2DArrayShadow`.
    DepthLayers,
    InputAttachment {
        index: u32,
        multisampled: bool,
    },
}

impl ResourceKind {
    /// Whether CPU kernels take it as a block of words.
    pub fn is_block(self) -> bool {
        matches!(self, Self::Uniforms { .. } | Self::DepthLayers)
    }
}
