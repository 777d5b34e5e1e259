//! Internal to Twinframe: the SPIR-V of every shader in `glsl/`, and the CPU kernels made from it.

#![forbid(unsafe_code)]

mod shader;

use std::sync::OnceLock;

pub use shader::Shader;
pub use twinframe_compiler::guard::{Endless, FLAG_SET};
use twinframe_compiler::interface::Interface;
pub use twinframe_compiler::{Error, interface};
use twinframe_compiler::{Program, lower, lower_batch};
use twinframe_simd::shader::{BatchKernel, ColorKernel, DiscardKernel, VertexKernel};

/// The slices of a shader, compiled for every instruction set.
#[derive(Clone, Copy)]
pub enum Kernels {
    Vertex { position: VertexKernel, outputs: VertexKernel },
    Fragment { discard: DiscardKernel, color: ColorKernel },
    Batch(BatchKernel),
}

macro_rules! kernels {
    (vert $module:ident) => {
        Kernels::Vertex { position: $module::position, outputs: $module::outputs }
    };
    (batch $module:ident) => {
        Kernels::Batch($module::outputs)
    };
    (frag $module:ident) => {
        Kernels::Fragment { discard: $module::discard, color: $module::color }
    };
}

macro_rules! shaders {
    ($($id:ident $module:ident $stage:ident $name:literal)*) => {
        $(
            #[allow(unused, clippy::all)]
            mod $module {
                include!(concat!(env!("OUT_DIR"), "/", $name, ".rs"));
            }
        )*

        /// A built-in shader: `glsl/plain.vert` is `PlainVert`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum ShaderId { $($id),* }

        impl ShaderId {
            pub const ALL: &[Self] = &[$(Self::$id),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$id => $name),* }
            }

            pub fn kernels(self) -> Kernels {
                match self { $(Self::$id => kernels!($stage $module)),* }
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

    /// What the kernels were made from. It tells what they read under a specialisation.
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
