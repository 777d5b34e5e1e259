//! Binds the rasteriser's materials and lights to the batch shaders.

use glam::{Vec3, Vec4};
use rustc_hash::FxHashMap;
use twinframe_base::{Error, Result, Shared};
use twinframe_compiler::{Demand, Slice};
use twinframe_gpu::frame::Binding;
use twinframe_gpu::packed::{Map, PackedTextures, Reads};
use twinframe_scene::{Pass, settings::trace::Integrator};
use twinframe_shaders::glsl::inspect_batch::output::{TRANSMITTED, VALUE};
use twinframe_shaders::glsl::scatter_batch::binding;
use twinframe_shaders::glsl::{features, inspect_batch, scatter_batch};
use twinframe_shaders::interface::ResourceKind;
use twinframe_shaders::{Kernels, ShaderId, blocks};
use twinframe_simd::LANES;

use super::batch::{Batch, MaterialSort, Program};
use super::geometry::SurfacePoint;
use super::ray::Incidence;
use crate::material::{self, MaterialKey, RenderMaterial, Specialisation};
use crate::prepare::{Lights, RenderInstance, RenderScene};

/// A material, specialised for one kind of geometry and bound to the batch shaders.
pub struct BoundMaterial {
    /// scatter.batch, which evaluates and samples the BSDF. Only the colour pass has it.
    pub scatter: Option<Program>,
    /// inspect.batch, which gives alpha, transmission, emission or an AOV, if one is needed.
    inspect: Option<Program>,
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

/// Packed textures, and what each specialisation of a shader reads, kept between pictures.
#[derive(Default)]
pub struct ProgramCache {
    pub textures: PackedTextures,
    demands: FxHashMap<(ShaderId, Vec<u32>), Demand>,
}

/// Makes the programs of one trace scene.
pub struct Binder<'a> {
    cache: &'a mut ProgramCache,
    lights: &'a Lights,
    /// The uniform blocks of binding set 0, which all programs share.
    view: Shared<Vec<u32>>,
    lighting: Shared<Vec<u32>>,
}

impl<'a> Binder<'a> {
    pub fn new(cache: &'a mut ProgramCache, lights: &'a Lights) -> Self {
        // Of the view, the batch shaders read only the exposure, which is applied after tracing.
        let view = blocks::View { exposure: 1.0, ..Default::default() }.words().into();
        Self { cache, lights, view, lighting: lights.uniforms(1, &[]).into() }
    }

    /// The scene's distinct bound materials, and the index of each instance's.
    pub fn materials(
        &mut self,
        scene: &RenderScene,
        integrator: Integrator,
    ) -> Result<(Vec<BoundMaterial>, Vec<usize>)> {
        let (mut distinct, mut known) = (Vec::new(), FxHashMap::default());
        let mut indices = Vec::with_capacity(scene.instances.len());
        for RenderInstance { material, mesh, .. } in &scene.instances {
            let key = material.key(scene.pass, &mesh.geometry);
            indices.push(*known.entry((material, key.specialisation)).or_insert_with(|| {
                distinct.push((&**material, key));
                distinct.len() - 1
            }));
        }
        material::load_textures(distinct.iter().map(|(material, key)| (*material, key)));
        let bound = distinct.iter().map(|(it, key)| self.material(it, key, scene.pass, integrator));
        Ok((bound.collect::<Result<_>>()?, indices))
    }

    fn material(
        &mut self,
        material: &RenderMaterial,
        key: &MaterialKey,
        pass: Pass,
        integrator: Integrator,
    ) -> Result<BoundMaterial> {
        let (has, is_lit) = (|feature| key.specialisation.has(feature), pass == Pass::Color);
        let traits = MaterialTraits {
            is_one_sided: !material.is_double_sided,
            has_alpha: has(features::MASK | features::BLEND),
            transmits: has(features::TRANSMISSION),
            has_volume: has(features::TRANSMISSION) && has(features::VOLUME),
            is_unlit: has(features::UNLIT),
            is_emissive: is_lit && !has(features::UNLIT) && material.is_emissive,
        };
        let Specialisation { features, maps, transformed_maps, second_uv_maps, .. } =
            key.specialisation;
        macro_rules! constants {
            ($shader:ident { $($field:ident: $value:expr),* }) => {
                $shader::Constants {
                    // Rays hit surfaces from both sides, and cross volumes themselves.
                    features: (features | features::DOUBLE_SIDED) & !features::VOLUME,
                    maps,
                    transformed_maps,
                    second_uv_maps,
                    solid_glass: traits.has_volume,
                    $($field: $value,)*
                    ..Default::default()
                }
                .words()
            };
        }
        let scatter = constants!(scatter_batch { whitted: integrator == Integrator::Whitted });
        let inspect = constants!(inspect_batch { writes_albedo: pass == Pass::Albedo });
        let is_inspected = !is_lit || traits.has_alpha || traits.transmits || traits.is_emissive;
        let set = &material.bindings(key, &self.lights.bind_context());
        let mut bind = |is_needed: bool, shader, constants| {
            is_needed.then(|| self.bind(shader, constants, set)).transpose()
        };
        Ok(BoundMaterial {
            scatter: bind(is_lit, ShaderId::ScatterBatch, scatter)?,
            inspect: bind(is_inspected, ShaderId::InspectBatch, inspect)?,
            traits,
            absorption: if traits.has_volume { material.absorption() } else { Vec3::ZERO },
        })
    }

    /// For a shader that reads no material.
    pub fn program(&mut self, shader: ShaderId) -> Result<Program> {
        self.bind(shader, Specialisation::default().constants(self.lights.counts()), &[])
    }

    fn bind(&mut self, shader: ShaderId, constants: Vec<u32>, set: &[Binding]) -> Result<Program> {
        let Kernels::Batch(kernel) = shader.kernels() else {
            return Err(Error::system(format!("{} is not a batch shader", shader.name())));
        };
        let resources = &shader.interface().resources;
        let of_material =
            |at: usize| set.get(resources[at].binding as usize).filter(|_| resources[at].set == 1);
        let block = |at: usize| match (resources[at].kind, of_material(at)) {
            (_, Some(Binding::Uniforms(words))) => Some(words.clone().into()),
            (ResourceKind::Uniforms { .. }, _) => {
                let is_view = resources[at].binding as usize == binding::VIEW;
                Some(if is_view { &self.view } else { &self.lighting }.clone())
            }
            _ => None,
        };
        let map = |at: usize| match (resources[at].kind, of_material(at)) {
            (_, Some(Binding::Texture(texture, sampler))) => Map::Texture(texture, *sampler),
            (ResourceKind::TextureCube, _) => {
                Map::Texture(&self.lights.environment.specular, crate::bindings::clamped())
            }
            _ => Map::Unused,
        };
        let blocks = (0..resources.len()).filter_map(block).collect();
        let demand = (self.cache.demands.entry((shader, constants.clone())))
            .or_insert_with(|| shader.program().demand(Slice::Outputs, &constants));
        let [reads] = Reads::plan(&self.cache.textures, [demand], map)?;
        Ok(Program { kernel, constants, blocks, reads })
    }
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
