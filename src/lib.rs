//! Twinframe draws the same frame twice: through Vulkan, and on the CPU with hand-written SIMD
//! that runs the same SPIR-V. Start with [`Scene`] and [`Renderer`], or with `docs/library.md`.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod arrays;
mod light;
mod material;
mod mesh;
mod node;
mod renderer;
mod scene;
mod texture;
#[cfg(feature = "viewer")]
mod viewer;

pub use arrays::Arrays;
pub use light::Light;
pub use material::{Material, TextureSlot};
pub use mesh::Mesh;
pub use node::Node;
pub use renderer::{Recipe, Renderer};
pub use scene::Scene;
pub use texture::{Texture, TextureWrap};
pub use twinframe_base::{Error, ErrorKind, Result};
pub use twinframe_image::color::{
    Chromaticity, Cmy, Cmyk, Curve, DisplaySpace, Dominant, EncodedRgb, Hls, Hsi, Hsv, Lab, LchAb,
    LchUv, LinearRgb, Lms, Luv, RgbSpace, Spectrum, Xyy, Xyz, Yiq, linear_from_srgb,
    srgb_from_linear,
};
pub use twinframe_image::compare::{
    Cause, Comparison, DeltaE, PixelReport, PixelValues, SurfaceInfo, Tolerance, WorstRegion,
    compare, compare_with_coverage,
};
pub use twinframe_image::{
    AnimationEncoder, AnimationFormat, Image, ImageFormat, ImageView, Pixels, Region,
    copy_atomically, write_atomically,
};
pub use twinframe_import::{LoadOptions, UpAxis};
pub use twinframe_render::renderer::{
    BackendKind, Benchmark, Device, InstructionSet, Progress, RendererOptions, Span, Stage, devices,
};
pub use twinframe_scene::settings::{
    Background, GamutMap, GlareSource, Integrator, Pass, SamplePattern, Settings, Shader, Shading,
    ShadingRate, ShadowMethod, ShadowSettings, Style, Sun, Swatch, TextureFilter, Textures, Tone,
    ToneMap, TraceSettings, Wireframe,
};
pub use twinframe_scene::{
    AlphaMode, AnimationInfo, BoundsInfo, Calibration, Camera, Environment, Intrinsics, Projection,
    SceneInfo, Selector, Sequence, SequenceFrame, Stereo, StereoLayout,
};
#[cfg(feature = "viewer")]
pub use {
    twinframe_viewer::{PresentMode, ViewOptions, ViewSummary},
    viewer::{ViewHost, view, view_file},
};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Guide;
