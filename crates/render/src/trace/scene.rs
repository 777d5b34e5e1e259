//! The trace scene: what the ray tracer adds to a [`RenderScene`], which is a BVH, materials bound
//! to the batch shaders, and distributions for sampling lights.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use twinframe_base::{Cache, Cached, Identity, Result, Shared};
use twinframe_image::Texture;
use twinframe_scene::camera::View;
use twinframe_scene::settings::shadows::ShadowMethod;
use twinframe_scene::{LightKind, Pass, Settings, Topology};
use twinframe_shaders::ShaderId;
use twinframe_simd::{Token, trace::flags};

use super::geometry::{
    AccelerationStructure, AnalyticShape, BlasCache, PrimitiveId, Surface, Transform, billboards,
};
use super::lights::emitters::Emitters;
use super::lights::environment::{Environment, EnvironmentDistribution};
use super::lights::punctual::PunctualLights;
use super::materials::{Binder, BoundMaterial, ProgramCache};
use crate::prepare::{Lights, RenderInstance, RenderScene};

pub struct TraceScene {
    pub prepared: Shared<RenderScene>,
    /// All positions are relative to it, for precision.
    pub origin: DVec3,
    pub accel: AccelerationStructure,
    pub materials: Vec<BoundMaterial>,
    pub punctual: PunctualLights,
    pub environment: Environment,
    pub emitters: Emitters,
}

/// BVHs, packed textures and environment distributions kept between pictures.
#[derive(Default)]
pub struct TraceCache {
    pub blases: BlasCache,
    pub distributions: Cache<Identity<Texture>, Arc<EnvironmentDistribution>>,
    programs: ProgramCache,
}

impl TraceScene {
    /// `is_moving` tells whether the instance of an index moves while the shutter is open.
    pub fn new(
        token: Token,
        cache: &mut TraceCache,
        prepared: Shared<RenderScene>,
        (view, origin): (&View, DVec3),
        settings: &Settings,
        is_moving: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let lights = &Lights::new(&prepared, origin, settings);
        let mut binder = Binder::new(&mut cache.programs, lights);
        let (materials, indices) = binder.materials(&prepared, settings.trace.integrator)?;

        let mut surfaces = Vec::with_capacity(prepared.instances.len());
        for (instance, material) in prepared.instances.iter().zip(indices) {
            let is_billboard = instance.mesh.geometry.topology != Topology::Triangles;
            let quads = is_billboard.then(|| billboards::expand(instance, view, settings));
            let own = || (instance.mesh.geometry.clone(), instance.world_from_object);
            let (geometry, world_from_object) = quads.unwrap_or_else(own);
            let transform = Transform::new(DAffine3::from_translation(-origin) * world_from_object);
            // An analytic shape has no vertex colours.
            let shape = instance.shape.as_ref().filter(|_| geometry.colors.is_none());
            let shape = shape.and_then(AnalyticShape::of).map(Arc::new).zip(transform.inverse());
            let traits = materials[material].traits;
            // An emissive surface around a punctual light is its bulb, and must not shadow it.
            let is_bulb =
                (traits.is_emissive || traits.is_unlit) && holds_light(instance, lights, origin);
            let casts_shadows = instance.surface_flags.casts_shadows && !is_billboard && !is_bulb;
            let flags = (u32::from(traits.is_one_sided && !is_billboard) * flags::ONE_SIDED)
                | (u32::from(!casts_shadows) * flags::CASTS_NO_SHADOW)
                | (u32::from(traits.has_alpha) * flags::CUT_OUT)
                | (u32::from(traits.transmits) * flags::GLASS);
            // Billboards turn with the camera.
            let moves = is_moving(instance.source) || is_billboard && settings.trace.shutter > 0.0;
            let source = instance.source;
            surfaces.push(Surface { source, geometry, shape, transform, material, flags, moves });
        }
        surfaces.retain(|surface| surface.primitives() > 0);
        // Frees the BLASes of deformed meshes before their successors are built.
        cache.blases.0.drop_orphans();
        let accel = AccelerationStructure::new(token, surfaces, &mut cache.blases)?;

        let (program, cube) =
            (binder.program(ShaderId::EnvironmentBatch)?, &lights.environment.specular);
        let build = || {
            let distribution = EnvironmentDistribution::new(token, &program, cube.levels[0].width);
            let bytes = distribution.bytes();
            Cached::new(Arc::new(distribution), bytes).source(cube)
        };
        let distribution = cache.distributions.get_or_make(cube.identity(), build).clone();
        let environment = Environment { program, distribution };
        let program = binder.program(ShaderId::LightSampleBatch)?;
        let cast_shadows = settings.shadows.method != ShadowMethod::Off;
        let punctual = PunctualLights { program, placed: lights.placed.clone(), cast_shadows };
        let emitters = Emitters::new(token, &accel.surfaces, &materials);

        cache.blases.0.end_frame();
        cache.distributions.end_frame();
        cache.programs.textures.end_frame();
        Ok(Self { prepared, origin, accel, materials, punctual, environment, emitters })
    }

    pub fn surface(&self, id: PrimitiveId) -> &Surface {
        &self.accel.surfaces[id.surface]
    }

    pub fn instance(&self, id: PrimitiveId) -> &RenderInstance {
        &self.prepared.instances[self.surface(id).source]
    }

    pub fn material(&self, id: PrimitiveId) -> &BoundMaterial {
        &self.materials[self.surface(id).material]
    }
}

fn holds_light(instance: &RenderInstance, lights: &Lights, origin: DVec3) -> bool {
    let holds =
        |at: DVec3| at.cmpge(instance.bounds.min).all() && at.cmple(instance.bounds.max).all();
    let mut placed = lights.placed.iter().filter(|it| it.light.kind != LightKind::Directional);
    placed.any(|it| holds(it.position + origin))
}

/// The scene's warnings, and one for each technique that only the rasterisers have.
pub fn warnings(scene: &RenderScene, settings: &Settings) -> Vec<String> {
    let is_lit = settings.pass == Pass::Color;
    let has_color = is_lit || settings.pass == Pass::Albedo;
    let needs_floor = settings.shadows.mirror > 0.0 && !settings.shadows.ground;
    let limits = [
        (is_lit && scene.uses(|it| it.classic_lighting), "draws classic lighting models as PBR"),
        (is_lit && scene.uses(|it| it.light_maps), "leaves out light maps and mirror maps"),
        (has_color && scene.uses(|it| it.patterns), "leaves out 1D and 3D textures"),
        (has_color && scene.uses(|it| it.wireframe), "draws surfaces in place of wireframes"),
        (is_lit && needs_floor, "makes a mirror of the floor only if that is the ground"),
        (!settings.shaders.is_empty(), "leaves out custom shaders"),
    ];
    let met = limits.iter().filter(|it| it.0).map(|(_, what)| format!("the ray tracer {what}"));
    scene.warnings.iter().cloned().chain(met).collect()
}
