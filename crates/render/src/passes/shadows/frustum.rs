//! Fits a light's frusta about the shadows that are in view. Each becomes a layer of the shadow maps.
//!
//! A directional light has orthographic ones, its cascades. A point or spot light has at
//! most one on each face of a cube.

use glam::{DVec2, DVec3, DVec4};
use rayon::prelude::*;
use twinframe_scene::{Bounds, LightKind};

use super::cascades::{Cascade, Receivers};
use super::casters::Caster;
use super::light::ShadowLight;
use crate::passes::instances::INSTANCES_PER_TASK;
use crate::space::{self, Polytope};

/// A texel should be about this many pixels wide.
const PIXELS_PER_TEXEL: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    pub min: DVec2,
    pub max: DVec2,
}

/// A light's space: the planes that x, y and z are heights over. The light shines along +Z.
#[derive(Clone, Copy)]
pub struct LightSpace {
    pub rows: [DVec4; 3],
    pub is_perspective: bool,
}

pub struct Frustum {
    pub face: usize,
    pub rectangle: Rectangle,
    /// The texels that its side should have.
    pub wanted_side: f64,
    /// Along the face's axis, of what it shadows.
    furthest: f64,
}

impl Rectangle {
    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    fn overlap(self, other: Self) -> Option<Self> {
        let (min, max) = (self.min.max(other.min), self.max.min(other.max));
        min.cmple(max).all().then_some(Self { min, max })
    }

    pub fn size(self) -> DVec2 {
        self.max - self.min
    }
}

impl LightSpace {
    /// `casters` bounds all that the light shines on.
    pub fn new(light: &ShadowLight, casters: &Bounds) -> Self {
        let middle = casters.min.midpoint(casters.max);
        let origin = light.position().unwrap_or(middle);
        let z = match light.kind {
            // From outside, one face is often enough if it is turned the right way.
            LightKind::Point if !light.is_within(casters) => {
                (middle - origin).normalize_or(DVec3::NEG_Y)
            }
            LightKind::Point => DVec3::NEG_Y,
            _ => light.direction,
        };
        // Most scenes are long along a level axis, and fit a map best that is aligned with it.
        let size = casters.max - casters.min;
        let (long, other) =
            if size.x >= size.z { (DVec3::X, DVec3::Z) } else { (DVec3::Z, DVec3::X) };
        let level = if long.dot(z).abs() < 0.9 { long } else { other };
        let x = level.reject_from_normalized(z).normalize();
        let rows = [x, z.cross(x), z].map(|axis| space::plane(axis, origin));
        Self { rows, is_perspective: light.position().is_some() }
    }

    /// The frame of one face, as turn_to_face() in shadows.glsl numbers them.
    pub fn face(&self, face: usize) -> Self {
        let [x, y, z] = self.rows;
        let [x, y, z] = [[x, y, z], [z, y, x], [x, z, y]][face / 2];
        Self { rows: [x, y, if face.is_multiple_of(2) { z } else { -z }], ..*self }
    }

    /// What x and y are divided by.
    pub fn w(&self) -> DVec4 {
        if self.is_perspective { self.rows[2] } else { DVec4::W }
    }

    /// A box as this face sees it, and the box's least distance along the axis.
    fn project(&self, bounds: &Bounds) -> Option<(Rectangle, f64)> {
        let [x, y, (nearest, furthest)] = self.rows.map(|row| space::span(row, bounds));
        let (mut min, mut max) = (DVec2::new(x.0, y.0), DVec2::new(x.1, y.1));
        if self.is_perspective {
            let nearest = nearest.max(1e-9 * furthest);
            (min, max) = ((min / nearest).min(min / furthest), (max / nearest).max(max / furthest));
        }
        (!self.is_perspective || furthest > 0.0).then_some((Rectangle { min, max }, nearest))
    }

    /// The part of a region that lies behind some of the casters, within a rectangle.
    fn shadowed(
        &self,
        region: &Polytope,
        casters: &[&Caster],
        limit: Rectangle,
        range: f64,
    ) -> Option<Polytope> {
        let within_limit = |caster: &&Caster| {
            let (rectangle, nearest) = self.project(&caster.instance.bounds)?;
            Some((rectangle.overlap(limit)?, nearest))
        };
        let projected =
            casters.par_iter().with_min_len(INSTANCES_PER_TASK).filter_map(within_limit);
        let (Rectangle { min, max }, start) =
            projected.reduce_with(|a, b| (a.0.union(b.0), a.1.min(b.1)))?;
        let ([x, y, z], w) = (self.rows, self.w());
        let sides =
            [x - w * min.x, w * max.x - x, y - w * min.y, w * max.y - y, z - DVec4::W * start];
        let end = range.is_finite().then(|| DVec4::W * range - z);
        Some(region.cut(sides.into_iter().chain(end)))
    }

    /// The frustum that holds a cascade's corners.
    fn frustum(&self, face: usize, Cascade { corners, pixel_size }: &Cascade) -> Option<Frustum> {
        let distances = corners.iter().map(|&corner| space::height(self.rows[2], corner));
        let furthest = distances.fold(f64::NEG_INFINITY, f64::max);
        let project = |&corner: &DVec3| {
            let [x, y, w] =
                [self.rows[0], self.rows[1], self.w()].map(|row| space::height(row, corner));
            // A corner at the light itself lies in no direction.
            let point =
                (!self.is_perspective || w > 1e-4 * furthest).then(|| DVec2::new(x, y) / w)?;
            Some(Rectangle { min: point, max: point })
        };
        let rectangle = corners.iter().filter_map(project).reduce(Rectangle::union)?;
        let width =
            rectangle.size().max_element() * if self.is_perspective { 0.7 * furthest } else { 1.0 };
        let wanted_side = width / (PIXELS_PER_TEXEL * pixel_size);
        (width > 0.0).then_some(Frustum { face, rectangle, wanted_side, furthest })
    }
}

/// Where frusta overlap, the finer comes later.
pub fn fit(
    light: &ShadowLight,
    frame: &LightSpace,
    casters: &[&Caster],
    receivers: &Receivers,
) -> Vec<Frustum> {
    let (faces, reach) = match light.kind {
        LightKind::Directional => (1, f64::INFINITY),
        LightKind::Spot { outer, .. } if outer <= std::f32::consts::FRAC_PI_4 => {
            (1, libm::tan(outer.into()))
        }
        LightKind::Spot { .. } | LightKind::Point => (6, 1.0),
    };
    let limit = Rectangle { min: DVec2::splat(-reach), max: DVec2::splat(reach) };
    let mut frusta = Vec::new();
    for face in 0..faces {
        let frame = frame.face(face);
        if let Some(shadowed) = frame.shadowed(&receivers.volume, casters, limit, light.range) {
            let cascades = receivers.cascades(&shadowed, !frame.is_perspective);
            frusta.extend(cascades.iter().filter_map(|cascade| frame.frustum(face, cascade)));
        }
    }
    frusta
}

impl Frustum {
    /// Grows it by a margin of texels on a map of a side. Its size goes in steps and its corner
    /// lies on a whole texel, so that shadows hold still while the camera moves a little.
    pub fn stabilise(&mut self, side: f64, margin: f64) {
        let size = self.rectangle.size();
        let size =
            size.max(DVec2::splat(size.max_element() / 8.0)) * side / (side - 2.0 * margin - 1.0);
        let size = size.map(|length| libm::exp2((8.0 * libm::log2(length)).ceil() / 8.0));
        let texel = size / side;
        let middle = self.rectangle.min.midpoint(self.rectangle.max);
        let min = ((middle - size / 2.0) / texel).round() * texel;
        self.rectangle = Rectangle { min, max: min + size };
    }

    /// Whether a caster may show in it. `frame` is that of its face.
    pub fn may_show(&self, frame: &LightSpace, caster: &Caster) -> bool {
        frame.project(&caster.instance.bounds).is_some_and(|(rectangle, nearest)| {
            nearest <= self.furthest && rectangle.overlap(self.rectangle).is_some()
        })
    }
}
