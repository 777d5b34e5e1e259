//! The first pass: positions, colours, texture coordinates and normals.

use std::mem::take;

use glam::{DVec3, Vec2, Vec3, Vec4};

use crate::limits::{self, MAX_VERTICES};
use crate::mesh::{self, colors, origin};
use crate::scan::{ParseResult, Scanner};
use crate::source::Source;

/// What one chunk holds.
#[derive(Default)]
pub struct Lists {
    positions: Vec<DVec3>,
    /// Ends with the last vertex that has a colour.
    colors: Vec<Vec4>,
    /// ZBrush's colours, which it writes in comments after all the vertices.
    polypaint: Vec<Vec4>,
    uvs: Vec<Vec2>,
    normals: Vec<Vec3>,
    has_other_statements: bool,
}

/// What the second pass needs to know of a chunk.
#[derive(Clone, Copy)]
pub struct Summary {
    /// How many positions, texture coordinates and normals come before it.
    pub before: [usize; 3],
    pub has_other_statements: bool,
}

/// What the whole file holds.
pub struct Vertices {
    pub origin: DVec3,
    pub positions: Vec<Vec3>,
    pub colors: Vec<Vec4>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    pub chunks: Vec<Summary>,
}

pub fn read(mut scanner: Scanner) -> ParseResult<Lists> {
    let mut lists = Lists::default();
    while scanner.seek_word() {
        match scanner.word() {
            b"v" | b"V" => {
                let position = vector(&mut scanner)?;
                if scanner.has_more()
                    && let Some(color) = color(&mut scanner)?
                {
                    lists.colors.resize(lists.positions.len(), Vec4::NAN);
                    lists.colors.push(color);
                }
                lists.positions.push(position);
            }
            b"vt" | b"VT" => {
                let u = scanner.number()?;
                let v = if scanner.has_more() { scanner.number()? } else { 0.0 };
                lists.uvs.push(Vec2::new(u as f32, (1.0 - v) as f32));
            }
            b"vn" | b"VN" => lists.normals.push(vector(&mut scanner)?.as_vec3()),
            b"#MRGB" => {
                let entries = scanner.finish_line().trim_ascii().as_chunks().0;
                lists.polypaint.extend(entries.iter().map(polypaint));
            }
            _ => lists.has_other_statements = true,
        }
        if scanner.peek() != b'\n' {
            scanner.finish_line();
        }
    }
    Ok(lists)
}

#[inline]
fn vector(scanner: &mut Scanner) -> ParseResult<DVec3> {
    Ok(DVec3::new(scanner.number()?, scanner.number()?, scanner.number()?))
}

/// What follows a position: red, green, blue and perhaps alpha. One number alone is a spline's weight.
fn color(scanner: &mut Scanner) -> ParseResult<Option<Vec4>> {
    let mut color = Vec4::NAN;
    let mut count = 0;
    while count < 4 && scanner.has_more() {
        color[count] = scanner.number()? as f32;
        count += 1;
    }
    Ok((count >= 3).then_some(color))
}

/// Eight hexadecimal digits: a mask, red, green and blue.
fn polypaint(digits: &[u8; 8]) -> Vec4 {
    let value = str::from_utf8(digits).ok().and_then(|text| u32::from_str_radix(text, 16).ok());
    value.map(u32::to_be_bytes).map_or(Vec4::NAN, |[_, rgb @ ..]| colors::from_bytes(rgb))
}

impl Vertices {
    pub fn join(mut lists: Vec<Lists>, source: &Source) -> twinframe_base::Result<Self> {
        let mut total = [0; 3];
        let mut chunks = vec![];
        for list in &lists {
            chunks.push(Summary { before: total, has_other_statements: list.has_other_statements });
            let counts = [list.positions.len(), list.uvs.len(), list.normals.len()];
            total = std::array::from_fn(|kind| total[kind] + counts[kind]);
        }
        total.iter().try_for_each(|&count| limits::check(count, MAX_VERTICES, "vertices"))?;

        let mut colors = mesh::join(each(&mut lists, |list| &mut list.polypaint), |color| color);
        if lists.iter().any(|list| !list.colors.is_empty()) {
            lists.iter_mut().for_each(|list| list.colors.resize(list.positions.len(), Vec4::NAN));
            colors = mesh::join(each(&mut lists, |list| &mut list.colors), |color| color);
            colors::decode(&mut colors, 1.0);
        } else if !colors.is_empty() && colors.len() != total[0] {
            source.warn("the #MRGB colours do not match the vertices in number, and are left out");
            colors.clear();
        }
        let positions = each(&mut lists, |list| &mut list.positions);
        let origin = origin::choose_among(&positions);
        Ok(Self {
            origin,
            positions: mesh::join(positions, |position| (position - origin).as_vec3()),
            colors,
            uvs: mesh::join(each(&mut lists, |list| &mut list.uvs), |uv| uv),
            normals: mesh::join(each(&mut lists, |list| &mut list.normals), |normal| normal),
            chunks,
        })
    }
}

fn each<T>(lists: &mut [Lists], field: impl Fn(&mut Lists) -> &mut Vec<T>) -> Vec<Vec<T>> {
    lists.iter_mut().map(|list| take(field(list))).collect()
}
