//! Wavefront OBJ.
//!
//! The text is split into chunks, which are parsed in parallel in two passes: vertices, then faces.
//! By the second pass each chunk knows how many vertices precede it, so it can resolve negative
//! indices and triangulate concave faces as it goes.

mod elements;
mod library;
mod material;
mod mtl;
mod submeshes;
mod vertices;

use rayon::prelude::*;
use twinframe_base::Result;
use twinframe_base::files::text;
use twinframe_scene::Graph;

use self::elements::Elements;
use self::vertices::Vertices;
use super::mesh::{self, ABSENT, Channel, RawMesh, Submesh};
use super::scan::{Scanner, first_error};
use super::source::Source;

pub fn recognises(head: &[u8]) -> bool {
    has_statement(head, |keyword, mut scanner| match keyword {
        b"v" | b"vt" | b"vn" => scanner.number().is_ok(),
        _ => matches!(keyword, b"mtllib" | b"usemtl"),
    })
}

pub fn is_material_library(head: &[u8]) -> bool {
    has_statement(head, |keyword, _| keyword == b"newmtl")
}

fn has_statement(head: &[u8], is_wanted: impl Fn(&[u8], Scanner) -> bool) -> bool {
    let mut scanner = Scanner::new(head, 0);
    while scanner.seek_word() {
        if is_wanted(scanner.word(), scanner) {
            return true;
        }
        scanner.finish_line();
    }
    false
}

pub fn read(bytes: &[u8], source: &Source) -> Result<Graph> {
    let text = text::narrow(bytes);
    let chunks = Scanner::chunks(&text, after_statement);
    let lists = first_error(chunks.par_iter().copied().map(vertices::read).collect(), &text)?;
    let vertices = Vertices::join(lists, source)?;
    let elements = (chunks.par_iter().zip(&vertices.chunks))
        .map(|(&scanner, &summary)| elements::read(scanner, summary, &vertices));
    let mut chunks = first_error(elements.collect(), &text)?;
    chunks.iter().flat_map(|chunk| &chunk.warnings).for_each(|warning| source.warn(warning));

    let (mut submeshes, smoothing) = submeshes::sort(&chunks, source);
    let Vertices { origin, positions, mut normals, uvs, colors, .. } = vertices;
    let mut mesh =
        RawMesh { origin, smoothing, colors: Channel::by_vertex(colors), ..RawMesh::default() };
    if submeshes.is_empty() {
        if !uvs.is_empty() {
            source.warn("the file has no faces, and may be cut short; its vertices are drawn");
        }
        let mut cloud = Submesh::new(mesh::plain_material().into());
        cloud.points.extend(0..positions.len() as u32);
        submeshes.push(cloud);
        if normals.len() == positions.len() {
            mesh.normals = Channel::by_vertex(std::mem::take(&mut normals));
        }
    }
    if let Some(corners) = join_corners(&mut chunks, |chunk| &mut chunk.normals) {
        mesh.normals = Channel::by_corner(normals, corners);
    }
    if let Some(corners) = join_corners(&mut chunks, |chunk| &mut chunk.uvs) {
        mesh.uvs = Channel::by_corner(uvs, corners);
    }
    mesh.positions = positions;
    mesh.triangles = mesh::join(chunks.into_iter().map(|chunk| chunk.triangles).collect(), |it| it);
    mesh.into_graph(submeshes, source)
}

/// The end of the first line that is surely not continued: it lies wholly in `text` and has no backslash.
fn after_statement(text: &[u8]) -> Option<usize> {
    let mut scanner = Scanner::new(text, 0);
    scanner.finish_line();
    while scanner.seek_word() {
        if !scanner.finish_line().contains(&b'\\') {
            return Some(scanner.at);
        }
    }
    None
}

/// Joins the chunks' indices of one attribute, if any face has it.
fn join_corners(
    chunks: &mut [Elements],
    list: impl Fn(&mut Elements) -> &mut Vec<[u32; 3]>,
) -> Option<Vec<[u32; 3]>> {
    if chunks.iter_mut().all(|chunk| list(chunk).is_empty()) {
        return None;
    }
    let padded = |chunk: &mut Elements| {
        let mut corners = std::mem::take(list(chunk));
        corners.resize(chunk.triangles.len(), [ABSENT; 3]);
        corners
    };
    Some(mesh::join(chunks.iter_mut().map(padded).collect(), |corners| corners))
}
