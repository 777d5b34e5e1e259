//! Meshes whose vertices the caller can replace.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use glam::{DVec3, Vec3};
use twinframe_base::{Result, Shared, bail};

use crate::Geometry;

/// The geometry of each part, and the origin of their positions.
pub type BuiltParts = (Vec<Shared<Geometry>>, DVec3);

/// A mesh without its positions and normals.
pub trait MeshTemplate: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// With no `normals`, it generates them.
    fn build(&self, vertices: &[DVec3], normals: &[Vec3]) -> Result<BuiltParts>;
}

/// A template with vertices, and what it built from them.
#[derive(Debug)]
pub struct DeformableMesh {
    pub template: Arc<dyn MeshTemplate>,
    pub vertices: Vec<DVec3>,
    pub geometries: Vec<Shared<Geometry>>,
    pub origin: DVec3,
}

impl DeformableMesh {
    /// `vertices` must be as many as the template expects.
    pub fn new(
        template: Arc<dyn MeshTemplate>,
        vertices: &[[f64; 3]],
        normals: &[[f32; 3]],
    ) -> Result<Self> {
        let overflows = |&vertex: &[f64; 3]| !DVec3::from(vertex).as_vec3().is_finite();
        if let Some(index) = vertices.iter().position(overflows) {
            bail!("vertex {index} must be finite, not {:?}", vertices[index]);
        }
        if !normals.is_empty() && normals.len() != vertices.len() {
            bail!("there are {} normals for {} vertices", normals.len(), vertices.len());
        }
        let vertices = bytemuck::cast_slice(vertices).to_vec();
        let (geometries, origin) = template.build(&vertices, bytemuck::cast_slice(normals))?;
        Ok(Self { template, vertices, geometries, origin })
    }
}
