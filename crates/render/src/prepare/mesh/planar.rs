//! Finds the large planar surfaces of a geometry.

use glam::{DAffine3, DVec3, DVec4};
use rustc_hash::FxHashMap;
use twinframe_scene::{Bounds, Geometry, Topology};

use crate::space;

const MAX_SURFACES: usize = 16;

/// Of the geometry's area. The facets of a curved surface are smaller.
const MIN_SHARE: f64 = 0.01;

/// How far a vertex of a surface may be from its plane, as a share of the geometry's size.
const FLATNESS: f64 = 2e-4;

/// The triangles that lie in one plane and face one way, in object space.
pub struct PlanarSurface {
    normal: DVec3,
    point: DVec3,
    area: f64,
    bounds: Bounds,
}

struct Facet {
    corners: [DVec3; 3],
    normal: DVec3,
    area: f64,
}

/// With each comes its triangles and the others, unless it is the whole geometry.
pub fn find(geometry: &Geometry) -> Vec<(PlanarSurface, Option<[Geometry; 2]>)> {
    if geometry.topology != Topology::Triangles {
        return Vec::new();
    }
    let triangles = geometry.indices.as_chunks::<3>().0;
    let facet = |triangle: &[u32; 3]| {
        let corners @ [a, b, c] =
            triangle.map(|index| geometry.points()[index as usize].as_dvec3());
        let (normal, twice_area) = (b - a).cross(c - a).normalize_and_length();
        Facet { corners, normal, area: twice_area / 2.0 }
    };
    let points = geometry.points().iter().map(|point| point.as_dvec3());
    let tolerance = FLATNESS * space::diagonal(&points.fold(Bounds::EMPTY, Bounds::including));

    let mut surfaces: Vec<(PlanarSurface, _)> = Vec::new();
    for seed in seeds(triangles.iter().map(facet), tolerance) {
        let seed = facet(&triangles[seed]);
        if surfaces.iter().any(|(surface, _)| surface.holds(&seed, tolerance)) {
            continue;
        }
        let (normal, point) = (seed.normal, seed.corners[0]);
        let mut surface = PlanarSurface { normal, point, area: 0.0, bounds: Bounds::EMPTY };
        let (mut inside, mut others) = (Vec::new(), Vec::new());
        for triangle in triangles {
            let facet = facet(triangle);
            if surface.holds(&facet, tolerance) {
                surface.area += facet.area;
                surface.bounds = facet.corners.into_iter().fold(surface.bounds, Bounds::including);
                inside.extend(triangle);
            } else if facet.area > 0.0 {
                others.extend(triangle);
            }
        }
        let piece = |indices: Vec<u32>| Geometry { indices: indices.into(), ..geometry.clone() };
        surfaces.push((surface, (!others.is_empty()).then(|| [inside, others].map(piece))));
    }
    surfaces
}

/// The largest triangle of each of the planes that hold the most area.
fn seeds(facets: impl Iterator<Item = Facet>, tolerance: f64) -> Vec<usize> {
    #[derive(Default)]
    struct Tally {
        area: f64,
        largest_area: f64,
        largest: usize,
    }
    let (mut tallies, mut whole_area) = (FxHashMap::<_, Tally>::default(), 0.0);
    for (index, Facet { corners, normal, area }) in facets.enumerate().filter(|it| it.1.area > 0.0)
    {
        let rounded = (normal * 64.0).extend(normal.dot(corners[0]) / (8.0 * tolerance)).round();
        let tally = tallies.entry(rounded.to_array().map(|whole| whole as i64)).or_default();
        (tally.area, whole_area) = (tally.area + area, whole_area + area);
        if area > tally.largest_area {
            (tally.largest_area, tally.largest) = (area, index);
        }
    }
    let mut large: Vec<_> =
        tallies.into_values().filter(|tally| tally.area >= MIN_SHARE * whole_area).collect();
    large.sort_by(|a, b| b.area.total_cmp(&a.area).then(a.largest.cmp(&b.largest)));
    large.iter().take(MAX_SURFACES).map(|tally| tally.largest).collect()
}

impl PlanarSurface {
    fn holds(&self, facet: &Facet, tolerance: f64) -> bool {
        let is_close = |corner: &DVec3| self.normal.dot(corner - self.point).abs() <= tolerance;
        facet.area > 0.0
            && facet.normal.dot(self.normal) > 0.9
            && facet.corners.iter().all(is_close)
    }

    /// Its plane and its area in the world, unless it is scaled to nothing.
    pub fn placed(&self, world_from_object: DAffine3) -> Option<(DVec4, f64)> {
        let cofactors = space::cofactors(world_from_object.matrix3);
        let handedness = if world_from_object.matrix3.determinant() < 0.0 { -1.0 } else { 1.0 };
        let (normal, stretch) = (cofactors * self.normal * handedness).normalize_and_length();
        let point = world_from_object.transform_point3(self.point);
        (stretch > 0.0).then(|| (space::plane(normal, point), self.area * stretch))
    }

    /// Its bounds in the world.
    pub fn bounds(&self, world_from_object: DAffine3) -> Bounds {
        let corners = space::corners(self.bounds).map(|it| world_from_object.transform_point3(it));
        corners.into_iter().fold(Bounds::EMPTY, Bounds::including)
    }
}
