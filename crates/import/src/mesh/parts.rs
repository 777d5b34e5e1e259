//! Splits a mesh into parts that hold only their own vertices, and adapts the material to each.

use bytemuck::Pod;
use glam::{Vec2, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_base::Shared;
use twinframe_scene::{AlphaMode, Attribute, Geometry, Material, Part, Slot, Topology, tangents};

use super::{ABSENT, Channel, GRAIN, RawMesh, colors};
use crate::source::Source;

/// How a part's vertex attributes alter its material.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Variant {
    without_maps: bool,
    has_colors: bool,
    is_translucent: bool,
}

pub struct PartBuilder<'a> {
    source: &'a Source,
    has_non_finite: bool,
    /// Each vertex's index in the part that is being extracted; all `ABSENT` between parts.
    numbers: Vec<u32>,
    variants: FxHashMap<(Shared<Material>, Variant), Shared<Material>>,
}

impl<'a> PartBuilder<'a> {
    pub fn new(source: &'a Source, has_non_finite: bool) -> Self {
        Self { source, has_non_finite, numbers: vec![], variants: FxHashMap::default() }
    }

    /// A part with only the vertices that `indices` use, if there is anything to draw.
    pub fn extract(
        &mut self,
        mesh: &RawMesh,
        topology: Topology,
        mut indices: Vec<u32>,
        material: &Shared<Material>,
    ) -> Option<Part> {
        if self.has_non_finite {
            let is_there = |&vertex: &u32| mesh.positions[vertex as usize].is_finite();
            let primitives = indices.chunks(topology.corners());
            indices = primitives.filter(|it| it.iter().all(is_there)).flatten().copied().collect();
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
        let vertices = RawMesh {
            positions: gather(&mesh.positions, &used),
            normals: Channel::by_vertex(gather(mesh.normals.vertex_values(), &used)),
            uvs: Channel::by_vertex(gather(mesh.uvs.vertex_values(), &used)),
            colors: Channel::by_vertex(gather(mesh.colors.vertex_values(), &used)),
            ..RawMesh::default()
        };
        Some(self.part(vertices, topology, indices, material))
    }

    /// A part with all the mesh's vertices. Its channels must be by vertex.
    pub fn part(
        &mut self,
        mesh: RawMesh,
        topology: Topology,
        indices: Vec<u32>,
        material: &Shared<Material>,
    ) -> Part {
        let (mut normals, mut uvs) = (mesh.normals.values, mesh.uvs.values);
        let (positions, mut colors) = (mesh.positions, mesh.colors.values);
        fill_missing(&mut uvs, |uv| uv.is_finite(), Vec2::ZERO);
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
        fill_missing(&mut colors, |color| color.is_finite(), colors::PLAIN);
        if topology != Topology::Triangles {
            normals.par_iter_mut().with_min_len(GRAIN).for_each(|n| *n = n.normalize_or_zero());
            fill_missing(&mut normals, |&normal| normal != Vec3::ZERO, Vec3::Y);
            // A scan's colours already hold its light.
            if topology == Topology::Lines || !colors.is_empty() {
                normals.clear();
            }
        }
        let is_translucent = colors.par_chunks(GRAIN).any(|some| some.iter().any(|c| c.w < 1.0));
        let variant = Variant { without_maps, has_colors: !colors.is_empty(), is_translucent };
        let material = self.variant(material, variant);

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

    fn variant(&mut self, material: &Shared<Material>, variant: Variant) -> Shared<Material> {
        if variant == Variant::default() {
            return material.clone();
        }
        let variants = self.variants.entry((material.clone(), variant)).or_insert_with(|| {
            let mut material = Material::clone(material);
            if variant.without_maps {
                material.maps.clear();
            }
            if variant.has_colors {
                material.base_color = colors::as_tint(material.base_color);
            }
            if variant.is_translucent {
                material.alpha_mode = AlphaMode::Blend;
            }
            material.into()
        });
        variants.clone()
    }
}

fn gather<T: Copy + Send + Sync>(values: &[T], used: &[u32]) -> Vec<T> {
    if values.is_empty() {
        return vec![];
    }
    used.par_iter().with_min_len(GRAIN).map(|&vertex| values[vertex as usize]).collect()
}

/// Replaces the invalid values, or drops the attribute if none is valid.
fn fill_missing<T: Copy + Send + Sync>(
    values: &mut Vec<T>,
    is_valid: impl Fn(&T) -> bool + Sync,
    filler: T,
) {
    let invalid = values.par_iter_mut().with_min_len(GRAIN).filter(|value| !is_valid(value));
    if invalid.map(|value| *value = filler).count() == values.len() {
        *values = vec![];
    }
}

fn attribute<T: Pod>(values: Vec<T>) -> Option<Attribute> {
    (!values.is_empty()).then(|| bytemuck::cast_vec::<T, f32>(values).into())
}
