//! Holds packet and stream traversal to a plain search in doubles, and to each other.

use std::array::from_fn;
use std::sync::Arc;

use fastrand::Rng;
use twinframe_simd::Isa;
use twinframe_simd::trace::{
    Aabb, Blas, Hit, Instance, Primitives, Query, Ray, Tlas, Triangle, flags,
};

type Vector = [f64; 3];

fn minus(a: Vector, b: Vector) -> Vector {
    from_fn(|axis| a[axis] - b[axis])
}

fn volume(a: Vector, b: Vector, c: Vector) -> f64 {
    (0..3).map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])).sum()
}

/// The distance, and whether it is from behind.
fn crossing(ray: &Ray, triangle: &Triangle) -> Option<(f64, bool)> {
    let direction = ray.direction.map(f64::from);
    let [a, b, c] =
        triangle.corners.map(|corner| minus(corner.map(f64::from), ray.origin.map(f64::from)));
    let areas = [volume(direction, b, c), volume(direction, c, a), volume(direction, a, b)];
    let whole: f64 = areas.iter().sum();
    let distance = volume(a, b, c) / whole;
    let is_hit = areas.iter().all(|area| area / whole >= 0.0)
        && (ray.near.into()..ray.far.into()).contains(&distance);
    is_hit.then_some((distance, whole > 0.0))
}

fn point(random: &mut Rng, size: f32) -> [f32; 3] {
    from_fn(|_| size * (2.0 * random.f32() - 1.0))
}

fn soup(random: &mut Rng, count: usize) -> Vec<Triangle> {
    let mut triangle = || {
        let (centre, size) = (point(random, 1.0), 0.02 + 0.4 * random.f32() * random.f32());
        let corners =
            from_fn(|_| point(random, size)).map(|way| from_fn(|axis| centre[axis] + way[axis]));
        Triangle {
            corners,
            flags: [0, 0, flags::ONE_SIDED, flags::CASTS_NO_SHADOW][random.usize(..4)],
        }
    };
    (0..count).map(|_| triangle()).collect()
}

/// The mesh, moved along X by each of some steps.
fn tlas(triangles: &[Triangle], steps: &[f32]) -> Tlas {
    let mesh = Arc::new(Blas::new(triangles));
    let object = |&step: &f32| Instance {
        primitives: Primitives::Triangles(mesh.clone()),
        object_from_world: (step != 0.0).then(|| {
            [[1.0, 0.0, 0.0, -f64::from(step)], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]]
        }),
        bounds: Aabb::around(mesh.bounds().corners().map(|[x, y, z]| [x + step, y, z])),
        flags: 0,
    };
    Tlas::new(steps.iter().map(object).collect())
}

/// What every instruction set finds, both ways. They must agree on each distance.
fn trace(tlas: &Tlas, query: Query, rays: &[Ray]) -> Vec<Hit> {
    let mut found = Vec::new();
    for token in Isa::ALL.into_iter().filter_map(Isa::token) {
        for way in [Tlas::trace, Tlas::trace_coherent] {
            let mut hits = vec![Hit::NONE; rays.len()];
            way(tlas, token, query, rays, &mut hits);
            found.push(hits);
        }
    }
    assert!(found.chunks(2).all(|of_set| of_set == &found[..2]), "instruction sets differ");
    for (alone, in_packet) in found[0].iter().zip(&found[1]) {
        let is_same = alone.distance == in_packet.distance
            || (alone.distance / in_packet.distance - 1.0).abs() < 1e-6;
        assert!(is_same, "{alone:?} alone, but {in_packet:?} in a packet");
    }
    found.swap_remove(0)
}

#[test]
fn rays_hit_what_a_plain_search_finds() {
    let random = &mut Rng::with_seed(1);
    for (count, steps) in
        [(0, &[0.0][..]), (1, &[0.0]), (9, &[0.5]), (900, &[0.0]), (300, &[0.0, 0.75, -1.5])]
    {
        let triangles = soup(random, count);
        // Narrow packets, then rays with nothing in common, some of them along an axis.
        let mut rays = Vec::new();
        for spread in [0.01, 0.01, 0.05, 0.05, 0.2, 1.0, 1.0] {
            let (origin, way) = (point(random, 1.0), point(random, 1.0));
            for index in 0..61 + random.usize(..6) {
                let [origin, mut direction] = [origin, way].map(|mean| {
                    let offset = point(random, spread);
                    from_fn(|axis| mean[axis] + offset[axis])
                });
                if spread == 1.0 && index % 4 == 0 {
                    (direction[index % 3], direction[(index + 1) % 3]) = (0.0, -0.0);
                }
                rays.push(Ray {
                    origin,
                    near: 0.1 * random.f32(),
                    direction,
                    far: 3.0 * random.f32(),
                });
            }
        }
        let tlas = tlas(&triangles, steps);
        for query in [Query::Nearest, Query::Camera, Query::Shadow] {
            for (ray, hit) in rays.iter().zip(trace(&tlas, query, &rays)) {
                let candidates = (0..).zip(steps).flat_map(|(object, step)| {
                    let moved = Ray {
                        origin: [ray.origin[0] - step, ray.origin[1], ray.origin[2]],
                        ..*ray
                    };
                    (0..).zip(&triangles).filter_map(move |(index, triangle)| {
                        let (distance, is_behind) = crossing(&moved, triangle)?;
                        let is_hidden = match query {
                            Query::Camera => is_behind && triangle.flags == flags::ONE_SIDED,
                            Query::Shadow => triangle.flags == flags::CASTS_NO_SHADOW,
                            Query::Nearest => false,
                        };
                        (!is_hidden).then_some((distance, object, index))
                    })
                });
                match candidates.min_by(|a, b| a.0.total_cmp(&b.0)) {
                    None => assert!(hit.is_miss(), "{hit:?}"),
                    Some(_) if query == Query::Shadow => assert!(hit.is_blocked(), "{hit:?}"),
                    Some((distance, object, primitive)) => {
                        assert_eq!((hit.instance, hit.primitive), (object, primitive));
                        assert!((f64::from(hit.distance) - distance).abs() < 1e-4);
                    }
                }
            }
        }
    }
}

#[test]
fn no_ray_slips_out_of_a_closed_mesh() {
    let random = &mut Rng::with_seed(2);
    for (size, distance) in [(1e-9, 0.0), (1.0, 0.0), (1.0, 3000.0), (1e9, 1e10)] {
        const STEPS: usize = 12;
        let radii: Vec<_> = (0..STEPS * STEPS).map(|_| size * (1.0 + 0.1 * random.f32())).collect();
        let vertex = |round: usize, down: usize| {
            let is_pole = down.is_multiple_of(STEPS);
            let radius = if is_pole { size } else { radii[down * STEPS + round % STEPS] };
            let angle = |step: usize| std::f32::consts::PI * step as f32 / STEPS as f32;
            let ((x, z), (girth, y)) =
                (libm::sincosf(2.0 * angle(round % STEPS)), libm::sincosf(angle(down)));
            let girth = if is_pole { 0.0 } else { girth };
            [x * girth, y, z * girth].map(|unit| distance + radius * unit)
        };
        let mut triangles = Vec::new();
        for (u, v) in (0..STEPS * STEPS).map(|cell| (cell % STEPS, cell / STEPS)) {
            let [a, b, c, d] =
                [vertex(u, v), vertex(u + 1, v), vertex(u + 1, v + 1), vertex(u, v + 1)];
            triangles.extend([[a, b, c], [a, c, d]].map(|corners| Triangle { corners, flags: 0 }));
        }
        // Straight at every corner, and at points of every edge.
        let mut rays = Vec::new();
        for Triangle { corners: [a, b, _], .. } in &triangles {
            for share in [0.0, 0.5, random.f32(), random.f32()] {
                let origin = point(random, if share == 0.5 { 0.0 } else { 0.1 * size })
                    .map(|at| at + distance);
                let direction =
                    from_fn(|axis| (a[axis] + share * (b[axis] - a[axis]) - origin[axis]) / size);
                rays.push(Ray { origin, near: 0.0, direction, far: 1e30 });
            }
        }
        let hits = trace(&tlas(&triangles, &[0.0]), Query::Shadow, &rays);
        assert_eq!(
            hits.iter().filter(|hit| hit.is_miss()).count(),
            0,
            "at size {size}, {distance} away"
        );
    }
}

#[test]
fn triangles_that_defeat_the_heuristic_still_make_a_tree() {
    let at =
        |z: f32| Triangle { corners: [[-1.0, -1.0, z], [1.0, -1.0, z], [0.0, 1.0, z]], flags: 0 };
    let coincident = vec![at(1.0); 5000];
    let ever_further = (0..5000).map(|step| at(libm::powf(1.012, step as f32))).collect();
    for triangles in [coincident, ever_further] {
        let ray = Ray { origin: [0.0; 3], near: 0.0, direction: [0.0, 0.0, 1.0], far: 1e30 };
        assert_eq!(trace(&tlas(&triangles, &[0.0]), Query::Nearest, &[ray])[0].distance, 1.0);
        assert!(Blas::new(&triangles).bytes() < 150 * triangles.len());
    }
}
