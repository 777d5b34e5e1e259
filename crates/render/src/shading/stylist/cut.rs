//! The triangles that a material needs, made from those that the scene has.

use std::hash::{Hash, Hasher};

use glam::{Vec2, Vec3};
use twinframe_base::Result;
use twinframe_image::Wrap;
use twinframe_scene::technique::{Displacement, Shading, ShadingRate};
use twinframe_scene::{Geometry, Instance, Map, tangents};

/// The steps, in their order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Cut {
    projects_uvs: bool,
    displacement: Option<Keyed>,
    /// For this set of coordinates.
    tangents: Option<usize>,
    has_facets: bool,
}

/// A style's displacement, as a key.
#[derive(Clone)]
struct Keyed(Displacement);

impl Cut {
    /// `None` if the instance's triangles will do. The displacement's height is in world space.
    pub fn new(instance: &Instance, displacement: Option<&Displacement>) -> Option<Self> {
        let (geometry, technique) = (&instance.geometry, &instance.material.technique);
        let has_facets = technique.rate() == ShadingRate::Face;
        let has_grain = technique.shading == Shading::Ashikhmin
            && technique.shininess.is_some_and(|exponents| exponents.x != exponents.y)
            && geometry.uvs[0].is_some();
        let tangents =
            technique.bump.as_ref().map(|bump| bump.map.uv_set).or(has_grain.then_some(0));
        let reads_uvs = technique.bump.is_some()
            || displacement.is_some()
            || (technique.light_map.is_some() && geometry.uvs[1].is_none());
        let cut = Self {
            projects_uvs: reads_uvs && geometry.uvs[0].is_none(),
            displacement: displacement.map(|in_world| {
                Keyed(Displacement {
                    height: in_world.height / scale(instance),
                    ..in_world.clone()
                })
            }),
            tangents: tangents.filter(|_| geometry.tangents.is_none() && !has_facets),
            has_facets,
        };
        (cut != Self::default()).then_some(cut)
    }

    pub fn changes_form(&self) -> bool {
        self.displacement.is_some() || self.has_facets || self.projects_uvs
    }

    pub fn apply(&self, geometry: &Geometry) -> Result<Geometry> {
        let mut cut = if self.projects_uvs { with_box_uvs(geometry) } else { geometry.clone() };
        if let Some(Keyed(displacement)) = &self.displacement {
            let mut displacement = displacement.clone();
            if !tiles(&displacement.map, &cut) {
                // Or the vertices along one edge of a terrain would rise to meet the opposite one.
                displacement.map.sampler.wrap = [Wrap::ClampToEdge; 2];
            }
            cut = displacement.apply(&cut)?;
        }
        if let Some(uv_set) = self.tangents {
            cut = tangents::generate(cut, uv_set);
        }
        Ok(if self.has_facets { faceted(&cut) } else { cut })
    }
}

fn tiles(map: &Map, geometry: &Geometry) -> bool {
    let uvs: &[Vec2] =
        geometry.uvs[map.uv_set].as_ref().map_or(&[], |uvs| bytemuck::cast_slice(uvs));
    let off_centre = |&uv| (map.map_from_uv.transform_point2(uv) - 0.5).abs().max_element();
    uvs.iter().map(off_centre).any(|distance| distance > 0.501)
}

/// The mean scale, to 12 bits, so that instances which are only turned share their triangles.
fn scale(instance: &Instance) -> f32 {
    let axes = instance.world_from_object.matrix3;
    let mean = (axes.x_axis.length() + axes.y_axis.length() + axes.z_axis.length()) / 3.0;
    f32::from_bits(((mean as f32).to_bits() + 0x400) & !0x7ff)
}

/// Projects each triangle onto the side of the geometry's box that it faces most. The picture is
/// upright and not mirrored on each, and spans the longest side.
fn with_box_uvs(geometry: &Geometry) -> Geometry {
    let points = geometry.points();
    let corners = || geometry.indices.iter().map(|&index| points[index as usize]);
    let (min, max) = (corners().fold(Vec3::MAX, Vec3::min), corners().fold(Vec3::MIN, Vec3::max));
    let (centre, longest) = (min.midpoint(max), (max - min).max_element().max(f32::MIN_POSITIVE));

    let sides = geometry.indices.as_chunks().0.iter().flat_map(|&triangle| {
        let normal = geometry.face_normal(triangle).unwrap_or(Vec3::Z);
        let axis = normal.abs().max_position();
        [2 * axis as u32 + u32::from(normal[axis] < 0.0); 3]
    });
    let (mut split, sides) = geometry.split_by(sides);
    let uv = |(&point, side): (&Vec3, u32)| {
        let Vec3 { x, y, z } = (point - centre) / longest;
        let on_each = [[-z, -y], [z, -y], [x, z], [x, -z], [x, -y], [-x, -y]];
        (Vec2::from(on_each[side as usize]) + 0.5).to_array()
    };
    split.uvs[0] = Some(split.points().iter().zip(sides).flat_map(uv).collect::<Vec<_>>().into());
    split
}

/// Triangles that share no vertex, with their own normals, and their centres in place of tangents.
fn faceted(geometry: &Geometry) -> Geometry {
    let plain = Geometry { normals: None, tangents: None, ..geometry.clone() };
    let apart = plain.gather(&geometry.indices, (0..geometry.indices.len() as u32).collect());
    let centre = |&[a, b, c]: &[Vec3; 3]| [(a / 3.0 + b / 3.0 + c / 3.0).extend(1.0).to_array(); 3];
    let centres: Vec<_> = apart.points().as_chunks().0.iter().flat_map(centre).flatten().collect();
    Geometry { normals: Some(apart.face_normals()), tangents: Some(centres.into()), ..apart }
}

impl Keyed {
    /// A style's map differs from another's only by its bitmap and its scale.
    fn key(&self) -> impl Eq + Hash + use<> {
        let Displacement { map, height, subdivisions } = &self.0;
        let repeat = map.map_from_uv.matrix2.x_axis.x;
        (map.bitmap.clone(), repeat.to_bits(), height.to_bits(), *subdivisions)
    }
}

impl PartialEq for Keyed {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Keyed {}

impl Hash for Keyed {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.key().hash(hasher);
    }
}
