//! Places a camera so that the scene fills its picture.
//!
//! A frustum holds the scene when each of its four sides clears the vertex that reaches furthest
//! across it. So one visit to the vertices finds a handful that matter, and the rest is algebra.

use glam::{DMat3, DVec2, DVec3};

use crate::scene::{Bounds, Instance, Snapshot};

/// The share of the picture's width or height that the scene takes.
pub const FILL: f64 = 0.9;

/// Framing runs for every frame, so larger scenes are sampled down to this many vertices.
const VERTEX_BUDGET: usize = 16_384;

/// Fewer samples than this say less about an instance than its box does.
const FEWEST_SAMPLES: usize = 64;

/// The error that the margin absorbs, as a share of the scene's diagonal.
const TOLERANCE: f64 = 0.015;

/// The least room between the eye and the nearest vertex, as a share of the scene's diagonal.
const CLEARANCE: f64 = 0.05;

/// The eye for a perspective view.
pub fn perspective(scene: &Snapshot, view_from_world: DMat3, fov: f64, aspect: f64) -> DVec3 {
    let slopes = DVec2::new(aspect, 1.0) * libm::tan(fov / 2.0) * FILL;
    let outline = Outline::of(scene, view_from_world, slopes);
    // Where the two sides of this slope meet when they touch the scene: across the axis, and in z.
    let apex = |axis: usize, slope: f64| {
        let side = |sign: f64| outline.reach(DVec3::AXES[axis] * sign + DVec3::Z * slope);
        ((side(1.0) - side(-1.0)) / 2.0, (side(1.0) + side(-1.0)) / (2.0 * slope))
    };
    let clear = outline.reach(DVec3::Z) + CLEARANCE * outline.size;
    let z = apex(0, slopes.x).1.max(apex(1, slopes.y).1).max(clear);
    // The axis with room to spare is centred by the narrowest sides that still meet at the eye.
    let centred = |axis: usize| {
        let (mut narrow, mut wide) = (0.0, slopes[axis]);
        for _ in 0..20 {
            let slope = (narrow + wide) / 2.0;
            *(if apex(axis, slope).1 > z { &mut narrow } else { &mut wide }) = slope;
        }
        apex(axis, wide).0
    };
    outline.centre + view_from_world.transpose() * DVec3::new(centred(0), centred(1), z)
}

/// The eye, unless it is given, and the height for an orthographic view.
pub fn orthographic(
    scene: &Snapshot,
    view_from_world: DMat3,
    eye: Option<DVec3>,
    aspect: f64,
) -> (DVec3, f64) {
    let outline = Outline::of(scene, view_from_world, DVec2::ZERO);
    let high = DVec2::new(outline.reach(DVec3::X), outline.reach(DVec3::Y));
    let low = -DVec2::new(outline.reach(DVec3::NEG_X), outline.reach(DVec3::NEG_Y));
    let eye = eye.unwrap_or_else(|| {
        let offset = ((low + high) / 2.0).extend(outline.reach(DVec3::Z) + outline.size);
        outline.centre + view_from_world.transpose() * offset
    });
    let axis = (view_from_world * (eye - outline.centre)).truncate();
    let half = (high - axis).max(axis - low);
    (eye, (2.0 * half.y.max(half.x / aspect) / FILL).max(TOLERANCE * outline.size))
}

/// The points of a scene that reach furthest in a few directions.
struct Outline {
    /// Of the scene's box. The points are relative to it, and keep the world's axes.
    centre: DVec3,
    /// The diagonal of the scene's box; never 0.
    size: f64,
    view_from_world: DMat3,
    extremes: [Extreme; 9],
}

#[derive(Clone, Copy)]
struct Extreme {
    direction: DVec3,
    reach: f64,
    point: DVec3,
}

impl Outline {
    /// `slopes` are those of the frustum's sides, across and up.
    fn of(scene: &Snapshot, view_from_world: DMat3, slopes: DVec2) -> Self {
        let sides = |DVec2 { x, y }: DVec2| {
            [[1.0, 0.0, x], [-1.0, 0.0, x], [0.0, 1.0, y], [0.0, -1.0, y]].map(DVec3::from)
        };
        // The narrower sides find the points that centre the axis with room to spare.
        let ([a, b, c, d], [e, f, g, h]) = (sides(slopes), sides(slopes / 3.0));
        let extremes = [a, b, c, d, e, f, g, h, DVec3::Z].map(|direction| Extreme {
            direction: view_from_world.transpose() * direction,
            reach: f64::NEG_INFINITY,
            point: DVec3::ZERO,
        });

        let Bounds { min, max } = scene.bounds;
        let (centre, size) = match min.cmple(max).all() {
            true => ((min + max) / 2.0, min.distance(max)),
            false => (DVec3::ZERO, 0.0),
        };
        let mut outline = Self { centre, size, view_from_world, extremes };
        if size > 0.0 {
            outline.add_instances(&scene.instances);
        } else {
            // One point or none has no scale, so frame a unit box around it.
            outline.size = 1.0;
            outline.add_box(Bounds { min: centre - 0.5, max: centre + 0.5 });
        }
        outline
    }

    /// How far the scene reaches along a direction of view space.
    fn reach(&self, direction: DVec3) -> f64 {
        let direction = self.view_from_world.transpose() * direction;
        let reaches = self.extremes.iter().map(|extreme| extreme.point.dot(direction));
        reaches.fold(f64::NEG_INFINITY, f64::max)
    }

    fn add_instances(&mut self, instances: &[Instance]) {
        let tolerance = TOLERANCE * self.size;
        let is_large = |instance: &Instance| {
            (instance.bounds.max - instance.bounds.min).max_element() > tolerance
        };
        let samples = VERTEX_BUDGET / instances.iter().filter(|i| is_large(i)).count().max(1);
        for instance in instances.iter().filter(|i| i.bounds.min.x <= i.bounds.max.x) {
            let vertices = instance.geometry.points().len();
            if is_large(instance) && samples >= FEWEST_SAMPLES.min(vertices) {
                self.add_vertices(instance, samples.min(vertices));
            } else {
                self.add_box(instance.bounds);
            }
        }
    }

    fn add_vertices(&mut self, instance: &Instance, samples: usize) {
        let (points, bounds) = (instance.geometry.points(), instance.bounds);
        let stride = points.len() as f64 / samples as f64;
        let mut seen = Bounds::EMPTY;
        for sample in 0..samples {
            // Golden-ratio jitter keeps the samples out of step with the rows of a grid.
            let jitter = f64::from((sample as u32).wrapping_mul(0x9e37_79b9) >> 16) / 65_536.0;
            let point = points[((sample as f64 + jitter) * stride) as usize].as_dvec3();
            // Vertices that no primitive uses may lie outside the box.
            let point = instance.world_from_object.transform_point3(point);
            let point = point.max(bounds.min).min(bounds.max);
            seen = seen.including(point);
            for extreme in &mut self.extremes {
                extreme.offer(point - self.centre);
            }
        }
        // Some vertex touches each face of the box. Where the samples fall well short of a face
        // they have missed a mast or a base plate, so take in all that it could be.
        for axis in 0..3 {
            for (face, sampled) in [(bounds.min, seen.min), (bounds.max, seen.max)] {
                if (face[axis] - sampled[axis]).abs() > TOLERANCE * self.size {
                    let mut side = bounds;
                    (side.min[axis], side.max[axis]) = (face[axis], face[axis]);
                    self.add_box(side);
                }
            }
        }
    }

    fn add_box(&mut self, bounds: Bounds) {
        let (min, max) = (bounds.min - self.centre, bounds.max - self.centre);
        for extreme in &mut self.extremes {
            extreme.offer(DVec3::select(extreme.direction.cmpgt(DVec3::ZERO), max, min));
        }
    }
}

impl Extreme {
    fn offer(&mut self, point: DVec3) {
        let reach = point.dot(self.direction);
        if reach > self.reach {
            (self.reach, self.point) = (reach, point);
        }
    }
}
