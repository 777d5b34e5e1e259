//! A scene at one moment, ready for rays.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;
use twinframe_base::{Cache, Result, Shared};
use twinframe_image::Texture;
use twinframe_scene::camera::View;
use twinframe_scene::{Instance, LightKind, Material, Pass, Settings, Snapshot, Topology};
use twinframe_shaders::ShaderId;
use twinframe_simd::trace::flags;
use twinframe_simd::{LANES, Token};

use super::batch::{Approach, Batch, ByMaterial};
use super::emitters::Emitters;
use super::geometry::{Meshes, Scenery, Spot, Surface};
use super::lamps::Lamps;
use super::materials::{Binder, Coating, Surroundings, Traits};
use super::point::{Placement, Point};
use super::shapes::Round;
use super::sky::{Chart, Sky};
use super::strokes;
use crate::shading::lights::Lights;
use crate::shading::look::Look;
use crate::shading::style;
use crate::shading::stylist::Stylist;

pub struct Stage {
    /// What all positions are relative to: the point of the scene's box that is nearest the eye.
    pub origin: DVec3,
    pub centre: DVec3,
    pub scenery: Scenery,
    pub coatings: Vec<Coating>,
    pub lamps: Lamps,
    pub sky: Sky,
    pub emitters: Emitters,
    /// The height of the floor that catches shadows.
    pub ground: Option<f32>,
    pub warnings: Vec<String>,
}

/// What one stage leaves to the next.
#[derive(Default)]
pub struct Props {
    stylist: Stylist,
    binder: Binder,
    pub meshes: Meshes,
    charts: Cache<Shared<Texture>, Arc<Chart>>,
    origin: Option<DVec3>,
}

impl Props {
    /// Starts a picture. Its moments share the first one's origin, and so what stands still.
    pub fn begin(&mut self) {
        self.origin = None;
    }

    /// What differs from the snapshot `before` is taken to be moving.
    pub fn stage(
        &mut self,
        token: Token,
        snapshot: &Snapshot,
        before: Option<&Snapshot>,
        view: &View,
        settings: &Settings,
    ) -> Result<Stage> {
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
        let surroundings = Surroundings {
            lighting: lights.uniforms(settings, 1).into(),
            lights: lights.counts(),
            environment: &settings.environment.specular,
        };
        let (looks, coating_of) = looks(snapshot, view, settings);
        let coatings = self.binder.coatings(&looks, &surroundings, settings)?;

        let mut surfaces = Vec::with_capacity(snapshot.instances.len());
        for (index, (instance, coating)) in snapshot.instances.iter().zip(coating_of).enumerate() {
            let is_stroke = instance.geometry.topology != Topology::Triangles;
            let widened = is_stroke.then(|| strokes::widened(instance, view, settings));
            let mut surface = surface(widened.as_ref().unwrap_or(instance), origin, coating);
            surface.flags |= material_flags(coatings[coating].traits, is_stroke);
            if is_bulb(instance, coatings[coating].traits, &lights, origin) {
                surface.flags |= flags::CASTS_NO_SHADOW;
            }
            surface.is_moving = moving.get(index) == Some(&true) || is_stroke && before.is_some();
            surfaces.extend(Some(surface).filter(|surface| surface.primitives() > 0));
        }
        let scenery = self.meshes.arrange(surfaces)?;

        let environment = self.binder.program(ShaderId::EnvironmentBatch, &surroundings)?;
        let chart = self.charts.get_or_insert_with(surroundings.environment.clone(), || {
            Chart::new(token, &environment, surroundings.environment.levels[0].width).into()
        });
        let mut warnings = self.stylist.warnings().to_vec();
        warnings.extend(lights.warning.clone().into_iter().chain(left_out(&looks, settings)));
        let mut stage = Stage {
            origin,
            centre: if is_empty { origin } else { 0.5 * (bounds.min + bounds.max) },
            scenery,
            coatings,
            lamps: Lamps::new(
                self.binder.program(ShaderId::LampBatch, &surroundings)?,
                &lights,
                settings,
            ),
            sky: Sky::new(environment, chart.clone()),
            emitters: Emitters::default(),
            ground: (settings
                .shadows
                .ground_height(snapshot)
                .filter(|_| settings.pass == Pass::Color))
            .map(|height| (height - origin.y) as f32),
            warnings,
        };
        stage.emitters = Emitters::new(token, &stage);
        self.charts.end_frame();
        Ok(stage)
    }
}

impl Stage {
    pub fn surface(&self, spot: Spot) -> &Surface {
        &self.scenery.surfaces[spot.surface]
    }

    pub fn coating(&self, spot: Spot) -> &Coating {
        &self.coatings[self.surface(spot).coating]
    }

    /// Runs inspect.batch on some points. `found` gets each one's index, and its two outputs.
    pub fn inspect(
        &self,
        batch: &mut Batch,
        mut wanted: ByMaterial,
        locate: impl Fn(usize) -> (Point, Approach),
        mut found: impl FnMut(usize, &Point, [glam::Vec4; 2]),
    ) {
        let mut points = Vec::with_capacity(LANES);
        for (coating, run) in wanted.runs() {
            let program = self.coatings[coating].inspect.as_ref();
            let program =
                program.expect("what can be seen through, or glows, has the shader").ready();
            for entries in run.chunks(LANES) {
                for (lane, entry) in entries.iter().enumerate() {
                    let (point, approach) = locate(entry.index());
                    batch.set_hit(lane, &point, approach);
                    points.push(point);
                }
                batch.run(&program, &[]);
                for (lane, (entry, point)) in entries.iter().zip(points.drain(..)).enumerate() {
                    found(entry.index(), &point, [batch.get(0, lane), batch.get(1, lane)]);
                }
            }
        }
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

fn surface(instance: &Instance, origin: DVec3, coating: usize) -> Surface {
    let placement =
        Placement::new(DAffine3::from_translation(-origin) * instance.world_from_object);
    // An exact shape has no vertices to take colours from.
    let round =
        instance.shape.as_ref().filter(|_| instance.geometry.colors.is_none()).and_then(Round::of);
    Surface {
        node: instance.node,
        geometry: instance.geometry.clone(),
        round: round.and_then(|round| Some((Arc::new(round), placement.inverse()?))),
        placement,
        coating,
        mirror: instance.role.mirror,
        flags: if instance.role.casts_shadows { 0 } else { flags::CASTS_NO_SHADOW },
        is_moving: false,
    }
}

fn material_flags(traits: Traits, is_stroke: bool) -> u32 {
    let all = [
        (traits.is_one_sided && !is_stroke, flags::ONE_SIDED),
        (traits.has_alpha, flags::CUT_OUT),
        (traits.transmits, flags::GLASS),
    ];
    all.into_iter().filter(|(applies, _)| *applies).map(|(_, flag)| flag).sum()
}

/// A shining surface around a lamp stands for the lamp, and must not hide it.
fn is_bulb(instance: &Instance, traits: Traits, lights: &Lights, origin: DVec3) -> bool {
    let holds = |point: DVec3| {
        point.cmpge(instance.bounds.min).all() && point.cmple(instance.bounds.max).all()
    };
    let mut lamps = lights.placed().iter().filter(|lamp| lamp.light.kind != LightKind::Directional);
    (traits.glows || traits.is_unlit) && lamps.any(|lamp| holds(lamp.position + origin))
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
