//! The trace scene: the BVH, bound materials and lights of a scene at one time.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;
use twinframe_base::{Cache, Cached, Identity, Result};
use twinframe_image::Texture;
use twinframe_scene::camera::View;
use twinframe_scene::{Instance, LightKind, Material, Pass, Settings, Snapshot, Topology};
use twinframe_shaders::ShaderId;
use twinframe_simd::Token;
use twinframe_simd::trace::flags;

use super::geometry::{
    AccelerationStructure, AnalyticShape, BlasCache, PrimitiveId, Surface, Transform, billboards,
};
use super::lights::emitters::Emitters;
use super::lights::environment::{Environment, EnvironmentDistribution};
use super::lights::punctual::PunctualLights;
use super::materials::{Binder, BoundMaterial, MaterialTraits, SceneBindings};
use crate::shading::lights::Lights;
use crate::shading::look::Look;
use crate::shading::style;
use crate::shading::stylist::Stylist;

pub struct TraceScene {
    /// All positions are relative to it, for precision: the point of the scene's bounds nearest the
    /// eye.
    pub origin: DVec3,
    pub centre: DVec3,
    pub accel: AccelerationStructure,
    pub materials: Vec<BoundMaterial>,
    pub punctual: PunctualLights,
    pub environment: Environment,
    pub emitters: Emitters,
    /// The height of the shadow catcher.
    pub ground: Option<f32>,
    pub warnings: Vec<String>,
}

/// BVHs, textures and environment distributions kept between pictures.
#[derive(Default)]
pub struct TraceCache {
    stylist: Stylist,
    binder: Binder,
    pub blases: BlasCache,
    distributions: Cache<Identity<Texture>, Arc<EnvironmentDistribution>>,
    origin: Option<DVec3>,
}

impl TraceCache {
    /// Starts a picture. Its time steps share one origin, and therefore the static BLAS.
    pub fn begin(&mut self) {
        self.origin = None;
    }

    /// Instances that differ from the snapshot `before` are taken to be moving.
    pub fn scene(
        &mut self,
        token: Token,
        snapshot: &Snapshot,
        before: Option<&Snapshot>,
        view: &View,
        settings: &Settings,
    ) -> Result<TraceScene> {
        let is_moving = |(index, instance): (usize, &Instance)| {
            let is_same = |it: &Instance| {
                it.geometry == instance.geometry
                    && it.world_from_object == instance.world_from_object
            };
            before.is_some_and(|before| !before.instances.get(index).is_some_and(is_same))
        };
        let moving: Vec<_> = snapshot.instances.iter().enumerate().map(is_moving).collect();
        let snapshot = &*self.stylist.restyle(snapshot, settings);
        let (bounds, is_empty) = (snapshot.bounds, snapshot.instances.is_empty());
        let nearest = if is_empty { view.eye } else { view.eye.max(bounds.min).min(bounds.max) };
        let origin = *self.origin.get_or_insert(nearest);

        let lights = Lights::new(snapshot, &View { eye: origin, ..*view }, settings);
        let bindings = SceneBindings {
            lighting: lights.uniforms(settings, 1).into(),
            lights: lights.counts(),
            environment: &settings.environment.specular,
        };
        let (looks, coating_of) = looks(snapshot, view, settings);
        let materials = self.binder.materials(&looks, &bindings, settings)?;

        let mut surfaces = Vec::with_capacity(snapshot.instances.len());
        for (index, (instance, material)) in snapshot.instances.iter().zip(coating_of).enumerate() {
            let is_stroke = instance.geometry.topology != Topology::Triangles;
            let widened = is_stroke.then(|| billboards::expand(instance, view, settings));
            let mut surface = surface(widened.as_ref().unwrap_or(instance), origin, material);
            surface.flags |= material_flags(materials[material].traits, is_stroke);
            if is_bulb(instance, materials[material].traits, &lights, origin) {
                surface.flags |= flags::CASTS_NO_SHADOW;
            }
            surface.is_moving = moving.get(index) == Some(&true) || is_stroke && before.is_some();
            surfaces.extend(Some(surface).filter(|surface| surface.primitives() > 0));
        }
        let accel = AccelerationStructure::new(token, surfaces, &mut self.blases)?;

        let program = self.binder.program(ShaderId::EnvironmentBatch, &bindings)?;
        let cube = bindings.environment;
        let build = || {
            let distribution = EnvironmentDistribution::new(token, &program, cube.levels[0].width);
            let bytes = distribution.bytes();
            Cached::new(Arc::new(distribution), bytes).source(cube)
        };
        let distribution = self.distributions.get_or_make(cube.identity(), build).clone();
        let mut warnings = self.stylist.warnings().to_vec();
        warnings.extend(lights.warning.clone().into_iter().chain(left_out(&looks, settings)));
        let scene = TraceScene {
            origin,
            emitters: Emitters::new(token, &accel.surfaces, &materials),
            centre: if is_empty { origin } else { 0.5 * (bounds.min + bounds.max) },
            accel,
            materials,
            punctual: PunctualLights::new(
                self.binder.program(ShaderId::LightSampleBatch, &bindings)?,
                &lights,
                settings,
            ),
            environment: Environment { program, distribution },
            ground: (settings
                .shadows
                .ground_height(snapshot)
                .filter(|_| settings.pass == Pass::Color))
            .map(|height| (height - origin.y) as f32),
            warnings,
        };

        self.distributions.end_frame();
        self.blases.0.end_frame();
        Ok(scene)
    }
}

impl TraceScene {
    pub fn surface(&self, id: PrimitiveId) -> &Surface {
        &self.accel.surfaces[id.surface]
    }

    pub fn material(&self, id: PrimitiveId) -> &BoundMaterial {
        &self.materials[self.surface(id).material]
    }
}

/// The distinct ways in which materials are shown, and which of them each instance has.
fn looks<'a>(
    snapshot: &'a Snapshot,
    view: &View,
    settings: &Settings,
) -> (Vec<(&'a Material, Look)>, Vec<usize>) {
    let (mut looks, mut known) = (Vec::new(), FxHashMap::default());
    let index = |Instance { material, geometry, .. }: &'a Instance| {
        let look = Look::physical(material, settings, view.lens).on(geometry);
        *known.entry((material, look.specialisation)).or_insert_with(|| {
            looks.push((&**material, look));
            looks.len() - 1
        })
    };
    let indices = snapshot.instances.iter().map(index).collect();
    (looks, indices)
}

fn surface(instance: &Instance, origin: DVec3, material: usize) -> Surface {
    let transform =
        Transform::new(DAffine3::from_translation(-origin) * instance.world_from_object);
    // An analytic shape has no vertex colours.
    let shape = instance
        .shape
        .as_ref()
        .filter(|_| instance.geometry.colors.is_none())
        .and_then(AnalyticShape::of);
    Surface {
        object_id: instance.node,
        geometry: instance.geometry.clone(),
        shape: shape.and_then(|shape| Some((Arc::new(shape), transform.inverse()?))),
        transform,
        material,
        reflectivity: instance.role.mirror,
        flags: if instance.role.casts_shadows { 0 } else { flags::CASTS_NO_SHADOW },
        is_moving: false,
    }
}

fn material_flags(traits: MaterialTraits, is_stroke: bool) -> u32 {
    let all = [
        (traits.is_one_sided && !is_stroke, flags::ONE_SIDED),
        (traits.has_alpha, flags::CUT_OUT),
        (traits.transmits, flags::GLASS),
    ];
    all.into_iter().filter(|(applies, _)| *applies).map(|(_, flag)| flag).sum()
}

/// An emissive surface around a punctual light stands for that light, and must not shadow it.
fn is_bulb(instance: &Instance, traits: MaterialTraits, lights: &Lights, origin: DVec3) -> bool {
    let holds = |point: DVec3| {
        point.cmpge(instance.bounds.min).all() && point.cmple(instance.bounds.max).all()
    };
    let mut punctual =
        lights.placed().iter().filter(|lamp| lamp.light.kind != LightKind::Directional);
    (traits.is_emissive || traits.is_unlit) && punctual.any(|lamp| holds(lamp.position + origin))
}

/// Warnings for the rasterisers' techniques that have no counterpart here.
fn left_out(looks: &[(&Material, Look)], settings: &Settings) -> impl Iterator<Item = String> {
    let any = |has: fn(&Material) -> bool| looks.iter().any(|(material, _)| has(material));
    let (is_lit, has_color) =
        (settings.pass == Pass::Color, matches!(settings.pass, Pass::Color | Pass::Albedo));
    let faults = [
        (
            is_lit && any(|it| !it.unlit && style::of_lighting(&it.technique) != 0),
            "draws classic lighting models as PBR",
        ),
        (
            is_lit && any(|it| style::of_light_maps(&it.technique) != 0),
            "leaves out light maps and mirror maps",
        ),
        (
            has_color && any(|it| style::of_patterns(&it.technique) != 0),
            "leaves out 1D and 3D textures",
        ),
        (
            has_color && any(|it| it.technique.wireframe.is_some()),
            "draws surfaces in place of wireframes",
        ),
        (
            is_lit && settings.shadows.mirror > 0.0 && !settings.shadows.ground,
            "makes a mirror of the floor only if that is the ground",
        ),
        (!settings.shaders.is_empty(), "leaves out custom shaders"),
    ];
    faults
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, what)| format!("the ray tracer {what}"))
}
