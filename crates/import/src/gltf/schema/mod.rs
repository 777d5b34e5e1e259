//! The parts of glTF's JSON that we read, under their own names. Nothing here is checked yet.

pub mod material;

use std::collections::BTreeMap;

use serde::Deserialize;

pub use self::material::Material;

/// Declares JSON objects whose members may all be left out.
macro_rules! objects {
    ($($(#[$meta:meta])* struct $name:ident { $($(#[$note:meta])* $field:ident: $kind:ty,)* })*) => {$(
        #[derive(Default, serde::Deserialize)]
        #[serde(default, rename_all = "camelCase", expecting = "an object")]
        $(#[$meta])*
        pub struct $name { $($(#[$note])* pub $field: $kind,)* }
    )*};
}
use objects;

/// Accessors by the name of an attribute.
pub type Attributes = BTreeMap<String, usize>;

/// An array of numbers. JavaScript writes those that are not finite as null.
#[derive(Default, Deserialize)]
#[serde(transparent)]
pub struct Numbers(Box<[Option<f64>]>);

impl Numbers {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, index: usize) -> Option<f32> {
        self.0.get(index)?.map(|number| number as f32)
    }

    /// For colours and factors: each missing number takes its default.
    pub fn or<const N: usize>(&self, default: [f32; N]) -> [f32; N] {
        std::array::from_fn(|index| {
            self.get(index).filter(|x| x.is_finite()).unwrap_or(default[index])
        })
    }

    /// For transforms, where no guess is safe: a gap or a wrong length gives NaN.
    pub fn exactly<const N: usize>(&self, default: [f64; N]) -> [f64; N] {
        match self.0.len() {
            0 => default,
            length if length == N => std::array::from_fn(|index| self.0[index].unwrap_or(f64::NAN)),
            _ => [f64::NAN; N],
        }
    }
}

objects! {
    struct Document {
        asset: Asset,
        extensions_used: Vec<String>,
        extensions_required: Vec<String>,
        extensions: DocumentExtensions,
        scene: Option<usize>,
        scenes: Vec<Scene>,
        nodes: Vec<Node>,
        cameras: Vec<Camera>,
        meshes: Vec<Mesh>,
        skins: Vec<Skin>,
        animations: Vec<Animation>,
        materials: Vec<Material>,
        textures: Vec<material::Texture>,
        samplers: Vec<material::Sampler>,
        images: Vec<material::Image>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<BufferView>,
        buffers: Vec<Buffer>,
    }
    struct Asset {
        version: String,
    }
    struct DocumentExtensions {
        #[serde(rename = "KHR_lights_punctual")]
        punctual: Lights,
        #[serde(rename = "KHR_materials_variants")]
        materials: Variants,
    }
    struct Lights {
        lights: Vec<Light>,
    }
    struct Variants {
        variants: Vec<Variant>,
    }
    struct Variant {
        name: String,
    }
    struct Scene {
        name: String,
        nodes: Vec<usize>,
    }
}

impl Document {
    pub fn variant_names(&self) -> Vec<String> {
        self.extensions.materials.variants.iter().map(|variant| variant.name.clone()).collect()
    }
}

objects! {
    struct Node {
        name: String,
        children: Vec<usize>,
        matrix: Numbers,
        translation: Numbers,
        rotation: Numbers,
        scale: Numbers,
        mesh: Option<usize>,
        skin: Option<usize>,
        camera: Option<usize>,
        weights: Numbers,
        extensions: Option<Box<NodeExtensions>>,
    }
    struct NodeExtensions {
        #[serde(rename = "KHR_lights_punctual")]
        punctual: NodeLight,
        #[serde(rename = "KHR_node_visibility")]
        visibility: Visibility,
        #[serde(rename = "EXT_mesh_gpu_instancing")]
        instancing: Instancing,
    }
    struct NodeLight {
        light: Option<usize>,
    }
    struct Visibility {
        visible: Option<bool>,
    }
    struct Instancing {
        attributes: Attributes,
    }
    struct Camera {
        name: String,
        r#type: String,
        perspective: Option<Perspective>,
        orthographic: Option<Orthographic>,
    }
    struct Perspective {
        yfov: f64,
    }
    struct Orthographic {
        ymag: f64,
    }
    struct Light {
        r#type: String,
        color: Numbers,
        intensity: Option<f32>,
        range: Option<f32>,
        spot: Spot,
    }
    struct Spot {
        inner_cone_angle: f32,
        outer_cone_angle: Option<f32>,
    }
}

objects! {
    struct Mesh {
        name: String,
        primitives: Vec<Primitive>,
        weights: Numbers,
    }
    struct Primitive {
        attributes: Attributes,
        indices: Option<usize>,
        mode: Option<u32>,
        material: Option<usize>,
        targets: Vec<Attributes>,
        extensions: PrimitiveExtensions,
    }
    struct PrimitiveExtensions {
        #[serde(rename = "KHR_draco_mesh_compression")]
        draco: Option<Draco>,
        #[serde(rename = "KHR_materials_variants")]
        variants: Mappings,
    }
    #[derive(PartialEq, Eq, Hash)]
    struct Draco {
        buffer_view: Option<usize>,
        /// Draco's own ids, and not accessors.
        attributes: Attributes,
    }
    struct Mappings {
        mappings: Vec<Mapping>,
    }
    struct Mapping {
        material: Option<usize>,
        variants: Vec<usize>,
    }
    struct Skin {
        joints: Vec<usize>,
        inverse_bind_matrices: Option<usize>,
    }
    struct Animation {
        name: String,
        channels: Vec<Channel>,
        samplers: Vec<AnimationSampler>,
    }
    struct Channel {
        sampler: usize,
        target: Target,
    }
    struct Target {
        node: Option<u32>,
        path: String,
    }
    struct AnimationSampler {
        input: Option<usize>,
        output: Option<usize>,
        interpolation: String,
    }
}

objects! {
    struct Accessor {
        buffer_view: Option<usize>,
        byte_offset: usize,
        component_type: u32,
        normalized: bool,
        count: usize,
        r#type: String,
        sparse: Option<Box<Sparse>>,
    }
    struct Sparse {
        count: usize,
        indices: ArrayLayout,
        values: ArrayLayout,
    }
    struct ArrayLayout {
        buffer_view: usize,
        byte_offset: usize,
        component_type: u32,
    }
    struct BufferView {
        buffer: usize,
        byte_offset: usize,
        byte_length: usize,
        byte_stride: Option<usize>,
        extensions: ViewExtensions,
    }
    struct ViewExtensions {
        #[serde(rename = "KHR_meshopt_compression")]
        khr_meshopt: Option<Box<Meshopt>>,
        #[serde(rename = "EXT_meshopt_compression")]
        ext_meshopt: Option<Box<Meshopt>>,
    }
    struct Meshopt {
        buffer: usize,
        byte_offset: usize,
        byte_length: usize,
        byte_stride: usize,
        count: usize,
        mode: String,
        filter: String,
    }
    struct Buffer {
        uri: String,
        byte_length: usize,
    }
}

impl ViewExtensions {
    /// The KHR form only adds to the EXT one, so one decoder reads both.
    pub fn meshopt(&self) -> Option<&Meshopt> {
        self.khr_meshopt.as_deref().or(self.ext_meshopt.as_deref())
    }
}
