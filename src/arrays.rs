//! A scene of one mesh from borrowed arrays, in the conventions of OBJ and PLY files.

use rayon::prelude::*;
use twinframe_base::{Result, bail};
use twinframe_image::Image;
use twinframe_image::color::linear_from_srgb;
use twinframe_import::{guess_alpha_mode, plain_material};
use twinframe_scene::{AlphaMode, edit};

use crate::material::{Material, TextureSlot};
use crate::mesh::Mesh;
use crate::node::IDENTITY;
use crate::scene::Scene;
use crate::texture::Texture;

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

impl Scene {
    /// A scene of one node, whose id is 1.
    ///
    /// ```
    /// use twinframe::{Arrays, Scene};
    ///
    /// let mut arrays = Arrays::default();
    /// arrays.vertices = &[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    /// arrays.faces = &[[0, 1, 2]];
    /// let mut scene = Scene::from_arrays(&arrays)?;
    /// scene.set_vertices(1, &[[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0, 1.0, 0.0]], &[])?;
    /// assert_eq!(scene.info().bounds.max, [2.0, 1.0, 0.0]);
    /// # Ok::<(), twinframe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A list has the wrong length, or a number or an index is out of range.
    pub fn from_arrays(arrays: &Arrays) -> Result<Self> {
        arrays.check()?;
        let mesh = arrays.mesh().built()?;
        let mut colors = mesh.geometries.iter().filter_map(|geometry| geometry.colors.as_ref());
        let is_translucent = colors.any(|all| all.chunks(4).any(|color| color[3] < 1.0));
        let surface = (mesh, arrays.material(is_translucent)?.checked()?);
        let mut scene = Self::default();
        edit::add_node(&mut scene.0, arrays.name, None, IDENTITY, Some(surface), None)?;
        Ok(scene)
    }
}

impl Arrays<'_> {
    /// Checks what [`Mesh`] and [`Material`] cannot.
    fn check(&self) -> Result<()> {
        let colors = self.vertex_colors.iter().chain(self.face_colors).chain(&self.color);
        let mut shares = colors.flatten().chain(&self.metallic).chain(&self.roughness);
        if let Some(value) = shares.find(|value| !(0.0..=1.0).contains(*value)) {
            bail!("colours, metallic and roughness must be from 0 to 1, not {value}");
        }
        let is_painted = self.color.is_some() || self.texture.is_some();
        let paints = [!self.vertex_colors.is_empty(), !self.face_colors.is_empty(), is_painted];
        if paints.into_iter().filter(|&is_given| is_given).count() > 1 {
            bail!("colours for each vertex or face go with no other colours and no texture");
        }
        Ok(())
    }

    fn mesh(&self) -> Mesh {
        let mesh = match self.faces {
            [] => Mesh::points(self.vertices),
            faces => Mesh::triangles(self.vertices, faces),
        };
        let colors = self.vertex_colors.par_iter().chain(self.face_colors).with_min_len(1 << 14);
        mesh.with_normals(self.normals)
            .with_uvs(Vec::from_iter(self.uvs.iter().map(|&[u, v]| [u, 1.0 - v])))
            .with_colors(colors.copied().map(linear).collect::<Vec<_>>())
            .edit(|primitives| primitives.is_colored_by_face = !self.face_colors.is_empty())
    }

    fn material(&self, has_translucent_vertices: bool) -> Result<Material> {
        let mut material = Material(plain_material().into());
        for (slot, image) in [
            (TextureSlot::BaseColor, self.texture),
            (TextureSlot::Normal, self.normal_map),
            (TextureSlot::MetallicRoughness, self.metallic_roughness_map),
            (TextureSlot::Occlusion, self.occlusion_map),
            (TextureSlot::Emissive, self.emissive_map),
        ] {
            let Some(texture) = image.map(Texture::from_srgb8).transpose()? else { continue };
            if slot == TextureSlot::BaseColor {
                material = material.with_alpha_mode(guess_alpha_mode(&texture.0.bitmap));
            }
            material = material.with_texture(slot, Some(&texture));
        }
        // A factor defaults to 1 where it multiplies something.
        let colors = self.vertex_colors.len() + self.face_colors.len();
        let white = (self.texture.is_some() || colors > 0).then_some([1.0; 4]);
        let color = self.color.map(linear).or(white).unwrap_or(material.base_color());
        let one = self.metallic_roughness_map.map(|_| 1.0);
        let emissive = self.emissive.or(self.emissive_map.map(|_| [1.0; 3]));
        if color[3] < 1.0 || has_translucent_vertices {
            material = material.with_alpha_mode(AlphaMode::Blend);
        }
        Ok(material
            .with_name(self.name)
            .with_base_color(color)
            .with_metallic(self.metallic.or(one).unwrap_or(0.0))
            .with_roughness(self.roughness.or(one).unwrap_or(0.5))
            .with_emissive(emissive.unwrap_or_default())
            .with_double_sided(!self.one_sided))
    }
}

fn linear([red, green, blue, alpha]: [f32; 4]) -> [f32; 4] {
    [linear_from_srgb(red), linear_from_srgb(green), linear_from_srgb(blue), alpha]
}
