//! Internal to Twinframe: the SPIR-V of every shader in `glsl/`, and the CPU kernels made from it.

#![forbid(unsafe_code)]

use std::sync::OnceLock;

pub use twinframe_compiler::interface;
use twinframe_compiler::interface::Interface;

macro_rules! shaders {
    ($($id:ident $name:literal)*) => {
        /// A built-in shader: `glsl/plain.vert` is `PlainVert`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum ShaderId { $($id),* }

        impl ShaderId {
            pub const ALL: &[Self] = &[$(Self::$id),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$id => $name),* }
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
        INTERFACES[self as usize].get_or_init(|| {
            twinframe_compiler::reflect(self.spirv()).expect("the build read this SPIR-V")
        })
    }
}
