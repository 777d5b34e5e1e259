//! Displacement mapping: subdivides triangles, and moves their vertices by a height map.

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_base::{Result, bail, bail_if};

use crate::{Attribute, Geometry, Map, Topology, normals, tangents};

#[derive(Clone, Debug)]
pub struct Displacement {
    pub map: Map,
    /// How far white moves a vertex along its normal, in the geometry's own units.
    pub height: f32,
    /// How often each triangle is split into four.
    pub subdivisions: u32,
}

impl Displacement {
    pub const MAX_SUBDIVISIONS: u32 = 10;
    /// Some 400 MB of vertices.
    pub const MAX_TRIANGLES: usize = 1 << 23;

    /// The geometry subdivided and displaced, with normals and tangents that suit its new shape.
    pub fn apply(&self, geometry: &Geometry) -> Result<Geometry> {
        let Self { map, subdivisions, .. } = self;
        if geometry.topology != Topology::Triangles || geometry.uvs[map.uv_set].is_none() {
            bail!("only triangles with texture coordinates can be displaced");
        }
        let (triangles, most) = (geometry.indices.len() / 3, Self::MAX_TRIANGLES);
        if *subdivisions > 0 && triangles > most >> (2 * subdivisions).min(31) {
            bail!(
                "{subdivisions} subdivisions of {triangles} triangles would make more than {most}"
            );
        }
        let plain = Geometry { tangents: None, ..geometry.clone() };
        let mut fine = (0..*subdivisions).fold(plain, |coarse, _| subdivide(&coarse));
        let welded = fine.welded();
        fine.positions = self.moved_positions(&fine, &welded)?;
        let fine = with_new_normals(&fine, &welded);
        Ok(if geometry.tangents.is_some() { tangents::generate(fine, 0) } else { fine })
    }

    /// Vertices with the same position move alike, so that seams and creases do not crack.
    fn moved_positions(&self, geometry: &Geometry, welded: &[u32]) -> Result<Attribute> {
        let Self { map, height, .. } = self;
        let normals: &[Vec3] = floats(&geometry.normals);
        let uvs: &[Vec2] = floats(&geometry.uvs[map.uv_set]);
        let height_at =
            |&uv| map.bitmap.height_at(map.map_from_uv.transform_point2(uv), map.sampler);
        let heights: Vec<_> = uvs.par_iter().map(height_at).collect();

        let mut sums = vec![(Vec3::ZERO, 0.0, 0.0); welded.len()];
        for ((&first, &normal), level) in welded.iter().zip(normals).zip(heights) {
            let (direction, total, count) = &mut sums[first as usize];
            (*direction, *total, *count) = (*direction + normal, *total + level, *count + 1.0);
        }
        let moved = geometry.points().iter().zip(welded).map(|(point, &first)| {
            let (direction, total, count) = sums[first as usize];
            point + direction.normalize_or_zero() * (height * total / count)
        });
        let positions: Vec<f32> = moved.flat_map(|point| point.to_array()).collect();
        let is_finite = positions.iter().all(|coordinate| coordinate.is_finite());
        bail_if!(!is_finite, "a displacement of {height} is too large");
        Ok(positions.into())
    }
}

fn floats<T: bytemuck::Pod>(attribute: &Option<Attribute>) -> &[T] {
    attribute.as_ref().map_or(&[], |values| bytemuck::cast_slice(values))
}

/// Midpoint subdivision: each triangle becomes four.
fn subdivide(coarse: &Geometry) -> Geometry {
    let (mut edges, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut middle = |from: u32, to: u32| {
        *numbers.entry([from.min(to), from.max(to)]).or_insert_with(|| {
            edges.push([from as usize, to as usize]);
            (coarse.points().len() + edges.len() - 1) as u32
        })
    };
    let mut indices = Vec::with_capacity(4 * coarse.indices.len());
    for &[a, b, c] in coarse.indices.as_chunks().0 {
        let [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
        indices.extend([a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca]);
    }
    let with_midpoints = |values: &Attribute, width: usize| -> Attribute {
        let mean = |[from, to]: [usize; 2], part| {
            0.5 * values[from * width + part] + 0.5 * values[to * width + part]
        };
        let middles = edges.iter().flat_map(|&edge| (0..width).map(move |part| mean(edge, part)));
        values.iter().copied().chain(middles).collect::<Vec<_>>().into()
    };
    let refine = |values: &Option<Attribute>, width| Some(with_midpoints(values.as_ref()?, width));
    Geometry {
        indices: indices.into(),
        positions: with_midpoints(&coarse.positions, 3),
        normals: refine(&coarse.normals, 3),
        uvs: coarse.uvs.each_ref().map(|uvs| refine(uvs, 2)),
        colors: refine(&coarse.colors, 4),
        ..coarse.clone()
    }
}

/// Smooth across the seams of texture coordinates, and sharp at creases.
fn with_new_normals(geometry: &Geometry, welded: &[u32]) -> Geometry {
    /// Wider than for a model's own creases, since a steep slope of a height map is not one.
    const CREASE_ANGLE: f32 = 75_f32.to_radians();

    let mut corners: Vec<_> =
        geometry.indices.iter().map(|&index| welded[index as usize]).collect();
    let found = normals::generate(geometry.points(), corners.as_chunks_mut().0, CREASE_ANGLE);
    let (split, labels) = geometry.split_by(corners);
    let normals: Vec<_> =
        labels.iter().flat_map(|&at| found.states[at as usize].to_array()).collect();
    Geometry { normals: Some(normals.into()), ..split }
}
