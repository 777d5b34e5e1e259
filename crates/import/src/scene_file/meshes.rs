//! Shapes whose vertices the file lists: points, lines and meshes.

use glam::Vec3;
use twinframe_base::Result;
use twinframe_scene::{Attribute, Geometry, Topology, normals, tangents};

use super::table::Table;
use super::value::{ANY, Range, Read, Value, choice, float, list, whole};
use crate::mesh::polygon::Triangulator;

#[derive(Clone, Copy)]
enum Join {
    Strip,
    Loop,
    Pairs,
}

const JOINS: &[(&str, Join)] =
    &[("strip", Join::Strip), ("loop", Join::Loop), ("pairs", Join::Pairs)];

pub fn points(table: &mut Table) -> Result<Geometry> {
    let geometry = vertices(table, Topology::Points, 1)?;
    let indices = Vec::from_iter(0..geometry.points().len() as u32);
    Ok(Geometry { indices: indices.into(), ..geometry })
}

pub fn lines(table: &mut Table) -> Result<Geometry> {
    let geometry = vertices(table, Topology::Lines, 2)?;
    let count = geometry.points().len() as u32;
    let points = table.need("points", Ok)?;
    let indices: Vec<_> = match table.or("join", Join::Strip, choice(JOINS))? {
        Join::Strip => (1..count).flat_map(|end| [end - 1, end]).collect(),
        Join::Loop => (0..count).flat_map(|start| [start, (start + 1) % count]).collect(),
        Join::Pairs if count.is_multiple_of(2) => (0..count).collect(),
        Join::Pairs => return Err(points.expected("an even number of points for pairs")),
    };
    Ok(Geometry { indices: indices.into(), ..geometry })
}

pub fn mesh(table: &mut Table) -> Result<Geometry> {
    let mut geometry = vertices(table, Topology::Triangles, 3)?;
    let count = geometry.points().len();
    let uv = |value: Value| Ok(value.numbers::<2>(ANY)?.map(|number| number as f32));
    geometry.uvs[0] = table.read("uvs", per_point(count, uv))?;

    let (mut triangles, mut triangulator) = (Vec::new(), Triangulator::default());
    for face in table.need("faces", list(1, Ok))? {
        let corners = list(3, whole(0..=count as u32 - 1))(face)?;
        let point = |corner: usize| geometry.points()[corners[corner] as usize].as_dvec3();
        let cut =
            triangulator.triangulate(corners.len(), point).map_err(|error| face.locate(error))?;
        triangles.extend(cut.iter().map(|triangle| triangle.map(|at| corners[at as usize])));
    }

    let degrees = table.or("crease_angle", 40.0, float(Range(0.0, 180.0, "0 to 180 degrees")))?;
    let split = normals::generate(geometry.points(), &mut triangles, degrees.to_radians());
    let origins: Vec<_> = (0..count as u32).chain(split.originals).collect();
    let mut geometry = geometry.gather(&origins, triangles.into_flattened());
    geometry.normals = Some(bytemuck::cast_vec::<Vec3, f32>(split.states).into());
    Ok(tangents::generate(geometry, 0))
}

/// The points and their colours, not yet joined.
fn vertices(table: &mut Table, topology: Topology, least: usize) -> Result<Geometry> {
    let point = |value: Value| Ok(value.point()?.as_vec3().to_array());
    let points = table.need("points", list(least, point))?;
    let color = |value: Value| Ok(value.color()?.extend(1.0).to_array());
    let colors = table.read("colors", per_point(points.len(), color))?;
    Ok(Geometry { colors, ..Geometry::new(topology, Vec::new(), points.into_flattened()) })
}

fn per_point<'a, const N: usize>(
    count: usize,
    mut read: impl Read<'a, [f32; N]>,
) -> impl Read<'a, Attribute> {
    move |value: Value<'a>| match list(0, &mut read)(value)? {
        values if values.len() == count => Ok(values.into_flattened().into()),
        _ => Err(value.expected(format!("a list of {count}, one for each point"))),
    }
}
