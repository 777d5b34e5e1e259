//! Fits windows about the shadows that are in view. Each becomes a layer of the shadow maps.
//!
//! A directional light looks through parallel windows, its cascades. A point or spot light looks
//! through at most one on each face of a cube.

use glam::{DVec2, DVec3, DVec4};
use rayon::prelude::*;
use twinframe_scene::{Bounds, LightKind};

use super::cascades::Audience;
use super::casters::Caster;
use super::lamp::Lamp;
use crate::legacy_passes::queue::GRAIN;
use crate::legacy_passes::space::{self, Region};

/// A texel should be about this many pixels wide.
const PIXELS_A_TEXEL: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    pub min: DVec2,
    pub max: DVec2,
}

/// A lamp's frame: the planes that x, y and z are heights over. The light shines along +Z.
#[derive(Clone, Copy)]
pub struct LampFrame {
    pub rows: [DVec4; 3],
    pub spreads: bool,
}

/// A caster, as a face sees it.
#[derive(Clone, Copy)]
struct Outline {
    rectangle: Rectangle,
    nearest: f64,
}

pub struct Window {
    pub face: usize,
    pub rectangle: Rectangle,
    /// The texels that its side should have.
    pub wanted_side: f64,
    /// Along the face's axis, of what it shadows.
    furthest: f64,
}

impl Rectangle {
    fn about_origin(reach: f64) -> Self {
        Self { min: DVec2::splat(-reach), max: DVec2::splat(reach) }
    }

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

impl LampFrame {
    /// `casters` bounds all that the lamp shines on.
    pub fn new(lamp: &Lamp, casters: &Bounds) -> Self {
        let middle = casters.min.midpoint(casters.max);
        let origin = lamp.position().unwrap_or(middle);
        let z = match lamp.kind {
            // From outside, one face is often enough if it is turned the right way.
            LightKind::Point if !lamp.is_within(casters) => {
                (middle - origin).normalize_or(DVec3::NEG_Y)
            }
            LightKind::Point => DVec3::NEG_Y,
            _ => lamp.direction,
        };
        // Most scenes are long along a level axis, and fit a window best that is aligned with it.
        let size = casters.max - casters.min;
        let (long, other) =
            if size.x >= size.z { (DVec3::X, DVec3::Z) } else { (DVec3::Z, DVec3::X) };
        let x = if long.dot(z).abs() < 0.9 { long } else { other }
            .reject_from_normalized(z)
            .normalize();
        let rows = [x, z.cross(x), z].map(|axis| space::plane(axis, origin));
        Self { rows, spreads: lamp.position().is_some() }
    }

    /// The frame of one face, as turn_to_face() in shadows.glsl numbers them.
    pub fn face(&self, face: usize) -> Self {
        let [x, y, z] = self.rows;
        let [x, y, z] = [[x, y, z], [z, y, x], [x, z, y]][face / 2];
        Self { rows: [x, y, if face.is_multiple_of(2) { z } else { -z }], ..*self }
    }

    /// What x and y are divided by.
    pub fn w(&self) -> DVec4 {
        if self.spreads { self.rows[2] } else { DVec4::W }
    }

    fn outline(&self, bounds: &Bounds) -> Option<Outline> {
        let [x, y, (nearest, furthest)] = self.rows.map(|row| space::span(row, bounds));
        let (mut min, mut max) = (DVec2::new(x.0, y.0), DVec2::new(x.1, y.1));
        if self.spreads {
            let nearest = nearest.max(1e-9 * furthest);
            (min, max) = ((min / nearest).min(min / furthest), (max / nearest).max(max / furthest));
        }
        (!self.spreads || furthest > 0.0)
            .then_some(Outline { rectangle: Rectangle { min, max }, nearest })
    }

    /// The part of a region that lies behind some of the casters, within a rectangle.
    fn shaded(
        &self,
        region: &Region,
        casters: &[&Caster],
        limit: Rectangle,
        range: f64,
    ) -> Option<Region> {
        let within_limit = |caster: &&Caster| {
            let Outline { rectangle, nearest } = self.outline(&caster.instance.bounds)?;
            Some((rectangle.overlap(limit)?, nearest))
        };
        let outlines = casters.par_iter().with_min_len(GRAIN).filter_map(within_limit);
        let (Rectangle { min, max }, start) =
            outlines.reduce_with(|a, b| (a.0.union(b.0), a.1.min(b.1)))?;
        let ([x, y, z], w) = (self.rows, self.w());
        let sides =
            [x - w * min.x, w * max.x - x, y - w * min.y, w * max.y - y, z - DVec4::W * start];
        let end = range.is_finite().then(|| DVec4::W * range - z);
        Some(region.cut(sides.into_iter().chain(end)))
    }

    /// The window that holds a region's corners, whose pixels are of a size.
    fn window(&self, face: usize, corners: &[DVec3], pixel_size: f64) -> Option<Window> {
        let distances = corners.iter().map(|&corner| space::height(self.rows[2], corner));
        let furthest = distances.fold(f64::NEG_INFINITY, f64::max);
        let project = |&corner: &DVec3| {
            let [x, y, w] =
                [self.rows[0], self.rows[1], self.w()].map(|row| space::height(row, corner));
            // A corner at the light itself lies in no direction.
            let point = (!self.spreads || w > 1e-4 * furthest).then(|| DVec2::new(x, y) / w)?;
            Some(Rectangle { min: point, max: point })
        };
        let rectangle = corners.iter().filter_map(project).reduce(Rectangle::union)?;
        let width =
            rectangle.size().max_element() * if self.spreads { 0.7 * furthest } else { 1.0 };
        let wanted_side = width / (PIXELS_A_TEXEL * pixel_size);
        (width > 0.0).then_some(Window { face, rectangle, wanted_side, furthest })
    }
}

/// Where windows overlap, the finer comes later.
pub fn fit(
    lamp: &Lamp,
    frame: &LampFrame,
    casters: &[&Caster],
    audience: &Audience,
) -> Vec<Window> {
    let (faces, reach) = match lamp.kind {
        LightKind::Directional => (1, f64::INFINITY),
        LightKind::Spot { outer, .. } if outer <= std::f32::consts::FRAC_PI_4 => {
            (1, libm::tan(outer.into()))
        }
        LightKind::Spot { .. } | LightKind::Point => (6, 1.0),
    };
    let mut windows = Vec::new();
    for face in 0..faces {
        let frame = frame.face(face);
        let limit = Rectangle::about_origin(reach);
        if let Some(shaded) = frame.shaded(&audience.receivers, casters, limit, lamp.range) {
            let slices = audience.slices(&shaded, !frame.spreads);
            windows.extend(
                slices
                    .iter()
                    .filter_map(|slice| frame.window(face, &slice.corners, slice.pixel_size)),
            );
        }
    }
    windows
}

impl Window {
    /// Grows it by a margin of texels on a map of a side. Its size goes in steps and its corner
    /// lies on a whole texel, so that shadows hold still while the camera moves a little.
    pub fn settle(&mut self, side: f64, margin: f64) {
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
    pub fn may_show(&self, frame: &LampFrame, caster: &Caster) -> bool {
        frame.outline(&caster.instance.bounds).is_some_and(|Outline { rectangle, nearest }| {
            nearest <= self.furthest && rectangle.overlap(self.rectangle).is_some()
        })
    }
}
