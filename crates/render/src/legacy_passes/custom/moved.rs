//! Where a custom vertex shader puts the vertices. Culling, the depth range and shadows must know that
//! before anything is drawn, so it is also run here, on the CPU.

use std::borrow::Cow;
use std::ops::Range;

use glam::{DAffine3, Mat4, Vec3};
use rayon::prelude::*;
use twinframe_executor::{Code, Slice, positions};
use twinframe_scene::settings::shader::{Stage, slots};
use twinframe_scene::{Bounds, Geometry, Instance, Settings, Snapshot, Topology};
use twinframe_shaders::Shader;
use twinframe_shaders::interface::Resource;

use super::Own;
use crate::legacy_passes::builder::view_uniforms;
use crate::legacy_passes::{queue, resources};
use crate::shading::custom;
use crate::shading::features::{LightCounts, Specialisation};

const VERTICES_A_JOB: u32 = 8192;

/// Covers what another device rounds differently, as a share of an instance's size.
const MARGIN: f64 = 1e-4;

/// The part of the vertex shader that gives positions.
pub struct Mover {
    shader: Shader,
    code: Code,
}

impl Mover {
    /// For meshes without vertex colours and with them; none if there is no vertex shader.
    pub fn both(settings: &Settings) -> Vec<Self> {
        let specialised = |features| {
            let shader = settings.shader(Stage::Vertex)?.programs[0].1.clone();
            let constants =
                Specialisation { features, ..Default::default() }.constants(LightCounts::default());
            let code = Code::new(shader.program(), Slice::Position, &constants).ok()?;
            Some(Self { shader, code })
        };
        [0, custom::COLORED_MESH].into_iter().map_while(specialised).collect()
    }
}

impl Own<'_> {
    /// Fits each instance's box to its moved vertices. The scene's box only grows, so that the ground stays.
    pub fn measure(&self, scene: &mut Cow<Snapshot>) {
        if self.movers.is_empty() {
            return;
        }
        let Snapshot { instances, bounds, .. } = scene.to_mut();
        instances.par_iter_mut().for_each(|instance| {
            let Some(Instance { geometry, .. }) = self.moved(instance) else { return };
            let corners = geometry.indices.iter().map(|&index| geometry.points()[index as usize]);
            let (min, max) = corners
                .fold((Vec3::MAX, Vec3::MIN), |(min, max), point| (min.min(point), max.max(point)));
            let (min, max) = (min.as_dvec3(), max.as_dvec3());
            let (margin, eye) = (MARGIN * (max - min), self.camera.eye);
            instance.bounds = Bounds { min: min - margin + eye, max: max + margin + eye };
        });
        *bounds = instances.iter().fold(*bounds, |all, instance| all.union(instance.bounds));
    }

    /// An instance with nothing but its moved positions. None if it has none, if there is no vertex
    /// shader, or if that loops for ever, which drawing will report.
    pub fn moved(&self, instance: &Instance) -> Option<Instance> {
        let Geometry { topology, indices, colors, .. } = &*instance.geometry;
        let mover = self.movers.get(usize::from(colors.is_some()))?;
        // Lines and points go by their ends, as custom_vertex.glsl numbers them.
        let ends = || instance.geometry.gather(indices, (0..indices.len() as u32).collect());
        let geometry = match topology {
            Topology::Triangles => Geometry::clone(&instance.geometry),
            Topology::Lines | Topology::Points => ends(),
        };
        // Many meshes may share one list of vertices.
        let (first, last) = (*geometry.indices.iter().min()?, *geometry.indices.iter().max()?);
        let mut points = self.positions(mover, instance, &geometry, first..last + 1)?;
        let finite = *points.iter().find(|point| point.is_finite())?;
        points.iter_mut().filter(|point| !point.is_finite()).for_each(|point| *point = finite);

        let mut indices: Vec<_> = geometry.indices.iter().map(|index| index - first).collect();
        if instance.world_from_object.matrix3.determinant() < 0.0 {
            indices.reverse();
        }
        Some(Instance {
            geometry: Geometry::new(*topology, indices, bytemuck::cast_vec(points)).into(),
            world_from_object: DAffine3::from_translation(self.camera.eye),
            ..instance.clone()
        })
    }

    /// Relative to the eye.
    fn positions(
        &self,
        Mover { shader, code }: &Mover,
        of: &Instance,
        geometry: &Geometry,
        used: Range<u32>,
    ) -> Option<Vec<Vec3>> {
        let view = view_uniforms(&self.camera, self.settings, Mat4::IDENTITY, None);
        let (camera, material) =
            (self.camera_block(self.camera.eye), custom::material(&of.material));
        let block = |resource: &Resource| match resource.binding as usize {
            slots::CAMERA => &camera[..],
            slots::LIGHTING => &self.lighting[..],
            slots::MATERIAL => &material[..],
            _ => &view[..],
        };
        let blocks: Vec<_> = shader.interface().resources.iter().map(block).collect();
        let rows: Vec<_> = queue::rows_for(of, self.camera.eye, true).collect();
        let streams = resources::streams(geometry);
        let streams = streams.iter().map(|stream| stream.as_ref().map_or(&[][..], |all| all));
        let streams: Vec<_> = streams.collect();

        let starts = used.clone().into_par_iter().step_by(VERTICES_A_JOB as usize);
        let run = |start: u32| {
            let vertices = start..used.end.min(start + VERTICES_A_JOB);
            positions(code, &blocks, &rows, &streams, vertices).ok()
        };
        let jobs: Vec<_> = starts.map(run).collect::<Option<_>>()?;
        Some(jobs.iter().flatten().map(|position| Vec3::from_slice(position)).collect())
    }
}
