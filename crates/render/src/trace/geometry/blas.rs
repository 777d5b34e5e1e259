//! Builds bottom-level BVHs (BLASes), and keeps them between pictures.

use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;
use twinframe_base::{Cache, Cached, Identity, Shared};
use twinframe_scene::Geometry;
use twinframe_simd::trace::{Blas, Triangle};

use super::point::Transform;

/// A mesh of a BLAS, with the transform and the flags that are baked into its triangles.
pub type Part<'a> = (&'a Shared<Geometry>, Transform, u32);

/// Whether it is instanced, and each part's mesh and flags.
type Key = (bool, Vec<(Identity<Geometry>, u32)>);

/// The parts' transforms are in the value. So when a node or the origin moves, the new BLAS replaces
/// the old one, and an animation does not fill the cache.
#[derive(Default)]
pub struct BlasCache(pub Cache<Key, (Vec<DAffine3>, Arc<Blas>)>);

impl BlasCache {
    pub fn get(&mut self, parts: &[Part], is_instanced: bool) -> Arc<Blas> {
        let key = (is_instanced, parts.iter().map(|part| (part.0.identity(), part.2)).collect());
        let transforms: Vec<_> = parts.iter().map(|part| part.1.world_from_object).collect();
        if self.0.get(&key).is_some_and(|(built_for, _)| *built_for != transforms) {
            self.0.remove(&key);
        }
        let build = || {
            let blas = Blas::new(&parts.par_iter().flat_map_iter(triangles).collect::<Vec<_>>());
            let bytes = blas.bytes();
            let entry = Cached::new((transforms, Arc::new(blas)), bytes);
            parts.iter().fold(entry, |entry, part| entry.source(part.0))
        };
        self.0.get_or_make(key, build).1.clone()
    }
}

fn triangles(&(geometry, transform, flags): &Part) -> impl Iterator<Item = Triangle> {
    geometry.indices.as_chunks().0.iter().map(move |&[a, b, c]: &[u32; 3]| {
        let corners =
            (if transform.flips_winding() { [a, c, b] } else { [a, b, c] }).map(|index| {
                let corner = geometry.points()[index as usize].as_dvec3();
                transform.world_from_object.transform_point3(corner).as_vec3().into()
            });
        Triangle { corners, flags }
    })
}
