//! Mesh modifiers: the changes to a scene's geometry that a material or a style needs.

use glam::{Vec2, Vec3};
use twinframe_base::{Identity, Result};
use twinframe_image::{Bitmap, Wrap};
use twinframe_scene::settings::style::Style;
use twinframe_scene::technique::{Displacement, Shading, ShadingRate};
use twinframe_scene::{Geometry, Instance, Map, Material, Snapshot, Topology, tangents};

use super::point_normals;
use crate::material::repeated_map;

/// Unless the style says how often, a scene is subdivided until it has this many triangles.
const ENOUGH_TRIANGLES: usize = 100_000;

/// What a material needs of the meshes that it is on.
#[derive(Clone, Copy)]
pub struct Needs {
    face_normals: bool,
    /// The set of texture coordinates that its bump map reads.
    bump_uv_set: Option<usize>,
    is_anisotropic: bool,
    has_light_map: bool,
    /// Whether it shows nothing on points but the light that falls on them.
    pub lights_points: bool,
}

impl Needs {
    pub fn of(material: &Material) -> Self {
        let technique = &material.technique;
        Self {
            face_normals: technique.rate() == ShadingRate::Face,
            bump_uv_set: technique.bump.as_ref().map(|bump| bump.map.uv_set),
            is_anisotropic: technique.shading == Shading::Ashikhmin
                && technique.shininess.is_some_and(|exponents| exponents.x != exponents.y),
            has_light_map: technique.light_map.is_some(),
            lights_points: material.maps.is_empty() && !material.unlit,
        }
    }
}

/// In the order in which they are applied. The default changes nothing.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Modifiers {
    box_uvs: bool,
    displacement: Option<DisplacementKey>,
    /// For this set of texture coordinates.
    tangents: Option<usize>,
    face_normals: bool,
    point_normals: bool,
}

/// All that one style's displacement differs by from another's. Floats are kept as their bits.
#[derive(Clone, PartialEq, Eq, Hash)]
struct DisplacementKey {
    heights: Identity<Bitmap>,
    repeat: u32,
    /// In object space.
    height: u32,
    subdivisions: u32,
}

impl Modifiers {
    pub fn for_point_cloud() -> Self {
        Self { point_normals: true, ..Self::default() }
    }

    pub fn for_triangles(
        instance: &Instance,
        needs: Needs,
        displacement: Option<&Displacement>,
    ) -> Self {
        let (geometry, face_normals) = (&instance.geometry, needs.face_normals);
        let is_anisotropic = needs.is_anisotropic && geometry.uvs[0].is_some();
        let tangents = needs.bump_uv_set.or(is_anisotropic.then_some(0));
        let reads_uvs = needs.bump_uv_set.is_some()
            || displacement.is_some()
            || (needs.has_light_map && geometry.uvs[1].is_none());
        Self {
            box_uvs: reads_uvs && geometry.uvs[0].is_none(),
            displacement: displacement.map(|in_world| DisplacementKey {
                heights: in_world.map.bitmap.identity(),
                repeat: in_world.map.map_from_uv.matrix2.x_axis.x.to_bits(),
                height: (in_world.height / scale(instance)).to_bits(),
                subdivisions: in_world.subdivisions,
            }),
            tangents: tangents.filter(|_| geometry.tangents.is_none() && !face_normals),
            face_normals,
            point_normals: false,
        }
    }

    /// Whether the result can no longer stand for an analytic shape.
    pub fn change_shape(&self) -> bool {
        self.displacement.is_some() || self.face_normals || self.box_uvs
    }

    /// `in_world` is the displacement that these modifiers were made for.
    pub fn apply(&self, source: &Geometry, in_world: Option<&Displacement>) -> Result<Geometry> {
        let mut geometry = if self.box_uvs { with_box_uvs(source) } else { source.clone() };
        if let Some((key, mut displacement)) = self.displacement.as_ref().zip(in_world.cloned()) {
            displacement.height = f32::from_bits(key.height);
            if !tiles(&displacement.map, &geometry) {
                // Or the vertices along one edge of a terrain would rise to meet the opposite one.
                displacement.map.sampler.wrap = [Wrap::ClampToEdge; 2];
            }
            geometry = displacement.apply(&geometry)?;
        }
        if let Some(uv_set) = self.tangents {
            geometry = tangents::generate(geometry, uv_set);
        }
        if self.point_normals {
            geometry = point_normals::estimate(&geometry);
        }
        Ok(if self.face_normals { faceted(&geometry) } else { geometry })
    }
}

/// The style's displacement, with its height in world space.
pub fn displacement(
    scene: &Snapshot,
    style: &Style,
    warnings: &mut Vec<String>,
) -> Option<Displacement> {
    let textures = &style.textures;
    let map = repeated_map(&textures.displacement.as_ref()?.heights, textures.repeat);
    let meshes = scene.instances.iter().map(|instance| &instance.geometry);
    let surfaces = meshes.filter(|geometry| geometry.topology == Topology::Triangles);
    let triangles: usize = surfaces.map(|geometry| geometry.indices.len() / 3).sum();
    let steps_below = |limit: usize| {
        let steps = 0..Displacement::MAX_SUBDIVISIONS;
        steps.take_while(|step| triangles << (2 * step) < limit).count() as u32
    };
    let wanted = textures.subdivisions.unwrap_or_else(|| steps_below(ENOUGH_TRIANGLES));
    let subdivisions = wanted.min(steps_below(Displacement::MAX_TRIANGLES / 4 + 1));
    if subdivisions < wanted {
        warnings.push(format!(
            "the scene's {triangles} triangles are subdivided {subdivisions} times, since {wanted} \
             would make too many"
        ));
    }
    let size = (scene.bounds.max - scene.bounds.min).max_element() as f32;
    Some(Displacement { map, height: textures.displacement_height * size, subdivisions })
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
