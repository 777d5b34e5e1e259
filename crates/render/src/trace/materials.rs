//! Binds the rasteriser's uniforms and maps to the batch shaders.

use glam::{Mat4, Vec3, Vec4};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use twinframe_base::{Cache, Error, Result, Shared};
use twinframe_compiler::{Demand, Slice};
use twinframe_gpu::packed::{Bundles, Map, Reads};
use twinframe_image::{Sampler, Texture, Wrap};
use twinframe_scene::settings::trace::Integrator;
use twinframe_scene::{Material, Pass, Settings};
use twinframe_shaders::glsl::inspect_batch::output::{TRANSMITTED, VALUE};
use twinframe_shaders::interface::ResourceKind;
use twinframe_shaders::{Kernels, ShaderId};
use twinframe_simd::LANES;

use super::batch::{Batch, MaterialSort, Program};
use super::geometry::SurfacePoint;
use super::ray::Incidence;
use crate::shading::block::Block;
use crate::shading::features::{self, LightCounts, Specialisation};
use crate::shading::look::Look;
use crate::shading::material::{Resource, TextureSource, absorption, resources};

/// The id of the first constant that only batch shaders have.
const FIRST_CONSTANT: usize = 16;

/// A material, specialised for one kind of geometry and bound to the batch shaders.
pub struct BoundMaterial {
    /// scatter.batch, which evaluates and samples the BSDF. Only the colour pass has it.
    pub scatter: Option<Program>,
    /// inspect.batch, which gives alpha, transmission, emission or an AOV. Only if one is needed.
    pub inspect: Option<Program>,
    pub traits: MaterialTraits,
    /// log2 of the volume's transmittance over one unit.
    pub absorption: Vec3,
}

#[derive(Clone, Copy)]
pub struct MaterialTraits {
    pub is_one_sided: bool,
    pub has_alpha: bool,
    pub transmits: bool,
    pub has_volume: bool,
    pub is_unlit: bool,
    /// Whether it is sampled as a light.
    pub is_emissive: bool,
}

impl MaterialTraits {
    fn of(material: &Material, specialisation: Specialisation, settings: &Settings) -> Self {
        let (transmits, is_unlit) =
            (specialisation.has(features::TRANSMISSION), specialisation.has(features::UNLIT));
        Self {
            is_one_sided: !material.double_sided,
            has_alpha: specialisation.has(features::MASK | features::BLEND),
            transmits,
            has_volume: transmits && specialisation.has(features::VOLUME),
            is_unlit,
            is_emissive: settings.pass == Pass::Color
                && !is_unlit
                && material.emissive.max_element() > 0.0,
        }
    }
}

/// The contents of binding set 0.
pub struct SceneBindings<'a> {
    pub lighting: Shared<Vec<u32>>,
    pub lights: LightCounts,
    pub environment: &'a Shared<Texture>,
}

/// Textures, packed textures and shader demands kept between pictures.
#[derive(Default)]
pub struct Binder {
    textures: Cache<TextureSource, Shared<Texture>>,
    bundles: Bundles,
    demands: FxHashMap<(ShaderId, Vec<u32>), Demand>,
}

impl Binder {
    pub fn materials(
        &mut self,
        looks: &[(&Material, Look)],
        bindings: &SceneBindings,
        settings: &Settings,
    ) -> Result<Vec<BoundMaterial>> {
        let sets: Vec<_> = (looks.iter())
            .map(|&(material, mut look)| {
                // The batch shaders declare the layers whether or not a material has any.
                look.fragment = ShaderId::LayeredFrag;
                resources(material, &look, settings)
            })
            .collect();
        self.prepare_textures(looks.iter().map(|(material, _)| &*material.name).zip(&sets));

        let bind_material = |(&(material, Look { mut specialisation, .. }), set): (
            &(&Material, Look),
            &Vec<Resource>,
        )| {
            let traits = MaterialTraits::of(material, specialisation, settings);
            // Rays reach every surface from both sides, each with its own direction.
            specialisation.features |= features::DOUBLE_SIDED;
            specialisation.features &= !(features::VOLUME | features::ORTHOGRAPHIC);
            let mut bind = |shader, variant: bool| {
                let mut constants = specialisation.constants(LightCounts::default());
                constants.resize(FIRST_CONSTANT, 0);
                constants.extend([traits.has_volume, variant].map(u32::from));
                self.bind(shader, constants, bindings, set)
            };
            let is_lit = settings.pass == Pass::Color;
            let is_whitted = settings.trace.integrator == Integrator::Whitted;
            let is_inspected =
                !is_lit || traits.has_alpha || traits.transmits || traits.is_emissive;
            Ok(BoundMaterial {
                scatter: is_lit.then(|| bind(ShaderId::ScatterBatch, is_whitted)).transpose()?,
                inspect: (is_inspected
                    .then(|| bind(ShaderId::InspectBatch, settings.pass == Pass::Albedo)))
                .transpose()?,
                traits,
                absorption: if traits.has_volume { absorption(material) } else { Vec3::ZERO },
            })
        };
        let materials = looks.iter().zip(&sets).map(bind_material).collect();
        self.textures.end_frame();
        self.bundles.drop_orphans();
        materials
    }

    /// For a shader that reads no material.
    pub fn program(&mut self, shader: ShaderId, bindings: &SceneBindings) -> Result<Program> {
        self.bind(shader, Specialisation::default().constants(bindings.lights), bindings, &[])
    }

    fn prepare_textures<'a>(&mut self, sets: impl Iterator<Item = (&'a str, &'a Vec<Resource>)>) {
        let (mut seen, mut missing) = (FxHashSet::default(), Vec::new());
        for (name, set) in sets {
            for resource in set {
                if let Resource::Map(source, _) = resource
                    && self.textures.get(source).is_none()
                    && seen.insert(source)
                {
                    missing.push((source, name));
                }
            }
        }
        let made: Vec<_> = missing.par_iter().map(|(source, name)| source.make(name)).collect();
        for ((source, _), texture) in missing.into_iter().zip(made) {
            self.textures.get_or_insert_with(source.clone(), || texture.into());
        }
    }

    fn bind(
        &mut self,
        shader: ShaderId,
        constants: Vec<u32>,
        bindings: &SceneBindings,
        set: &[Resource],
    ) -> Result<Program> {
        let Kernels::Batch(kernel) = shader.kernels() else {
            return Err(Error::system(format!("{} is not a batch shader", shader.name())));
        };
        let (mut blocks, mut maps) = (Vec::new(), Vec::new());
        for resource in &shader.interface().resources {
            let of_material = set.get(resource.binding as usize).filter(|_| resource.set == 1);
            let mut map = None;
            match (resource.kind, of_material) {
                (_, Some(Resource::Uniforms(words))) => blocks.push(words.clone().into()),
                (_, Some(Resource::Map(source, sampler))) => {
                    map = self.textures.get(source).map(|texture| (texture.clone(), *sampler));
                }
                (ResourceKind::Uniforms { bytes }, _) if resource.binding == 0 => {
                    blocks.push(view(bytes))
                }
                (ResourceKind::Uniforms { .. }, _) => blocks.push(bindings.lighting.clone()),
                (ResourceKind::TextureCube, _) => {
                    let clamped = Sampler { wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() };
                    map = Some((bindings.environment.clone(), clamped));
                }
                _ => {}
            }
            maps.push(map);
        }
        let demand = (self.demands.entry((shader, constants.clone())))
            .or_insert_with(|| shader.program().demand(Slice::Outputs, &constants));
        let [reads] = Reads::plan(&self.bundles, [demand], |resource| {
            maps[resource]
                .as_ref()
                .map_or(Map::Unused, |(texture, sampler)| Map::Texture(texture, *sampler))
        })?;
        Ok(Program { kernel, constants, blocks, reads })
    }
}

/// Of view.glsl's block, the batch shaders read only the exposure, which is applied after tracing.
fn view(bytes: u32) -> Shared<Vec<u32>> {
    let mut words = Block::new().with(Mat4::ZERO).with(Vec3::ZERO).with(1.0_f32).words();
    words.resize(bytes as usize / 4, 0);
    words.into()
}

/// Runs inspect.batch at the points that `locate` gives for the sorted indices. `found` gets each
/// index, its point, and the shader's two outputs.
pub fn inspect(
    materials: &[BoundMaterial],
    batch: &mut Batch,
    mut sorted: MaterialSort,
    locate: impl Fn(usize) -> (SurfacePoint, Incidence),
    mut found: impl FnMut(usize, &SurfacePoint, [Vec4; 2]),
) {
    let mut points = Vec::with_capacity(LANES);
    for (material, run) in sorted.runs() {
        let program = materials[material].inspect.as_ref();
        let program = program.expect("see-through and emissive materials have it").bind();
        for entries in run.chunks(LANES) {
            for (lane, entry) in entries.iter().enumerate() {
                let (point, incidence) = locate(entry.index());
                batch.set_hit(lane, &point, incidence);
                points.push(point);
            }
            batch.run(&program, &[]);
            for (lane, (entry, point)) in entries.iter().zip(points.drain(..)).enumerate() {
                found(entry.index(), &point, [VALUE, TRANSMITTED].map(|at| batch.get(at, lane)));
            }
        }
    }
}
