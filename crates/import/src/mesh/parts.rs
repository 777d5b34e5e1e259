//! Cuts a mesh into parts that hold only their own vertices, and fits the material to each.

use bytemuck::Pod;
use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_base::Shared;
use twinframe_scene::{AlphaMode, Attribute, Geometry, Material, Part, Slot, Topology, tangents};

use super::{ABSENT, GRAIN, Mesh, colors};
use crate::source::Source;

/// Geometry whose attributes may still have gaps. An absent attribute is empty.
pub struct Vertices {
    topology: Topology,
    indices: Vec<u32>,
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    colors: Vec<Vec4>,
}

impl Vertices {
    pub fn all_of(mesh: Mesh) -> Self {
        Self {
            topology: Topology::Triangles,
            indices: mesh.triangles.into_flattened(),
            positions: mesh.positions,
            normals: mesh.normals.values,
            uvs: mesh.uvs.values,
            colors: mesh.colors.values,
        }
    }
}

/// What a part's vertices change about its material.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Fit {
    without_maps: bool,
    has_colors: bool,
    is_translucent: bool,
}

pub struct Cutter<'a> {
    source: &'a Source,
    has_gaps: bool,
    /// Each vertex's number in the part that is being cut; all `ABSENT` between parts.
    numbers: Vec<u32>,
    fitted: FxHashMap<(Shared<Material>, Fit), Shared<Material>>,
}

impl<'a> Cutter<'a> {
    pub fn new(source: &'a Source, has_gaps: bool) -> Self {
        Self { source, has_gaps, numbers: vec![], fitted: FxHashMap::default() }
    }

    /// Gathers the vertices that `indices` use, if there is anything to draw.
    pub fn cut(
        &mut self,
        mesh: &Mesh,
        topology: Topology,
        mut indices: Vec<u32>,
    ) -> Option<Vertices> {
        if self.has_gaps {
            let corners = match topology {
                Topology::Points => 1,
                Topology::Lines => 2,
                Topology::Triangles => 3,
            };
            let is_there = |&vertex: &u32| mesh.positions[vertex as usize].is_finite();
            let whole = indices.chunks(corners).filter(|primitive| primitive.iter().all(is_there));
            indices = whole.flatten().copied().collect();
        }
        if indices.is_empty() {
            return None;
        }
        self.numbers.resize(mesh.positions.len(), ABSENT);
        let mut used = vec![];
        for index in &mut indices {
            let number = &mut self.numbers[*index as usize];
            if *number == ABSENT {
                *number = used.len() as u32;
                used.push(*index);
            }
            *index = *number;
        }
        used.iter().for_each(|&vertex| self.numbers[vertex as usize] = ABSENT);
        Some(Vertices {
            topology,
            indices,
            positions: gather(&mesh.positions, &used),
            normals: gather(mesh.normals.vertex_values(), &used),
            uvs: gather(mesh.uvs.vertex_values(), &used),
            colors: gather(mesh.colors.vertex_values(), &used),
        })
    }

    pub fn part(&mut self, vertices: Vertices, material: &Shared<Material>) -> Part {
        let Vertices { topology, indices, positions, mut normals, mut uvs, mut colors } = vertices;
        fill_gaps(&mut uvs, |uv| uv.is_finite(), Vec2::ZERO);
        let without_maps = uvs.is_empty() && !material.maps.is_empty();
        if without_maps && topology == Topology::Triangles {
            self.source.warn(format!(
                "material \"{}\" has maps, but faces that use it have no texture coordinates",
                material.name
            ));
        }
        // Scanners write the same colours to both, and their product would be far too dark.
        if !without_maps && material.maps.contains_key(&Slot::BaseColor) {
            colors.clear();
        }
        fill_gaps(&mut colors, |color| color.is_finite(), colors::PLAIN);
        if topology != Topology::Triangles {
            normals.par_iter_mut().with_min_len(GRAIN).for_each(|n| *n = n.normalize_or_zero());
            fill_gaps(&mut normals, |&normal| normal != Vec3::ZERO, Vec3::Y);
            // A scan's colours already hold its light.
            if topology == Topology::Lines || !colors.is_empty() {
                normals.clear();
            }
        }
        let is_translucent = colors.par_chunks(GRAIN).any(|some| some.iter().any(|c| c.w < 1.0));
        let fit = Fit { without_maps, has_colors: !colors.is_empty(), is_translucent };
        let material = self.fit(material, fit);

        let mut geometry = Geometry::new(topology, indices, bytemuck::cast_vec(positions));
        geometry.normals = attribute(normals);
        geometry.uvs[0] = attribute(uvs);
        geometry.colors = attribute(colors);
        let needs_tangents = material.maps.contains_key(&Slot::Normal) || material.anisotropy > 0.0;
        if needs_tangents && topology == Topology::Triangles && geometry.uvs[0].is_some() {
            geometry = tangents::generate(geometry, 0);
        }
        Part::new(geometry, material)
    }

    fn fit(&mut self, material: &Shared<Material>, fit: Fit) -> Shared<Material> {
        if fit == Fit::default() {
            return material.clone();
        }
        let fitted = self.fitted.entry((material.clone(), fit)).or_insert_with(|| {
            let mut material = Material::clone(material);
            if fit.without_maps {
                material.maps.clear();
            }
            if fit.has_colors {
                material.base_color = colors::as_tint(material.base_color);
            }
            if fit.is_translucent {
                material.alpha_mode = AlphaMode::Blend;
            }
            material.into()
        });
        fitted.clone()
    }
}

fn gather<T: Copy + Send + Sync>(values: &[T], used: &[u32]) -> Vec<T> {
    if values.is_empty() {
        return vec![];
    }
    used.par_iter().with_min_len(GRAIN).map(|&vertex| values[vertex as usize]).collect()
}

/// Replaces the values that are not good, or drops them all if none is.
fn fill_gaps<T: Copy + Send + Sync>(
    values: &mut Vec<T>,
    is_good: impl Fn(&T) -> bool + Sync,
    filler: T,
) {
    let gaps = values.par_iter_mut().with_min_len(GRAIN).filter(|value| !is_good(value));
    if gaps.map(|value| *value = filler).count() == values.len() {
        *values = vec![];
    }
}

fn attribute<T: Pod>(values: Vec<T>) -> Option<Attribute> {
    (!values.is_empty()).then(|| bytemuck::cast_vec::<T, f32>(values).into())
}
