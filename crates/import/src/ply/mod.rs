//! PLY, in all three forms: meshes, wireframes and point clouds.

mod ascii;
mod binary;
mod block;
mod faces;
mod header;
mod table;
mod vertices;

use rayon::prelude::*;
use twinframe_base::files::text;
use twinframe_base::{Error, Result, Shared};
use twinframe_scene::{Graph, Map, Material, Slot};

use self::ascii::Spacing;
use self::header::{Encoding, Header};
use self::table::Table;
use super::mesh::{self, RawMesh, Submesh, textures};
use super::scan::Scanner;
use super::source::Source;

pub fn recognises(head: &[u8]) -> bool {
    let mut scanner = Scanner::new(head, 0);
    scanner.seek_word() && scanner.word().eq_ignore_ascii_case(b"ply")
}

pub fn read(bytes: &[u8], source: &Source) -> Result<Graph> {
    let bytes = text::narrow(bytes);
    let header = Header::parse(&bytes)?;
    let read = |spacing| Contents::read(&bytes, &header, spacing, source);
    let Contents { mesh, lines, textures, has_leftovers } = match read(Spacing::Lines) {
        // Retry with records that span lines, but accept that only if nothing is left over.
        Err(error) if header.encoding == Encoding::Ascii => {
            read(Spacing::Free).ok().filter(|contents| !contents.has_leftovers).ok_or(error)?
        }
        contents => contents?,
    };
    if has_leftovers {
        source.warn("what follows the elements that the header counts is left out");
    }

    let mut submeshes: Vec<_> =
        materials(&header.textures, source).into_iter().map(Submesh::new).collect();
    if mesh.triangles.is_empty() && lines.is_empty() {
        submeshes[0].points.extend(0..mesh.positions.len() as u32);
    }
    submeshes[0].lines = lines;
    let mut start = 0;
    for run in textures.chunk_by(|a, b| a == b) {
        let index = Some(run[0] as usize).filter(|&index| index < submeshes.len()).unwrap_or(0);
        submeshes[index].triangles.push(start..start + run.len());
        start += run.len();
    }
    submeshes[0].triangles.push(start..mesh.triangles.len());
    mesh.into_graph(submeshes, source)
}

struct Contents {
    mesh: RawMesh,
    lines: Vec<u32>,
    /// Which texture each triangle has, if the faces say.
    textures: Vec<u32>,
    has_leftovers: bool,
}

impl Contents {
    fn read(bytes: &[u8], header: &Header, spacing: Spacing, source: &Source) -> Result<Self> {
        let (tables, leftovers) = table::locate(bytes, header, spacing)?;
        let find = |names: &[&str]| -> Option<&Table> {
            tables.iter().find(|it| it.element.count > 0 && names.contains(&&*it.element.name))
        };
        let vertices = find(&["vertex", "vertices", "point"]);
        let mut mesh =
            vertices::read(vertices.ok_or_else(|| Error::input("holds no vertices"))?, source)?;
        let mut textures = vec![];
        if let Some(faces) = find(&["face", "faces", "polygon"]) {
            textures = faces::read(faces, &mut mesh, source)?;
        } else if let Some(strips) = find(&["tristrips"]) {
            mesh.triangles = faces::read_strips(strips, mesh.positions.len())?;
        }
        let lines =
            find(&["edge"]).map_or(Ok(vec![]), |edges| faces::read_edges(edges, &mut mesh))?;
        let has_leftovers = ascii::seek_record(&mut Scanner::new(leftovers, 0));
        Ok(Self { mesh, lines, textures, has_leftovers })
    }
}

/// One for each texture, and at least one.
fn materials(textures: &[String], source: &Source) -> Vec<Shared<Material>> {
    let textured = |reference: &String| {
        let mut material = Material { name: reference.clone(), ..mesh::plain_material() };
        let path = textures::find(reference.trim_matches('"'), None, source);
        if let Some(bitmap) = path.and_then(|path| textures::load(&path, reference, source)) {
            material.base_color = glam::Vec4::ONE;
            material.alpha_mode = textures::guess_alpha_mode(&bitmap);
            material.maps.insert(Slot::BaseColor, Map::new(bitmap));
        }
        material.into()
    };
    if textures.is_empty() {
        return vec![mesh::plain_material().into()];
    }
    let mut distinct: Vec<_> = textures.iter().collect();
    distinct.sort_unstable();
    distinct.dedup();
    let materials: Vec<Shared<Material>> = distinct.par_iter().copied().map(textured).collect();
    let of = |name| materials[distinct.partition_point(|&other| other < name)].clone();
    textures.iter().map(of).collect()
}
