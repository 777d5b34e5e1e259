//! A mesh or a point cloud from the caller's own numbers. It takes the way of a PLY file's.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use twinframe_base::{Error, Result, Shared};
use twinframe_image::color::linear_from_srgb;
use twinframe_image::{Bitmap, Image, Texels};
use twinframe_scene::{AlphaMode, Graph, Material, Mould, Node, Part, Scene, Settings, Slot};

use super::LoadOptions;
use super::mesh::{self, Channel, GRAIN, Mesh, Piece, origin, pictures};
use super::source::Source;

/// A mesh or a point cloud, for [`Scene::from_arrays`]. A list that is empty is one that it lacks.
/// Colours are sRGB and alpha, from 0 to 1.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Arrays<'a> {
    /// The name of its node.
    pub name: &'a str,
    /// At least one.
    pub vertices: &'a [[f64; 3]],
    /// Triangles, as indices of vertices. With none, the vertices are drawn as points.
    pub faces: &'a [[u32; 3]],
    /// Leaves out the faces that are seen clockwise, which spares a closed mesh half its work.
    pub one_sided: bool,
    /// One for each vertex. Without them, edges sharper than 40 degrees stay sharp.
    pub normals: &'a [[f32; 3]],
    /// One for each vertex, with the origin at the bottom left of a map, as in OBJ and OpenGL.
    pub uvs: &'a [[f32; 2]],
    /// One for each vertex.
    pub vertex_colors: &'a [[f32; 4]],
    /// One for each face.
    pub face_colors: &'a [[f32; 4]],
    /// One for the whole, which tints a texture. The default is light grey, or white with a texture.
    pub color: Option<[f32; 4]>,
    /// From 0, the default, to 1.
    pub metallic: Option<f32>,
    /// From 0 to 1. The default is 0.5.
    pub roughness: Option<f32>,
    /// The linear light that it gives off. The default is none, or 1 with an emissive map.
    pub emissive: Option<[f32; 3]>,
    /// The base colour. Its alpha cuts out or blends.
    pub texture: Option<&'a Image>,
    /// As in glTF.
    pub normal_map: Option<&'a Image>,
    /// As in glTF: green multiplies `roughness`, and blue `metallic`, which are then 1 by default.
    pub metallic_roughness_map: Option<&'a Image>,
    /// As in glTF.
    pub occlusion_map: Option<&'a Image>,
    /// As in glTF.
    pub emissive_map: Option<&'a Image>,
}

/// A scene of one node.
pub fn from_arrays(arrays: &Arrays) -> Result<Scene> {
    arrays.check()?;
    let colors = [arrays.vertex_colors, arrays.face_colors].concat();
    let mould = Faces {
        triangles: arrays.faces.to_vec(),
        uvs: arrays.uvs.iter().map(|&[u, v]| Vec2::new(u, 1.0 - v)).collect(),
        colors: colors.into_par_iter().with_min_len(GRAIN).map(linear).collect(),
        is_colored_by_face: !arrays.face_colors.is_empty(),
        material: arrays.material()?.into(),
    };
    let node = Node::new(arrays.name, DAffine3::IDENTITY, Vec::new());
    let node = node.cast(Arc::new(mould), arrays.vertices, arrays.normals)?;
    Ok(Scene::new(Graph::new(vec![node]), Vec::new()))
}

impl Arrays<'_> {
    fn check(&self) -> Result<()> {
        let count = self.vertices.len();
        for (name, length, wanted, of) in [
            ("uvs", self.uvs.len(), count, "vertices"),
            ("vertex colours", self.vertex_colors.len(), count, "vertices"),
            ("face colours", self.face_colors.len(), self.faces.len(), "faces"),
        ] {
            if length != 0 && length != wanted {
                return Err(Error::input(format!("there are {length} {name} for {wanted} {of}")));
            }
        }
        let colors = self.vertex_colors.iter().chain(self.face_colors).chain(&self.color);
        let mut shares = colors.flatten().chain(&self.metallic).chain(&self.roughness);
        let is_painted = self.color.is_some() || self.texture.is_some();
        let paints = [!self.vertex_colors.is_empty(), !self.face_colors.is_empty(), is_painted];
        let stray = self.faces.as_flattened().iter().position(|&index| index as usize >= count);

        let fault = if count == 0 {
            "there are no vertices".to_owned()
        } else if let Some(corner) = stray {
            let (face, index) = (corner / 3, self.faces.as_flattened()[corner]);
            format!("face {face} names vertex {index}, but there are only {count}")
        } else if let Some(value) = shares.find(|value| !(0.0..=1.0).contains(*value)) {
            format!("colours, metallic and roughness must be from 0 to 1, not {value}")
        } else if self.emissive.iter().flatten().any(|light| !(0.0..=f32::MAX).contains(light)) {
            "the emissive light must be finite and not negative".to_owned()
        } else if self.uvs.as_flattened().iter().any(|value| !value.is_finite()) {
            "the uvs must be finite".to_owned()
        } else if paints.into_iter().filter(|&is_given| is_given).count() > 1 {
            "colours for each vertex or face go with no other colours and no texture".to_owned()
        } else if self.uvs.is_empty() && self.maps().next().is_some() {
            "a texture needs uvs".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::input(fault))
    }

    fn maps(&self) -> impl Iterator<Item = (Slot, &Image)> {
        let maps = [
            (Slot::BaseColor, self.texture),
            (Slot::Normal, self.normal_map),
            (Slot::MetallicRoughness, self.metallic_roughness_map),
            (Slot::Occlusion, self.occlusion_map),
            (Slot::Emissive, self.emissive_map),
        ];
        maps.into_iter().filter_map(|(slot, image)| Some((slot, image?)))
    }

    fn material(&self) -> Result<Material> {
        let mut material = Material { name: self.name.to_owned(), ..mesh::plain_material() };
        for (slot, image) in self.maps() {
            let bitmap = bitmap(image)?;
            match slot {
                Slot::BaseColor => {
                    material.base_color = Vec4::ONE;
                    material.alpha_mode = pictures::alpha_mode(&bitmap);
                }
                Slot::MetallicRoughness => (material.metallic, material.roughness) = (1.0, 1.0),
                Slot::Emissive => material.emissive = Vec3::ONE,
                _ => {}
            }
            material.maps.insert(slot, pictures::plain_map(bitmap.into()));
        }
        material.base_color = self.color.map_or(material.base_color, linear);
        if material.base_color.w < 1.0 {
            material.alpha_mode = AlphaMode::Blend;
        }
        material.double_sided = !self.one_sided;
        material.metallic = self.metallic.unwrap_or(material.metallic);
        material.roughness = self.roughness.unwrap_or(material.roughness);
        material.emissive = self.emissive.map_or(material.emissive, Vec3::from);
        Ok(material)
    }
}

fn linear([red, green, blue, alpha]: [f32; 4]) -> Vec4 {
    Vec3::new(red, green, blue).map(linear_from_srgb).extend(alpha)
}

fn bitmap(image: &Image) -> Result<Bitmap> {
    let (width, height, most) = (image.width(), image.height(), Settings::MAX_SIDE);
    if width.max(height) > most {
        let fault = format!("a texture is {width}x{height}, and the limit is {most} a side");
        return Err(Error::input(fault));
    }
    let data = image.to_srgb8().into_owned().into_flattened();
    Ok(Bitmap { width, height, texels: Texels::Bytes { channels: 4, data } })
}

/// What stays of the arrays when their vertices change.
#[derive(Debug)]
struct Faces {
    triangles: Vec<[u32; 3]>,
    uvs: Vec<Vec2>,
    colors: Vec<Vec4>,
    is_colored_by_face: bool,
    material: Shared<Material>,
}

impl Mould for Faces {
    fn cast(&self, vertices: &[DVec3], normals: &[Vec3]) -> Result<(Vec<Part>, DVec3)> {
        let origin = origin::choose(vertices.len(), |index| vertices[index]);
        let faces = 0..self.triangles.len();
        let by_face = || faces.clone().map(|face| [face as u32; 3]).collect();
        let mesh = Mesh {
            origin,
            positions: vertices.iter().map(|&vertex| (vertex - origin).as_vec3()).collect(),
            triangles: self.triangles.clone(),
            normals: Channel::by_vertex(normals.to_vec()),
            uvs: Channel::by_vertex(self.uvs.clone()),
            colors: Channel {
                values: self.colors.clone(),
                corners: self.is_colored_by_face.then(by_face),
            },
            smoothing: Vec::new(),
        };
        let mut piece = Piece::new(self.material.clone());
        if faces.is_empty() {
            piece.points.extend(0..vertices.len() as u32);
        }
        piece.triangles.push(faces);
        let source = Source::new("", None, &LoadOptions::default(), &Default::default());
        let nodes = mesh.into_graph(vec![piece], &source)?.nodes;
        Ok((nodes.into_iter().flat_map(|node| node.parts).collect(), origin))
    }
}
