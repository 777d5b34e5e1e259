//! Where shadows can be seen, and how that splits by depth into cascades.

use glam::{DVec3, DVec4};
use twinframe_scene::camera::View;
use twinframe_scene::{Bounds, Instance, Settings, Topology};

use super::ground::Ground;
use crate::legacy_passes::builder::Builder;
use crate::legacy_passes::space::{self, Region};
use crate::legacy_passes::stage::Stage;

/// A cascade is added when one would reach more than this many times as far as it starts.
const DEPTH_RATIO: f64 = 4.0;

/// With too few cascades, each still reaches only this many times as far as the next.
const STEEPEST_RATIO: f64 = 6.0;

/// How many triangles are looked at to find the nearest surface.
const SAMPLED_TRIANGLES: usize = 4096;

pub struct Audience<'a> {
    /// Holds every surface that shadows may be seen on.
    pub receivers: Region,
    view: &'a View,
    settings: &'a Settings,
    sides: [DVec4; 4],
    /// About the depth of the nearest surface in view.
    nearest: f64,
    /// A mirror shows what is out of view.
    has_mirror: bool,
}

pub struct Slice {
    pub corners: Vec<DVec3>,
    /// In its middle.
    pub pixel_size: f64,
}

impl<'a> Audience<'a> {
    pub fn new(
        builder: &Builder<'a>,
        stage: &Stage,
        receivers: Bounds,
        ground: Option<&Ground>,
    ) -> Self {
        let Builder { view, settings, .. } = *builder;
        let receivers = ground.map_or(receivers, |ground| receivers.union(ground.bounds));
        let sides = space::sides(view, settings);
        let mut nearest = 0.0;
        if !space::is_parallel(view) {
            let furthest = space::span(space::depth_plane(view), &stage.scene.bounds).1;
            nearest =
                nearest_surface(&stage.scene.instances, view.eye, &sides, furthest / DEPTH_RATIO);
            nearest = ground
                .map_or(nearest, |ground| nearest.min(space::distance(&ground.bounds, view.eye)));
        }
        let has_mirror = super::has_mirror(builder, stage);
        Self { receivers: Region::new(&receivers), view, settings, sides, nearest, has_mirror }
    }

    /// Covers what can be seen of a region, from far to near.
    pub fn slices(&self, region: &Region, may_split: bool) -> Vec<Slice> {
        let (seen, depth) = (region.cut(self.sides), space::depth_plane(self.view));
        let corners = seen.corners();
        let whole = if self.has_mirror { region.corners() } else { corners.clone() };
        let (near, far) = self.depths(if corners.is_empty() { &whole } else { &corners });
        let pixel_size =
            |near: f64, far: f64| space::pixel_size(self.view, self.settings, (near * far).sqrt());

        let most = self.settings.shadows.cascades;
        let mut count = (libm::log(far / near) / libm::log(DEPTH_RATIO)).ceil().min(most.into());
        if !may_split || space::is_parallel(self.view) || count <= 1.0 {
            return vec![Slice { corners: whole, pixel_size: pixel_size(near, far) }];
        }
        let mut slices = Vec::new();
        if self.has_mirror {
            slices.push(Slice { corners: whole, pixel_size: pixel_size(far, far) });
            count = count.min((most - 1).into());
        }
        let ratio = libm::pow(far / near, 1.0 / count).min(STEEPEST_RATIO);
        let mut end = far;
        for left in (0..count as u32).rev() {
            // The last takes all that is left, since `near` is only an estimate.
            let start = if left == 0 { 0.0 } else { end / ratio };
            let slice = seen.cut([depth - DVec4::W * start, DVec4::W * end - depth]);
            slices
                .push(Slice { corners: slice.corners(), pixel_size: pixel_size(end / ratio, end) });
            end = start;
        }
        slices
    }

    /// The depths between which a region has surfaces, both more than 0.
    fn depths(&self, corners: &[DVec3]) -> (f64, f64) {
        let depths = corners
            .iter()
            .map(|&corner| space::height(space::depth_plane(self.view), corner).abs());
        let far = depths.clone().fold(1e-30, f64::max);
        (depths.fold(far, f64::min).max(self.nearest).clamp(1e-5 * far, far), far)
    }
}

/// Indoors the eye lies within many boxes, which then say nothing of how near a surface is. So some
/// triangles of the boxes that are nearer than `limit` are tried.
fn nearest_surface(instances: &[Instance], eye: DVec3, sides: &[DVec4], limit: f64) -> f64 {
    let is_close =
        |bounds: &Bounds| space::distance(bounds, eye) < limit && space::may_hold(sides, bounds);
    let close: Vec<_> = (instances.iter())
        .filter(|instance| {
            instance.geometry.topology == Topology::Triangles && is_close(&instance.bounds)
        })
        .collect();
    let each = SAMPLED_TRIANGLES.div_ceil(close.len().max(1));
    let boxes = close.iter().flat_map(|Instance { geometry, world_from_object, .. }| {
        let triangles = geometry.indices.as_chunks::<3>().0;
        triangles.iter().step_by(triangles.len().div_ceil(each).max(1)).map(|triangle| {
            let corners =
                triangle.iter().map(|&index| geometry.points()[index as usize].as_dvec3());
            corners
                .map(|corner| world_from_object.transform_point3(corner))
                .fold(Bounds::EMPTY, Bounds::including)
        })
    });
    boxes.filter(is_close).map(|bounds| space::distance(&bounds, eye)).fold(limit, f64::min)
}
