//! Tangents for meshes that an edit gives a normal map.

use std::fmt;

use rustc_hash::FxHashMap;
use twinframe_base::{Identity, Shared};

use crate::{Geometry, Node, Topology, tangents};

/// Geometry with tangents, and the old index of each vertex if some were split.
type Generated = (Shared<Geometry>, Option<Vec<u32>>);

/// Keyed by geometry and UV set, so that nodes which share a mesh go on sharing it.
#[derive(Clone, Default)]
pub struct TangentCache(FxHashMap<(Identity<Geometry>, usize), Shared<Generated>>);

impl TangentCache {
    /// Generates the tangents that the node's materials need and its geometry lacks.
    pub fn complete(&mut self, node: &mut Node) {
        for (index, part) in node.parts.iter_mut().enumerate() {
            if let Some(uv_set) = part.material.normal_uv_set()
                && let Geometry { topology: Topology::Triangles, tangents: None, uvs, .. } =
                    &*part.geometry
                && uvs[uv_set].is_some()
            {
                let (geometry, origins) = &*self.get(&part.geometry, uv_set);
                part.geometry = geometry.clone();
                if let (Some(rig), Some(origins)) = (&mut node.rig, origins) {
                    rig.deformations[index] = rig.deformations[index].gather(origins).into();
                }
            }
        }
    }

    fn get(&mut self, geometry: &Shared<Geometry>, uv_set: usize) -> Shared<Generated> {
        let key = (geometry.identity(), uv_set);
        // Sweeping only as the table doubles keeps the cost amortised.
        if self.0.len().is_power_of_two() && !self.0.contains_key(&key) {
            self.0.retain(|(source, _), _| source.is_alive());
        }
        let generate = || {
            let (new, origins) = tangents::generate_with_origins(Geometry::clone(geometry), uv_set);
            Shared::new((new.into(), origins))
        };
        self.0.entry(key).or_insert_with(generate).clone()
    }
}

impl fmt::Debug for TangentCache {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("TangentCache").finish_non_exhaustive()
    }
}
