//! The elements that join vertices: faces, triangle strips and edges.

use bytemuck::zeroed_vec;
use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;
use twinframe_base::{Error, Result, bail};

use super::block::Column;
use super::table::{BLOCK, Table};
use super::vertices::ColorLayout;
use crate::limits::{self, MAX_TRIANGLES, MAX_VERTICES};
use crate::mesh::polygon::Triangulator;
use crate::mesh::{Channel, GRAIN, RawMesh, split_lengths};
use crate::source::Source;

/// The indices of a face's properties.
#[derive(Clone, Copy)]
struct Layout {
    indices: usize,
    uvs: Option<usize>,
    texture: Option<usize>,
    color_layout: Option<ColorLayout>,
}

/// One block's slices of the output lists. Those that the file does not need are empty.
struct Output<'a> {
    first_face: usize,
    triangles: &'a mut [[u32; 3]],
    /// The number of each triangle's face, for its colour.
    faces: &'a mut [[u32; 3]],
    uvs: &'a mut [[Vec2; 3]],
    textures: &'a mut [u32],
}

/// Adds the faces to the mesh, and gives each triangle's texture if the faces name one.
pub fn read(table: &Table, mesh: &mut RawMesh, source: &Source) -> Result<Vec<u32>> {
    let element = table.element;
    limits::check(element.count, MAX_TRIANGLES, "faces")?;
    let vertex_colors = &mesh.colors.values;
    let layout = Layout {
        indices: index_list(table)?,
        uvs: element.list(&["texcoord"]),
        texture: element.scalar(&["texnumber"]),
        // Editors write both kinds of colour, and leave the unused kind all alike.
        color_layout: ColorLayout::of(element)
            .filter(|_| vertex_colors.iter().all(|it| *it == vertex_colors[0])),
    };
    let counts = count_triangles(table, layout.indices, source)?;
    let total = counts.iter().sum();
    limits::check(total, MAX_TRIANGLES, "triangles")?;

    let total_if = |is_there: bool| if is_there { total } else { 0 };
    let mut triangles = zeroed_vec(total);
    let mut faces = zeroed_vec(total_if(layout.color_layout.is_some()));
    let mut uvs = zeroed_vec(total_if(layout.uvs.is_some()));
    let mut textures = zeroed_vec(total_if(layout.texture.is_some()));
    let mut colors = zeroed_vec(layout.color_layout.map_or(0, |_| element.count));
    let sizes = || counts.iter().copied();
    let outputs = (
        split_lengths(&mut triangles, sizes()),
        split_lengths(&mut faces, sizes()),
        split_lengths(&mut uvs, sizes()),
        split_lengths(&mut textures, sizes()),
        split_lengths(&mut colors, table.blocks.iter().map(|block| block.records)),
    );
    let wanted = || {
        let properties = [Some(layout.indices), layout.uvs, layout.texture].into_iter().flatten();
        table.columns(properties.chain(ColorLayout::properties(layout.color_layout)))
    };
    let results =
        outputs.into_par_iter().enumerate().map_init(wanted, |columns, (index, output)| {
            let (triangles, faces, uvs, textures, colors) = output;
            table.read(table.blocks[index], columns)?;
            layout.color_layout.inspect(|color_layout| color_layout.fill(columns, colors));
            let output = Output { first_face: index * BLOCK, triangles, faces, uvs, textures };
            layout.triangulate(columns, &mesh.positions, output)
        });
    results.find_first(Result::is_err).transpose()?;

    mesh.triangles = triangles;
    if let Some(color_layout) = layout.color_layout.filter(|_| total > 0) {
        color_layout.decode(&mut colors);
        if vertex_colors.is_empty() || colors.iter().any(|color: &Vec4| *color != colors[0]) {
            mesh.colors = Channel::by_corner(colors, faces);
        }
    }
    if !uvs.is_empty() {
        let corners = (0..total as u32).into_par_iter().with_min_len(GRAIN);
        let corners = corners.map(|triangle| [0, 1, 2].map(|corner| 3 * triangle + corner));
        mesh.uvs = Channel::by_corner(uvs.into_flattened(), corners.collect());
    }
    Ok(textures)
}

fn index_list(table: &Table) -> Result<usize> {
    let element = table.element;
    let any_list = || element.properties.iter().position(|it| it.length.is_some());
    (element.list(&["vertex_indices", "vertex_index"]).or_else(any_list))
        .ok_or_else(|| Error::input("its faces have no list of vertices"))
}

/// Counts each block's triangles, so that blocks can write to their offsets in parallel.
fn count_triangles(table: &Table, indices: usize, source: &Source) -> Result<Vec<usize>> {
    let mut counts = vec![0; table.blocks.len()];
    let outputs = counts.par_iter_mut().zip(&table.blocks);
    let no_values = || table.columns([]);
    let results = outputs.map_init(no_values, |columns, (count, &block)| {
        table.read(block, columns)?;
        let lengths = &columns[indices].lengths;
        *count = lengths.iter().map(|length| length.saturating_sub(2)).sum();
        if lengths.iter().any(|&length| length < 3) {
            source.warn("faces with fewer than three corners are left out");
        }
        Ok(())
    });
    results.find_first(Result::is_err).transpose()?;
    Ok(counts)
}

impl Layout {
    fn triangulate(self, columns: &[Column], positions: &[Vec3], output: Output) -> Result<()> {
        let Output { first_face, triangles, faces, uvs, textures } = output;
        let Column { values, lengths, .. } = &columns[self.indices];
        check_indices(values, positions.len())?;
        let is_bare = faces.is_empty() && uvs.is_empty() && textures.is_empty();
        if is_bare && lengths.iter().all(|&length| length == 3) {
            let indices = triangles.as_flattened_mut().iter_mut();
            indices.zip(values).for_each(|(index, &value)| *index = value as u32);
            return Ok(());
        }

        let mut triangulator = Triangulator::default();
        let (mut next, mut start, mut uv_start) = (0, 0, 0);
        for (face, &length) in lengths.iter().enumerate() {
            let corners = &values[start..start + length];
            start += length;
            let coordinates = self.uvs.map_or(&[][..], |uvs| {
                let Column { values, lengths, .. } = &columns[uvs];
                uv_start += lengths[face];
                values[uv_start - lengths[face]..uv_start].as_chunks().0
            });
            let uv = |corner: u32| match coordinates.get(corner as usize) {
                Some(&[u, v]) => Vec2::new(u as f32, (1.0 - v) as f32),
                None => Vec2::NAN,
            };
            let position = |at: usize| positions[corners[at] as usize].as_dvec3();
            for triangle in triangulator.triangulate(length, position)? {
                triangles[next] = triangle.map(|corner| corners[corner as usize] as u32);
                if self.color_layout.is_some() {
                    faces[next] = [(first_face + face) as u32; 3];
                }
                if self.uvs.is_some() {
                    uvs[next] = triangle.map(uv);
                }
                if let Some(texture) = self.texture {
                    textures[next] = columns[texture].values[face] as u32;
                }
                next += 1;
            }
        }
        Ok(())
    }
}

fn check_indices(indices: &[f64], vertices: usize) -> Result<()> {
    let is_vertex = |index: f64| (index >= 0.0) & (index < vertices as f64);
    // Without an early exit, this loop is vectorised.
    if indices.iter().fold(true, |all, &index| all & is_vertex(index)) {
        return Ok(());
    }
    let index = indices.iter().find(|&&index| !is_vertex(index)).unwrap_or(&f64::NAN);
    bail!("there is no vertex {index}: the file has {vertices}, counted from 0")
}

/// Strips, each of which ends at a -1 or with its list.
pub fn read_strips(table: &Table, vertices: usize) -> Result<Vec<[u32; 3]>> {
    let list = index_list(table)?;
    let mut columns = table.columns([list]);
    let mut triangles = vec![];
    for &block in &table.blocks {
        table.read(block, &mut columns)?;
        let mut values = &columns[list].values[..];
        for &length in &columns[list].lengths {
            for strip in values.split_off(..length).unwrap_or_default().split(|&it| it == -1.0) {
                check_indices(strip, vertices)?;
                for (step, corners) in strip.windows(3).enumerate() {
                    let [a, b, c] = [0, 1, 2].map(|corner| corners[corner] as u32);
                    if a != b && b != c && c != a {
                        triangles.push(if step % 2 == 0 { [a, b, c] } else { [b, a, c] });
                    }
                }
            }
        }
    }
    Ok(triangles)
}

/// Pairs of vertices. Edges with colours of their own get vertices of their own.
pub fn read_edges(table: &Table, mesh: &mut RawMesh) -> Result<Vec<u32>> {
    let element = table.element;
    limits::check(mesh.positions.len() + 2 * element.count, MAX_VERTICES, "vertices")?;
    let ends = element.scalars(&[["vertex1", "vertex2"], ["v1", "v2"], ["source", "target"]]);
    let wanted = match ends {
        Some(ends) => ends.to_vec(),
        None => vec![index_list(table).map_err(|_| Error::input("its edges name no vertices"))?],
    };
    let color_layout =
        ColorLayout::of(element).filter(|_| ends.is_some() && mesh.colors.corners.is_none());
    let mut columns =
        table.columns(wanted.iter().copied().chain(ColorLayout::properties(color_layout)));
    let mut colors = vec![Vec4::ZERO; color_layout.map_or(0, |_| element.count)];
    let mut indices = vec![];
    for (index, &block) in table.blocks.iter().enumerate() {
        table.read(block, &mut columns)?;
        let mut values = &columns[wanted[0]].values[..];
        if let Some([_, to]) = ends {
            indices
                .extend(values.iter().zip(&columns[to].values).flat_map(|(&from, &to)| [from, to]));
        }
        for &length in &columns[wanted[0]].lengths {
            indices.extend(values.split_off(..length).unwrap_or_default().windows(2).flatten());
        }
        color_layout.inspect(|layout| layout.fill(&columns, &mut colors[index * BLOCK..]));
    }
    check_indices(&indices, mesh.positions.len())?;
    let lines: Vec<_> = indices.into_iter().map(|index| index as u32).collect();

    let Some(color_layout) = color_layout else { return Ok(lines) };
    color_layout.decode(&mut colors);
    let first = mesh.positions.len();
    mesh.colors.values.resize(first, Vec4::NAN);
    mesh.copy_vertices(&lines);
    let copies = mesh.colors.values[first..].as_chunks_mut().0.iter_mut();
    copies.zip(colors).for_each(|(ends, color)| *ends = [color; 2]);
    Ok((first as u32..mesh.positions.len() as u32).collect())
}
