//! Exact discs, spheres, cylinders, cones and tori, in doubles. Each is made of pieces that are
//! turned about the Y axis. Planes, polygons and boxes need nothing: their triangles are exact.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DVec2, DVec3, Vec2};
use twinframe_scene::Shape;
use twinframe_simd::trace::Exact;

use super::point::{Placement, Point};
use super::roots;

/// Pieces reach this much beyond their rims, so that no ray slips between two.
const OVERLAP: f64 = 1.0 + 1e-9;

pub struct Round {
    pieces: Vec<Piece>,
    /// Half the size of its box.
    pub extent: DVec3,
}

#[derive(Clone, Copy)]
enum Piece {
    /// `up` is 1 or -1: the way that it faces.
    Ring {
        y: f64,
        inner: f64,
        outer: f64,
        up: f64,
    },
    /// The side of a cone, whose radius is `middle + flare * y`.
    Band {
        middle: f64,
        flare: f64,
        half_height: f64,
    },
    Sphere {
        radius: f64,
    },
    Torus {
        radius: f64,
        tube: f64,
    },
}

/// A place on a piece's outline, as a distance from the axis and a height.
struct Profile {
    place: DVec2,
    normal: DVec2,
    v: f64,
    /// The length that a unit of v stands for.
    length: f64,
    curvature: f64,
    /// Of [`Round::draw`], for each unit of area.
    density: f64,
}

impl Round {
    pub fn of(shape: &Shape) -> Option<Self> {
        let ring = |y, inner, outer, up| Piece::Ring { y, inner, outer, up };
        let cone = |[bottom, top, height]: [f64; 3], capped: bool| {
            let (middle, half_height) = (0.5 * (bottom + top), 0.5 * height);
            let mut pieces =
                vec![Piece::Band { middle, flare: (top - bottom) / height, half_height }];
            let caps = [(top, 1.0), (bottom, -1.0)].into_iter().filter(|cap| capped && cap.0 > 0.0);
            pieces.extend(caps.map(|(radius, up)| ring(half_height * up, 0.0, radius, up)));
            (pieces, bottom.max(top), half_height)
        };
        let (pieces, radius, half_height) = match *shape {
            Shape::Plane { .. } | Shape::Polygon { .. } | Shape::Box { .. } => return None,
            Shape::Disc { radius, inner_radius } => {
                (vec![ring(0.0, inner_radius.into(), radius.into(), 1.0)], radius.into(), 0.0)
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

    pub fn pieces(&self) -> usize {
        self.pieces.len()
    }

    /// A point of a piece, in object space. All but a torus are covered evenly.
    pub fn draw(&self, piece: usize, random: Vec2) -> DVec3 {
        let share = f64::from(random.x);
        let between = |a: f64, b: f64| (a * a + share * (b * b - a * a)).sqrt();
        let place = match self.pieces[piece] {
            Piece::Ring { y, inner, outer, .. } => DVec2::new(between(inner, outer), y),
            Piece::Band { middle, flare, half_height } => {
                let bottom = middle - flare * half_height;
                let radius = between(bottom, middle + flare * half_height);
                let rise = share * 2.0 * middle / (bottom + radius);
                DVec2::new(radius, half_height * (2.0 * rise - 1.0))
            }
            Piece::Sphere { radius } => {
                DVec2::new(2.0 * (share - share * share).sqrt(), 2.0 * share - 1.0) * radius
            }
            Piece::Torus { radius, tube } => {
                DVec2::X * radius + DVec2::from_angle(TAU * share) * tube
            }
        };
        let round = DVec2::from_angle(TAU * f64::from(random.y)) * place.x;
        DVec3::new(round.x, place.y, round.y)
    }

    /// The point of a piece that is nearest to one in object space, which rounding has left near it.
    pub fn point(&self, piece: usize, near: DVec3, placement: &Placement) -> Point {
        let piece = self.pieces[piece];
        let outward = near.with_y(0.0).normalize_or(DVec3::Z);
        let profile = piece.profile(DVec2::new(near.dot(outward), near.y));
        let turned = |flat: DVec2| (outward * flat.x).with_y(flat.y);
        let (position, normal) = (turned(profile.place), turned(profile.normal));
        let (uv, across) = match piece {
            Piece::Ring { outer, up, .. } => (
                DVec2::new(position.x, position.z * up) / (2.0 * outer) + 0.5,
                DVec3::X * 2.0 * outer,
            ),
            _ => {
                let u = libm::atan2(outward.x, outward.z) / TAU + 0.5;
                let girth = TAU * profile.place.x.max(1e-9 * profile.length);
                (DVec2::new(u, profile.v), DVec3::Y.cross(outward) * girth)
            }
        };
        let down = across.normalize().cross(normal) * profile.length;

        let DAffine3 { matrix3, translation } = placement.world_from_object;
        let (offset, scaled_normal) = (matrix3 * position, placement.cofactors * normal);
        // Rays meet these in doubles, so only the point itself is rounded.
        let size = (matrix3.abs() * self.extent).max_element();
        let reach = (offset + translation).abs().max_element() + 1e-3 * size;
        let edges = [matrix3 * across, matrix3 * down];
        let mut point = Point::new(offset + translation, edges, [[Vec2::X, Vec2::Y]; 2], reach);
        point.face = scaled_normal.normalize().as_vec3();
        point.normal = point.face;
        let sign = if placement.is_mirrored { -1.0 } else { 1.0 };
        point.tangent = edges[0].normalize().as_vec3().extend(sign);
        point.uvs = [uv.as_vec2(); 2];
        point.curvature = (profile.curvature / scaled_normal.length().sqrt()) as f32;
        point.density = (profile.density / scaled_normal.length()) as f32;
        point
    }
}

impl Piece {
    fn profile(self, near: DVec2) -> Profile {
        match self {
            Self::Ring { y, inner, outer, up } => Profile {
                place: near.with_y(y),
                normal: DVec2::Y * up,
                v: 0.0,
                length: 2.0 * outer,
                curvature: 0.0,
                density: 1.0 / (PI * (outer * outer - inner * inner)),
            },
            Self::Band { middle, flare, half_height } => {
                let normal = DVec2::new(1.0, -flare).normalize();
                let (place, length) = (
                    near - normal * (near - DVec2::X * middle).dot(normal),
                    2.0 * half_height / normal.x,
                );
                let v = 0.5 - 0.5 * place.y / half_height;
                Profile {
                    place,
                    normal,
                    v,
                    length,
                    curvature: normal.x / middle,
                    density: 1.0 / (TAU * middle * length),
                }
            }
            Self::Sphere { radius } => {
                let normal = near.normalize_or(DVec2::X);
                let (v, density) =
                    (libm::atan2(normal.x, normal.y) / PI, 1.0 / (2.0 * TAU * radius * radius));
                Profile {
                    place: normal * radius,
                    normal,
                    v,
                    length: PI * radius,
                    curvature: 1.0 / radius,
                    density,
                }
            }
            Self::Torus { radius, tube } => {
                let normal = (near - DVec2::X * radius).normalize_or(DVec2::X);
                let (place, length) = (DVec2::X * radius + normal * tube, TAU * tube);
                let v = 0.5 - libm::atan2(normal.y, normal.x) / TAU;
                Profile {
                    place,
                    normal,
                    v,
                    length,
                    curvature: 1.0 / tube,
                    density: 1.0 / (TAU * place.x * length),
                }
            }
        }
    }

    /// `way` is a unit vector, and `start` the line's nearest point to the centre.
    fn cross(self, start: DVec3, way: DVec3, mut crossing: impl FnMut(f64, bool)) {
        let (flat_start, flat_way) = (start.with_y(0.0), way.with_y(0.0));
        // The squared distance from the axis is a t² + 2 b t + c.
        let (a, b, c) =
            (flat_way.length_squared(), flat_way.dot(flat_start), flat_start.length_squared());
        match self {
            Self::Ring { y, inner, outer, up } => {
                let t = (y - start.y) / way.y;
                if (inner..=outer * OVERLAP).contains(&(flat_start + flat_way * t).length()) {
                    crossing(t, way.y * up > 0.0);
                }
            }
            Self::Band { middle, flare, half_height } => {
                let (radius, growth) = (middle + flare * start.y, flare * way.y);
                let both =
                    roots::quadratic(a - growth * growth, b - growth * radius, c - radius * radius);
                for (t, leaves) in both.into_iter().zip([false, true]) {
                    if (start.y + way.y * t).abs() <= half_height * OVERLAP {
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

impl Exact for Round {
    fn cross(
        &self,
        origin: [f64; 3],
        direction: [f64; 3],
        crossing: &mut dyn FnMut(f64, u32, bool),
    ) {
        let (origin, pace) = (DVec3::from(origin), DVec3::from(direction).length_recip());
        let way = DVec3::from(direction) * pace;
        // Starting beside the shape keeps the polynomials' terms small, however far the ray comes.
        let approach = -origin.dot(way);
        for (index, piece) in (0..).zip(&self.pieces) {
            piece.cross(origin + way * approach, way, |t, is_behind| {
                crossing((approach + t) * pace, index, is_behind);
            });
        }
    }
}
