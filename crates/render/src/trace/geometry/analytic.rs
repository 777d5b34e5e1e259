//! Analytic discs, spheres, cylinders, cones and tori, in doubles. Each is made of surfaces of
//! revolution about the Y axis. Planes, polygons and boxes are exact as triangles.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DVec2, DVec3, Vec2};
use twinframe_scene::Shape;
use twinframe_simd::trace::Procedural;

use super::point::{SurfacePoint, Transform};
use super::roots;

/// Pieces extend this far past their rims, so that the joins are watertight.
const OVERLAP: f64 = 1.0 + 1e-9;

pub struct AnalyticShape {
    pub pieces: Vec<Piece>,
    /// Half the size of its bounding box.
    pub extent: DVec3,
}

/// An annulus faces along Y times `up`, which is 1 or -1. A frustum's radius is `middle + slope * y`.
#[derive(Clone, Copy)]
pub enum Piece {
    Annulus { y: f64, inner: f64, outer: f64, up: f64 },
    Frustum { middle: f64, slope: f64, half_height: f64 },
    Sphere { radius: f64 },
    Torus { radius: f64, tube: f64 },
}

/// A point of a piece's profile curve, as a distance from the axis and a height.
struct Profile {
    place: DVec2,
    normal: DVec2,
    v: f64,
    /// The length that a unit of v stands for.
    length: f64,
    curvature: f64,
    /// The reciprocal of the area PDF of [`AnalyticShape::sample`] here.
    area: f64,
}

impl AnalyticShape {
    pub fn of(shape: &Shape) -> Option<Self> {
        let annulus = |y, inner, outer, up| Piece::Annulus { y, inner, outer, up };
        let cone = |[bottom, top, height]: [f64; 3], capped: bool| {
            let (middle, half_height) = (0.5 * (bottom + top), 0.5 * height);
            let mut pieces =
                vec![Piece::Frustum { middle, slope: (top - bottom) / height, half_height }];
            let caps = [(top, 1.0), (bottom, -1.0)].into_iter().filter(|cap| capped && cap.0 > 0.0);
            pieces.extend(caps.map(|(radius, up)| annulus(half_height * up, 0.0, radius, up)));
            (pieces, bottom.max(top), half_height)
        };
        let (pieces, radius, half_height) = match *shape {
            Shape::Plane { .. } | Shape::Polygon { .. } | Shape::Box { .. } => return None,
            Shape::Disc { radius, inner_radius } => {
                (vec![annulus(0.0, inner_radius.into(), radius.into(), 1.0)], radius.into(), 0.0)
            }
            Shape::Sphere { radius } => {
                (vec![Piece::Sphere { radius: radius.into() }], radius.into(), radius.into())
            }
            Shape::Cylinder { radius, height, capped } => {
                cone([radius, radius, height].map(f64::from), capped)
            }
            Shape::Cone { radius, top_radius, height, capped } => {
                cone([radius, top_radius, height].map(f64::from), capped)
            }
            Shape::Torus { radius, tube_radius } => {
                let [radius, tube] = [radius, tube_radius].map(f64::from);
                (vec![Piece::Torus { radius, tube }], radius + tube, tube)
            }
        };
        Some(Self { pieces, extent: DVec3::new(radius, half_height, radius) })
    }

    /// Samples a piece, in object space: uniformly by area, except on a torus.
    pub fn sample(&self, piece: usize, random: Vec2) -> DVec3 {
        let u = f64::from(random.x);
        let between = |a: f64, b: f64| (a * a + u * (b * b - a * a)).sqrt();
        let place = match self.pieces[piece] {
            Piece::Annulus { y, inner, outer, .. } => DVec2::new(between(inner, outer), y),
            Piece::Frustum { middle, slope, half_height } => {
                let bottom = middle - slope * half_height;
                let radius = between(bottom, middle + slope * half_height);
                let rise = u * 2.0 * middle / (bottom + radius);
                DVec2::new(radius, half_height * (2.0 * rise - 1.0))
            }
            Piece::Sphere { radius } => {
                DVec2::new(2.0 * (u - u * u).sqrt(), 2.0 * u - 1.0) * radius
            }
            Piece::Torus { radius, tube } => DVec2::X * radius + DVec2::from_angle(TAU * u) * tube,
        };
        let radial = DVec2::from_angle(TAU * f64::from(random.y)) * place.x;
        DVec3::new(radial.x, place.y, radial.y)
    }

    /// Reprojects an object-space point, which has rounding error, onto a piece.
    pub fn point(&self, piece: usize, near: DVec3, transform: &Transform) -> SurfacePoint {
        let piece = self.pieces[piece];
        let outward = near.with_y(0.0).normalize_or(DVec3::Z);
        let profile = piece.profile(DVec2::new(near.dot(outward), near.y));
        let revolved = |flat: DVec2| (outward * flat.x).with_y(flat.y);
        let (position, normal) = (revolved(profile.place), revolved(profile.normal));
        let (uv, across) = match piece {
            Piece::Annulus { outer, up, .. } => (
                DVec2::new(position.x, position.z * up) / (2.0 * outer) + 0.5,
                DVec3::X * 2.0 * outer,
            ),
            _ => {
                let u = libm::atan2(outward.x, outward.z) / TAU + 0.5;
                let circumference = TAU * profile.place.x.max(1e-9 * profile.length);
                (DVec2::new(u, profile.v), DVec3::Y.cross(outward) * circumference)
            }
        };
        let down = across.normalize().cross(normal) * profile.length;

        let DAffine3 { matrix3, translation } = transform.world_from_object;
        let (offset, scaled_normal) = (matrix3 * position, transform.cofactors * normal);
        // Intersection is in doubles, so only the point itself is rounded.
        let size = (matrix3.abs() * self.extent).max_element();
        let magnitude = (offset + translation).abs().max_element() + 1e-3 * size;
        let edges = [matrix3 * across, matrix3 * down];
        let mut point =
            SurfacePoint::new(offset + translation, edges, [[Vec2::X, Vec2::Y]; 2], magnitude);
        point.geometric_normal = scaled_normal.normalize().as_vec3();
        point.normal = point.geometric_normal;
        let sign = if transform.is_mirrored { -1.0 } else { 1.0 };
        point.tangent = edges[0].normalize().as_vec3().extend(sign);
        point.uvs = [uv.as_vec2(); 2];
        point.curvature = (profile.curvature / scaled_normal.length().sqrt()) as f32;
        point.pdf = (1.0 / profile.area / scaled_normal.length()) as f32;
        point
    }
}

impl Piece {
    fn profile(self, near: DVec2) -> Profile {
        match self {
            Self::Annulus { y, inner, outer, up } => {
                let (place, normal) = (near.with_y(y), DVec2::Y * up);
                let area = PI * (outer * outer - inner * inner);
                Profile { place, normal, v: 0.0, length: 2.0 * outer, curvature: 0.0, area }
            }
            Self::Frustum { middle, slope, half_height } => {
                let normal = DVec2::new(1.0, -slope).normalize();
                let place = near - normal * (near - DVec2::X * middle).dot(normal);
                let (v, length) = (0.5 - 0.5 * place.y / half_height, 2.0 * half_height / normal.x);
                let (curvature, area) = (normal.x / middle, TAU * middle * length);
                Profile { place, normal, v, length, curvature, area }
            }
            Self::Sphere { radius } => {
                let normal = near.normalize_or(DVec2::X);
                let (place, v) = (normal * radius, libm::atan2(normal.x, normal.y) / PI);
                let (curvature, area) = (1.0 / radius, 2.0 * TAU * radius * radius);
                Profile { place, normal, v, length: PI * radius, curvature, area }
            }
            Self::Torus { radius, tube } => {
                let normal = (near - DVec2::X * radius).normalize_or(DVec2::X);
                let (place, length) = (DVec2::X * radius + normal * tube, TAU * tube);
                let v = 0.5 - libm::atan2(normal.y, normal.x) / TAU;
                let (curvature, area) = (1.0 / tube, TAU * place.x * length);
                Profile { place, normal, v, length, curvature, area }
            }
        }
    }

    /// `unit` is the ray's direction, and `start` its closest point to the centre.
    fn cross(self, start: DVec3, unit: DVec3, mut crossing: impl FnMut(f64, bool)) {
        let (flat_start, flat_unit) = (start.with_y(0.0), unit.with_y(0.0));
        // The squared distance from the axis is a t² + 2 b t + c.
        let (a, b, c) =
            (flat_unit.length_squared(), flat_unit.dot(flat_start), flat_start.length_squared());
        match self {
            Self::Annulus { y, inner, outer, up } => {
                let t = (y - start.y) / unit.y;
                if (inner..=outer * OVERLAP).contains(&(flat_start + flat_unit * t).length()) {
                    crossing(t, unit.y * up > 0.0);
                }
            }
            Self::Frustum { middle, slope, half_height } => {
                let (radius, growth) = (middle + slope * start.y, slope * unit.y);
                let both =
                    roots::quadratic(a - growth * growth, b - growth * radius, c - radius * radius);
                for (t, leaves) in both.into_iter().zip([false, true]) {
                    if (start.y + unit.y * t).abs() <= half_height * OVERLAP {
                        crossing(t, leaves);
                    }
                }
            }
            Self::Sphere { radius } => {
                let squared = radius * radius - start.length_squared();
                if squared > 0.0 {
                    crossing(-squared.sqrt(), false);
                    crossing(squared.sqrt(), true);
                }
            }
            Self::Torus { radius, tube } => {
                let within_bound =
                    (radius + tube) * (radius + tube) * 1.01 - start.length_squared();
                if within_bound > 0.0 {
                    let k = start.length_squared() + radius * radius - tube * tube;
                    let scale = 4.0 * radius * radius;
                    let terms = [2.0 * k - scale * a, -2.0 * scale * b, k * k - scale * c];
                    roots::quartic(terms, within_bound.sqrt(), crossing);
                }
            }
        }
    }
}

impl Procedural for AnalyticShape {
    fn cross(
        &self,
        origin: [f64; 3],
        direction: [f64; 3],
        crossing: &mut dyn FnMut(f64, u32, bool),
    ) {
        let (origin, inverse_length) = (DVec3::from(origin), DVec3::from(direction).length_recip());
        let unit = DVec3::from(direction) * inverse_length;
        // Starting near the shape keeps the coefficients small, however far away the ray starts.
        let closest = -origin.dot(unit);
        for (index, piece) in (0..).zip(&self.pieces) {
            piece.cross(origin + unit * closest, unit, |t, is_behind| {
                crossing((closest + t) * inverse_length, index, is_behind);
            });
        }
    }
}
