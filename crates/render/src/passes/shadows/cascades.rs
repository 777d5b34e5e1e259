//! Where shadows can be seen, and how that splits by depth into cascades.

use glam::{DVec3, DVec4};
use twinframe_scene::{Bounds, Topology};

use crate::passes::scene_view::SceneView;
use crate::passes::viewport::Viewport;
use crate::prepare::RenderInstance;
use crate::space::{self, Polytope};

/// A cascade is added when one would reach more than this many times as far as it starts.
const DEPTH_RATIO: f64 = 4.0;

/// With too few cascades, each still reaches only this many times as far as the next.
const STEEPEST_RATIO: f64 = 6.0;

/// How many triangles are looked at to find the nearest surface.
const SAMPLED_TRIANGLES: usize = 4096;

/// The surfaces that shadows may be seen on.
pub struct Receivers<'a> {
    /// It holds them all.
    pub volume: Polytope,
    viewport: &'a Viewport,
    max_cascades: u32,
    sides: [DVec4; 4],
    /// About the depth of the nearest surface in view.
    nearest: f64,
    /// A mirror shows what is out of view.
    has_mirror: bool,
}

pub struct Cascade {
    pub corners: Vec<DVec3>,
    /// In its middle.
    pub pixel_size: f64,
}

impl<'a> Receivers<'a> {
    pub fn new(
        scene: &'a SceneView,
        all: Bounds,
        ground: Option<Bounds>,
        max_cascades: u32,
    ) -> Self {
        let (viewport, sides) = (scene.viewport, scene.viewport.sides());
        let (view, mut nearest) = (&viewport.view, 0.0);
        if !viewport.is_orthographic() {
            let furthest = space::span(space::depth_plane(view), &scene.bounds).1;
            nearest = nearest_surface(&scene.instances, view.eye, &sides, furthest / DEPTH_RATIO);
            nearest = ground.map_or(nearest, |it| nearest.min(space::distance(&it, view.eye)));
        }
        let volume = Polytope::new(&ground.map_or(all, |ground| all.union(ground)));
        Self { volume, viewport, max_cascades, sides, nearest, has_mirror: scene.has_mirror() }
    }

    /// Covers what can be seen of a region, from far to near.
    pub fn cascades(&self, region: &Polytope, may_split: bool) -> Vec<Cascade> {
        let (seen, depth) = (region.cut(self.sides), space::depth_plane(&self.viewport.view));
        let corners = seen.corners();
        let whole = if self.has_mirror { region.corners() } else { corners.clone() };
        let (near, far) = self.depths(if corners.is_empty() { &whole } else { &corners });
        let pixel_size = |near: f64, far: f64| self.viewport.pixel_size((near * far).sqrt());

        let most = self.max_cascades;
        let mut count = (libm::log(far / near) / libm::log(DEPTH_RATIO)).ceil().min(most.into());
        if !may_split || self.viewport.is_orthographic() || count <= 1.0 {
            return vec![Cascade { corners: whole, pixel_size: pixel_size(near, far) }];
        }
        let mut cascades = Vec::new();
        if self.has_mirror {
            cascades.push(Cascade { corners: whole, pixel_size: pixel_size(far, far) });
            count = count.min((most - 1).into());
        }
        let ratio = libm::pow(far / near, 1.0 / count).min(STEEPEST_RATIO);
        let mut end = far;
        for left in (0..count as u32).rev() {
            // The last takes all that is left, since `near` is only an estimate.
            let start = if left == 0 { 0.0 } else { end / ratio };
            let corners = seen.cut([depth - DVec4::W * start, DVec4::W * end - depth]).corners();
            cascades.push(Cascade { corners, pixel_size: pixel_size(end / ratio, end) });
            end = start;
        }
        cascades
    }

    /// The depths between which a region has surfaces, both more than 0.
    fn depths(&self, corners: &[DVec3]) -> (f64, f64) {
        let plane = space::depth_plane(&self.viewport.view);
        let depths = corners.iter().map(|&corner| space::height(plane, corner).abs());
        let far = depths.clone().fold(1e-30, f64::max);
        (depths.fold(far, f64::min).max(self.nearest).clamp(1e-5 * far, far), far)
    }
}

/// Indoors the eye lies within many boxes, which then say nothing of how near a surface is. So some
/// triangles of the boxes that are nearer than `limit` are tried.
fn nearest_surface(instances: &[RenderInstance], eye: DVec3, sides: &[DVec4], limit: f64) -> f64 {
    let is_close = |bounds: &Bounds| {
        space::distance(bounds, eye) < limit && space::may_intersect(sides, bounds)
    };
    let surfaces = instances.iter().filter(|it| it.mesh.geometry.topology == Topology::Triangles);
    let close: Vec<_> = surfaces.filter(|instance| is_close(&instance.bounds)).collect();
    let each = SAMPLED_TRIANGLES.div_ceil(close.len().max(1));
    let boxes = close.iter().flat_map(|RenderInstance { mesh, world_from_object, .. }| {
        let geometry = &mesh.geometry;
        let triangles = geometry.indices.as_chunks::<3>().0;
        triangles.iter().step_by(triangles.len().div_ceil(each).max(1)).map(|triangle| {
            let corners = triangle.iter().map(|&at| geometry.points()[at as usize].as_dvec3());
            let corners = corners.map(|corner| world_from_object.transform_point3(corner));
            corners.fold(Bounds::EMPTY, Bounds::including)
        })
    });
    boxes.filter(is_close).map(|bounds| space::distance(&bounds, eye)).fold(limit, f64::min)
}
