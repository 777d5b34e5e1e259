//! Generates or repairs a primitive's normals and tangents.

use glam::{DVec3, Vec3};
use twinframe_base::{Result, Shared};
use twinframe_scene::{Attribute, Deformation, Geometry, MorphTarget, Topology, tangents};

use super::budget::Budget;

/// A primitive without its material.
pub struct PrimitiveData {
    pub geometry: Shared<Geometry>,
    pub deformation: Shared<Deformation>,
    /// The number of joints that a skin must have for it.
    pub joints_needed: usize,
    /// The approximate size of a deformed copy.
    pub posed_bytes: usize,
}

/// Geometry and its deformation, whose vertices are renumbered together.
pub struct PrimitiveBuilder<'a> {
    pub geometry: Geometry,
    pub deformation: Deformation,
    pub budget: &'a Budget,
    pub warnings: &'a mut Vec<String>,
}

impl PrimitiveBuilder<'_> {
    /// Ensures normals, and tangents for a UV set if one is given.
    pub fn complete(mut self, tangent_set: Option<usize>) -> Result<PrimitiveData> {
        if 2 * self.geometry.indices.len() < self.geometry.points().len() {
            self.budget.spend(self.geometry.indices.len(), self.bytes_per_vertex())?;
            self.drop_unused_vertices();
        }
        self.complete_normals()?;
        tangent_set.map_or(Ok(()), |uv_set| self.complete_tangents(uv_set))?;
        Ok(self.finish())
    }

    fn complete_normals(&mut self) -> Result<()> {
        let geometry = &mut self.geometry;
        let is_surface = geometry.topology == Topology::Triangles;
        if let Some(normals) = &geometry.normals {
            let normals: &[Vec3] = bytemuck::cast_slice(normals);
            let missing = normals.iter().filter(|&&normal| normal == Vec3::ZERO).count();
            if missing == 0 {
                return Ok(());
            }
            self.warnings.push("has normals of no length; they are replaced".into());
            if missing < normals.len() {
                self.budget.spend(normals.len(), size_of::<DVec3>())?;
                geometry.normals = Some(fill_normals(geometry, normals));
                return Ok(());
            }
            (geometry.normals, geometry.tangents) = (None, None);
        }
        if is_surface {
            let bytes_per_corner = self.bytes_per_vertex() + size_of::<(u32, Vec3)>();
            self.budget.spend(self.geometry.indices.len(), bytes_per_corner)?;
            self.flatten();
        }
        Ok(())
    }

    fn complete_tangents(&mut self, uv_set: usize) -> Result<()> {
        let geometry = &mut self.geometry;
        if let (Some(tangents), Some(normals)) = (&geometry.tangents, &geometry.normals) {
            let missing = tangents.as_chunks().0.iter().filter(|it| is_missing(it)).count();
            if missing == 0 {
                return Ok(());
            }
            // A few are what exporters leave where texture coordinates have no area.
            if 2 * missing < geometry.points().len() {
                self.budget.spend(tangents.len(), size_of::<f32>())?;
                geometry.tangents = Some(fill_tangents(tangents, normals));
                return Ok(());
            }
            geometry.tangents = None;
            self.warnings.push("has tangents of no length; they are replaced".into());
        }
        // At worst every corner becomes a vertex.
        let bytes_per_corner = self.bytes_per_vertex() + size_of::<[f32; 4]>();
        self.budget.spend(self.geometry.indices.len(), bytes_per_corner)?;
        let (geometry, origins) = tangents::generate_with_origins(self.geometry.clone(), uv_set);
        self.geometry = geometry;
        if let Some(origins) = origins {
            self.deformation = self.deformation.gather(&origins);
        }
        Ok(())
    }

    fn bytes_per_vertex(&self) -> usize {
        let Geometry { positions, normals, tangents, uvs: [uv0, uv1], colors, .. } = &self.geometry;
        let offsets = self.deformation.targets.iter().flat_map(|target| {
            let MorphTarget { positions, normals, tangents, uvs: [uv0, uv1], colors } = target;
            [positions, normals, tangents, uv0, uv1, colors]
        });
        let optional = [normals, tangents, uv0, uv1, colors].into_iter().chain(offsets).flatten();
        let floats: usize = optional.chain([positions]).map(|values| values.len()).sum();
        (floats / self.geometry.points().len() + 8 * self.deformation.influences.len())
            * size_of::<f32>()
    }

    /// Thousands of primitives may index one vast array, and none should pay for all of it.
    fn drop_unused_vertices(&mut self) {
        let (geometry, origins) = self.geometry.split_by(self.geometry.indices.iter().copied());
        (self.geometry, self.deformation) = (geometry, self.deformation.gather(&origins));
    }

    /// Flat shading: gives each triangle its own vertices, with the face's normal.
    fn flatten(&mut self) {
        let origins = self.geometry.indices.clone();
        if !origins.iter().copied().eq(0..self.geometry.points().len() as u32) {
            self.geometry = self.geometry.gather(&origins, (0..origins.len() as u32).collect());
            self.deformation = self.deformation.gather(&origins);
        }
        self.geometry.normals = Some(self.geometry.face_normals());
        self.deformation.flat = true;
    }

    fn finish(self) -> PrimitiveData {
        let pairs =
            self.deformation.influences.iter().flat_map(|set| set.joints.iter().zip(&*set.weights));
        let joints = pairs.filter(|(_, weight)| **weight > 0.0).map(|(&joint, _)| joint as usize);
        PrimitiveData {
            joints_needed: joints.max().map_or(0, |joint| joint.saturating_add(1)),
            posed_bytes: size_of::<[Vec3; 3]>() * self.geometry.points().len(),
            geometry: self.geometry.into(),
            deformation: self.deformation.into(),
        }
    }
}

/// Replaces each zero by the mean of the faces around its vertex, weighted by their areas.
fn fill_normals(geometry: &Geometry, normals: &[Vec3]) -> Attribute {
    let sums = geometry.area_normals(|vertex| vertex);
    let fill = |(&normal, sum): (&Vec3, DVec3)| match normal {
        Vec3::ZERO => sum.normalize_or(DVec3::Z).as_vec3().to_array(),
        _ => normal.to_array(),
    };
    normals.iter().zip(sums).flat_map(fill).collect::<Vec<_>>().into()
}

fn fill_tangents(tangents: &[f32], normals: &[f32]) -> Attribute {
    let mut tangents = tangents.to_vec();
    for (tangent, normal) in tangents.as_chunks_mut().0.iter_mut().zip(normals.as_chunks().0) {
        if is_missing(tangent) {
            Vec3::from_array(*normal).any_orthonormal_vector().write_to_slice(tangent);
        }
    }
    tangents.into()
}

fn is_missing(tangent: &[f32; 4]) -> bool {
    Vec3::from_slice(tangent) == Vec3::ZERO
}
