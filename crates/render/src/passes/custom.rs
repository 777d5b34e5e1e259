//! What custom shaders know of a frame, and where a custom vertex shader puts the vertices.
//!
//! Culling, the depth range and shadows need the deformed vertices before anything is drawn, so the
//! position slice of the vertex shader is also run here, on the CPU.

use std::borrow::Cow;
use std::ops::Range;

use glam::{DAffine3, DMat4, DVec3, Mat4, Vec3};
use rayon::prelude::*;
use twinframe_base::Shared;
use twinframe_executor::positions;
use twinframe_gpu::frame::Binding;
use twinframe_image::Texture;
use twinframe_scene::{Bounds, Geometry, Topology, camera::View, settings::shader::slots};
use twinframe_shaders::{blocks, interface::Resource};

use super::instances;
use crate::bindings::{block, clamped};
use crate::material::CustomShaders;
use crate::prepare::{Lights, RenderInstance, RenderMesh, RenderScene, vertex_streams};
use crate::space;

const VERTICES_PER_TASK: u32 = 8192;

/// Covers what another device rounds differently, as a share of an instance's size.
const MARGIN: f64 = 1e-4;

/// It is made before anything is deformed, since the deformation may depend on it.
pub struct CustomFrame {
    shaders: CustomShaders,
    time: f32,
    bounds: Bounds,
    camera: View,
    projection: Mat4,
    /// With an identity matrix, so that positions come out relative to the camera's eye.
    view: blocks::View,
    lighting: Vec<u32>,
    environment: Shared<Texture>,
}

impl CustomFrame {
    pub fn new(
        scene: &RenderScene,
        lights: &Lights,
        camera: &View,
        projection: Mat4,
        view: blocks::View,
    ) -> Self {
        Self {
            shaders: scene.shaders.clone(),
            time: scene.time as f32,
            bounds: scene.source_bounds,
            camera: *camera,
            projection,
            view,
            lighting: lights.custom_uniforms(scene),
            environment: lights.environment.specular.clone(),
        }
    }

    /// Their part of a view's binding set.
    pub fn bindings(&self, view: &View, projection: Mat4) -> [(usize, Binding); 4] {
        [
            (slots::CAMERA, Binding::Uniforms(self.camera_block(view.eye))),
            (slots::VIEW, Binding::Uniforms(self.frame_block(view, projection).words())),
            (slots::LIGHTING, Binding::Uniforms(self.lighting.clone())),
            (slots::ENVIRONMENT, Binding::Texture(self.environment.clone(), clamped())),
        ]
    }

    /// `projection` is from a world whose origin is at the view's eye.
    fn frame_block(&self, view: &View, projection: Mat4) -> blocks::CustomFrame {
        let from_world = DMat4::from_translation(-view.eye);
        block!(CustomFrame {
            time: self.time,
            picture_size: self.view.picture_size,
            eye: view.eye.as_vec3(),
            is_parallel: space::is_orthographic(view).into(),
            backward: view.backward().as_vec3(),
            scene_min: self.bounds.min.as_vec3(),
            scene_max: self.bounds.max.as_vec3(),
            view_from_world: (DMat4::from_mat3(view.view_from_world) * from_world).as_mat4(),
            clip_from_world: (projection.as_dmat4() * from_world).as_mat4()
        })
    }

    /// The camera's frame block and its inverse projection, for a world whose origin is at `eye`.
    fn camera_block(&self, eye: DVec3) -> Vec<u32> {
        let block = blocks::CustomCamera {
            _pad0: bytemuck::cast(self.frame_block(&self.camera, self.projection)),
            world_from_clip: self.projection.as_dmat4().inverse().as_mat4(),
            eye: (self.camera.eye - eye).as_vec3(),
            ..Default::default()
        };
        block.words()
    }

    /// Fits each instance's bounds to its deformed vertices, and adds its wireframe. The scene's
    /// bounds only grow, so that the ground does not rise.
    pub fn deform_scene<'a>(&self, scene: &'a RenderScene) -> Cow<'a, RenderScene> {
        if self.shaders.vertex().is_none() {
            return Cow::Borrowed(scene);
        }
        let mut scene = RenderScene { is_modified: true, ..scene.clone() };
        scene.instances.par_iter_mut().for_each(|instance| {
            let Some(RenderInstance { mesh, .. }) = self.deform(instance) else { return };
            let (indices, points) = (&mesh.geometry.indices, mesh.geometry.points());
            let (min, max) = (indices.iter().map(|&index| points[index as usize]))
                .fold((Vec3::MAX, Vec3::MIN), |(min, max), point| (min.min(point), max.max(point)));
            let (min, max) = (min.as_dvec3(), max.as_dvec3());
            let (margin, eye) = (MARGIN * (max - min), self.camera.eye);
            instance.bounds = Bounds { min: min - margin + eye, max: max + margin + eye };
        });
        scene.bounds = scene.instances.iter().fold(scene.bounds, |all, it| all.union(it.bounds));
        scene.set_ground(scene.ground.map(|ground| ground.reflectance));
        scene.add_edges(|instance| self.deform(instance).unwrap_or_else(|| instance.clone()));
        Cow::Owned(scene)
    }

    /// An instance with nothing but its deformed positions. None if it has none, if there is no
    /// vertex shader, or if that loops for ever, which drawing will report.
    pub fn deform(&self, instance: &RenderInstance) -> Option<RenderInstance> {
        self.shaders.vertex()?;
        let source @ Geometry { topology, indices, .. } = &*instance.mesh.geometry;
        let geometry = match topology {
            Topology::Triangles => source.clone(),
            // custom_vertex.glsl numbers the ends of lines and the points in their order.
            _ => source.gather(indices, (0..indices.len() as u32).collect()),
        };
        // Many meshes may share one list of vertices.
        let (first, last) = (*geometry.indices.iter().min()?, *geometry.indices.iter().max()?);
        let mut points = self.positions(instance, &geometry, first..last + 1)?;
        let finite = *points.iter().find(|point| point.is_finite())?;
        points.iter_mut().filter(|point| !point.is_finite()).for_each(|point| *point = finite);

        let mut indices: Vec<_> = geometry.indices.iter().map(|index| index - first).collect();
        if instance.world_from_object.matrix3.determinant() < 0.0 {
            indices.reverse();
        }
        Some(RenderInstance {
            mesh: RenderMesh::new(Geometry::new(*topology, indices, bytemuck::cast_vec(points))),
            world_from_object: DAffine3::from_translation(self.camera.eye),
            ..instance.clone()
        })
    }

    /// Relative to the camera's eye.
    fn positions(
        &self,
        instance: &RenderInstance,
        geometry: &Geometry,
        used: Range<u32>,
    ) -> Option<Vec<Vec3>> {
        let shader = self.shaders.vertex()?;
        let code = shader.position_code.get(usize::from(geometry.colors.is_some()))?;
        let (view, camera) = (self.view.words(), self.camera_block(self.camera.eye));
        let material = instance.material.custom_block();
        let block = |resource: &Resource| match resource.binding as usize {
            slots::CAMERA => &camera[..],
            slots::LIGHTING => &self.lighting[..],
            slots::MATERIAL => &material[..],
            _ => &view[..],
        };
        let blocks: Vec<_> = shader.programs[0].1.interface().resources.iter().map(block).collect();
        let rows: Vec<_> = instances::rows_for(instance, self.camera.eye, true).collect();
        let streams = vertex_streams(geometry);
        let streams = streams.iter().map(|stream| stream.as_ref().map_or(&[][..], |all| all));
        let streams: Vec<_> = streams.collect();

        let starts = used.clone().into_par_iter().step_by(VERTICES_PER_TASK as usize);
        let run = |start: u32| {
            let vertices = start..used.end.min(start + VERTICES_PER_TASK);
            positions(code, &blocks, &rows, &streams, vertices).ok()
        };
        let tasks: Vec<_> = starts.map(run).collect::<Option<_>>()?;
        Some(tasks.iter().flatten().map(|position| Vec3::from_slice(position)).collect())
    }
}
