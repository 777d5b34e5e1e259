//! Converts per-corner attributes to per-vertex ones, and generates missing normals.

use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;
use twinframe_scene::normals::split::{self, MergeRule, Split};
use twinframe_scene::normals::{self, CREASE_ANGLE};

use super::{Channel, GRAIN, RawMesh};

/// Afterwards all channels share one index, and every vertex of a triangle has a unit normal.
pub fn unify_indices(mesh: &mut RawMesh) {
    if mesh.normals.values.is_empty() {
        let mut triangles = std::mem::take(&mut mesh.triangles);
        let generated = generate_normals(mesh, &mut triangles);
        mesh.triangles = triangles;
        mesh.normals = Channel::default();
        mesh.copy_vertices(&generated.originals);
        mesh.normals = Channel::by_vertex(generated.states);
    } else {
        repair_normals(mesh);
    }
    if mesh.normals.corners.is_none() && mesh.uvs.corners.is_none() && mesh.colors.corners.is_none()
    {
        return;
    }
    let rule = SameValues { normals: &mesh.normals, uvs: &mesh.uvs, colors: &mesh.colors };
    let Split { states, originals } =
        split::split(&mut mesh.triangles, mesh.positions.len(), &rule);
    mesh.copy_vertices(&originals);
    mesh.normals.make_per_vertex(&states, 0, Vec3::Z);
    mesh.uvs.make_per_vertex(&states, 1, Vec2::NAN);
    mesh.colors.make_per_vertex(&states, 2, Vec4::NAN);
}

fn generate_normals(mesh: &RawMesh, triangles: &mut [[u32; 3]]) -> Split<Vec3> {
    if mesh.smoothing.is_empty() {
        normals::generate(&mesh.positions, triangles, CREASE_ANGLE)
    } else {
        normals::generate_in_groups(&mesh.positions, triangles, &mesh.smoothing)
    }
}

/// Normalises the file's normals, and generates one for each corner whose own is absent or zero.
fn repair_normals(mesh: &mut RawMesh) {
    let normals = mesh.normals.values.par_iter_mut().with_min_len(GRAIN);
    normals.for_each(|normal| *normal = normal.normalize_or_zero());
    let values = &mesh.normals.values;
    let is_bad = |index: u32| values.get(index as usize).is_none_or(|&normal| normal == Vec3::ZERO);
    let corners = mesh.normals.corners.as_ref().unwrap_or(&mesh.triangles);
    let blocks = corners.as_flattened().par_chunks(GRAIN);
    if !blocks.any(|block| block.iter().copied().any(is_bad)) {
        return;
    }
    let mut repaired = mesh.triangles.clone();
    let generated = generate_normals(mesh, &mut repaired);
    for (repaired, &own) in repaired.as_flattened_mut().iter_mut().zip(corners.as_flattened()) {
        *repaired = if is_bad(own) { *repaired + values.len() as u32 } else { own };
    }
    mesh.normals.values.extend(generated.states);
    mesh.normals.corners = Some(repaired);
}

impl RawMesh {
    /// Appends a copy of each of these vertices.
    pub fn copy_vertices(&mut self, originals: &[u32]) {
        split::extend(&mut self.positions, originals);
        self.normals.copy_vertices(originals);
        self.uvs.copy_vertices(originals);
        self.colors.copy_vertices(originals);
    }
}

/// The indices of a normal, a uv and a colour, then 1. All zeros is a vertex with no corner yet.
type Key = [u32; 4];

impl<T: Copy + PartialEq + Send + Sync> Channel<T> {
    fn copy_vertices(&mut self, originals: &[u32]) {
        if !self.vertex_values().is_empty() {
            split::extend(&mut self.values, originals);
        }
    }

    fn indices(&self, triangle: usize) -> [u32; 3] {
        self.corners.as_ref().map_or([0; 3], |corners| corners[triangle])
    }

    /// Compares values as well as indices, because many exporters write a value for each corner.
    fn is_same(&self, a: u32, b: u32) -> bool {
        a == b || self.values.get(a as usize) == self.values.get(b as usize)
    }

    fn make_per_vertex(&mut self, keys: &[Key], place: usize, absent: T) {
        if self.corners.take().is_some() {
            let value = |key: &Key| self.values.get(key[place] as usize).copied().unwrap_or(absent);
            self.values = keys.par_iter().with_min_len(GRAIN).map(value).collect();
        }
    }
}

struct SameValues<'a> {
    normals: &'a Channel<Vec3>,
    uvs: &'a Channel<Vec2>,
    colors: &'a Channel<Vec4>,
}

impl MergeRule for SameValues<'_> {
    type Corner = Key;
    type State = Key;

    #[inline]
    fn corners(&self, triangle: usize, _: [u32; 3]) -> [Key; 3] {
        let normals = self.normals.indices(triangle);
        let (uvs, colors) = (self.uvs.indices(triangle), self.colors.indices(triangle));
        std::array::from_fn(|corner| [normals[corner], uvs[corner], colors[corner], 1])
    }

    #[inline]
    fn join(&self, vertex: &mut Key, corner: &Key) -> bool {
        if vertex[3] == 0 {
            *vertex = *corner;
            return true;
        }
        self.normals.is_same(vertex[0], corner[0])
            && self.uvs.is_same(vertex[1], corner[1])
            && self.colors.is_same(vertex[2], corner[2])
    }
}
