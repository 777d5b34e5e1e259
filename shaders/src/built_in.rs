//! The shaders in `glsl/`: their SPIR-V, reflection and CPU kernels.

use std::sync::OnceLock;

use twinframe_compiler::interface::Interface;
use twinframe_compiler::{Program, lower, lower_batch};
use twinframe_simd::shader::{BatchKernel, ColorKernel, DiscardKernel, VertexKernel};

/// The compiled slices of a shader.
///
/// Vertex and fragment kernels need a token that has vectors. On the portable path the executor runs
/// those shaders, since portable kernels would be most of this crate's code.
#[derive(Clone, Copy)]
pub enum Kernels {
    Vertex {
        position: VertexKernel,
        outputs: VertexKernel,
    },
    Fragment {
        discard: DiscardKernel,
        color: ColorKernel,
    },
    Batch(BatchKernel),
    /// A shader in `glsl/linked/`, which only runs with a custom shader linked into it.
    None,
}

macro_rules! shaders {
    ($($id:ident $module:ident $name:literal)*) => {
        $(
            #[allow(unused, clippy::all)]
            mod $module {
                use super::Kernels;
                include!(concat!(env!("OUT_DIR"), "/", $name, ".rs"));
            }
        )*

        /// A built-in shader: `glsl/sky.vert` is `SkyVert`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum ShaderId { $($id),* }

        impl ShaderId {
            pub const ALL: &[Self] = &[$(Self::$id),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$id => $name),* }
            }

            pub fn kernels(self) -> Kernels {
                match self { $(Self::$id => $module::KERNELS),* }
            }

            pub fn spirv(self) -> &'static [u8] {
                match self {
                    $(Self::$id => include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/spirv/", $name, ".spv"))),*
                }
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/table.rs"));

impl ShaderId {
    pub fn interface(self) -> &'static Interface {
        static INTERFACES: [OnceLock<Interface>; ShaderId::ALL.len()] =
            [const { OnceLock::new() }; _];
        if self.is_batch() {
            return self.program().interface();
        }
        INTERFACES[self as usize].get_or_init(|| {
            twinframe_compiler::reflect(self.spirv()).expect("the build read this SPIR-V")
        })
    }

    /// The IR that the kernels were generated from. It tells what a specialisation reads.
    pub fn program(self) -> &'static Program {
        static PROGRAMS: [OnceLock<Program>; ShaderId::ALL.len()] = [const { OnceLock::new() }; _];
        PROGRAMS[self as usize].get_or_init(|| {
            let lower = if self.is_batch() { lower_batch } else { lower };
            lower(self.spirv()).expect("the build read this SPIR-V")
        })
    }

    fn is_batch(self) -> bool {
        matches!(self.kernels(), Kernels::Batch(_))
    }
}
