//! The second pass: faces, lines and points, and the statements that change state.

use std::collections::BTreeSet;

use twinframe_scene::normals::SmoothingGroup;

use super::vertices::{Summary, Vertices};
use crate::mesh::ABSENT;
use crate::mesh::polygon::Triangulator;
use crate::scan::{ParseError, ParseResult, Scanner};

/// What one chunk holds.
#[derive(Default)]
pub struct Elements {
    pub triangles: Vec<[u32; 3]>,
    /// Like `normals`, this ends with the last triangle that has any.
    pub uvs: Vec<[u32; 3]>,
    pub normals: Vec<[u32; 3]>,
    pub lines: Vec<u32>,
    pub points: Vec<u32>,
    pub changes: Vec<(Offsets, StateChange)>,
    pub warnings: BTreeSet<&'static str>,
}

/// A position in a chunk's elements, as the lengths of their lists.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Offsets {
    pub triangles: usize,
    pub lines: usize,
    pub points: usize,
}

pub enum StateChange {
    Library(String),
    Material(String),
    Object(String),
    Group(String),
    Smoothing(SmoothingGroup),
}

impl Elements {
    pub fn end(&self) -> Offsets {
        let Self { triangles, lines, points, .. } = self;
        Offsets { triangles: triangles.len(), lines: lines.len(), points: points.len() }
    }

    fn change(&mut self, change: StateChange) {
        self.changes.push((self.end(), change));
    }
}

/// The indices of a position, a texture coordinate and a normal.
type Corner = [u32; 3];

struct Reader<'a> {
    scanner: Scanner<'a>,
    vertices: &'a Vertices,
    /// The positions, texture coordinates and normals so far, and in the whole file.
    so_far: [usize; 3],
    total: [usize; 3],
    corners: Vec<Corner>,
    triangulator: Triangulator,
    elements: Elements,
}

pub fn read(scanner: Scanner, summary: Summary, vertices: &Vertices) -> ParseResult<Elements> {
    let mut reader = Reader {
        scanner,
        vertices,
        so_far: summary.before,
        total: [vertices.positions.len(), vertices.uvs.len(), vertices.normals.len()],
        corners: vec![],
        triangulator: Triangulator::default(),
        elements: Elements::default(),
    };
    while summary.has_other_statements && reader.scanner.seek_word() {
        reader.statement()?;
        if reader.scanner.peek() != b'\n' {
            reader.scanner.finish_line();
        }
    }
    Ok(reader.elements)
}

impl Reader<'_> {
    #[inline]
    fn statement(&mut self) -> ParseResult<()> {
        match self.scanner.word() {
            b"f" | b"F" | b"fo" => self.face()?,
            b"v" | b"V" => self.so_far[0] += 1,
            b"vt" | b"VT" => self.so_far[1] += 1,
            b"vn" | b"VN" => self.so_far[2] += 1,
            keyword => self.rare_statement(keyword)?,
        }
        Ok(())
    }

    fn rare_statement(&mut self, keyword: &[u8]) -> ParseResult<()> {
        let is = |name: &[u8]| keyword.eq_ignore_ascii_case(name);
        if is(b"l") {
            self.read_corners()?;
            let segments = self.corners.windows(2).flat_map(|ends| [ends[0][0], ends[1][0]]);
            self.elements.lines.extend(segments);
        } else if is(b"p") {
            self.read_corners()?;
            self.elements.points.extend(self.corners.iter().map(|corner| corner[0]));
        } else if is(b"s") {
            self.scanner.has_more();
            let group = match self.scanner.integer() {
                Some(number) => number as u32,
                None => self.scanner.word().eq_ignore_ascii_case(b"on").into(),
            };
            self.elements.change(StateChange::Smoothing(SmoothingGroup(group)));
        } else if is(b"usemtl") {
            self.elements.change(StateChange::Material(self.scanner.name()));
        } else if is(b"mtllib") {
            self.elements.change(StateChange::Library(self.scanner.name()));
        } else if is(b"o") {
            self.elements.change(StateChange::Object(self.scanner.name()));
        } else if is(b"g") {
            self.elements.change(StateChange::Group(self.scanner.name()));
        } else if is(b"curv") || is(b"surf") {
            self.elements.warnings.insert("free-form curves and surfaces are not drawn");
        }
        Ok(())
    }

    #[inline]
    fn face(&mut self) -> ParseResult<()> {
        self.read_corners()?;
        let Self { scanner, vertices, corners, triangulator, elements, .. } = self;
        if corners.len() < 3 {
            if scanner.rest().is_empty() {
                return Err(scanner.missing("a corner of the face"));
            }
            elements.warnings.insert("faces with fewer than three corners are left out");
        }
        let position = |index: usize| vertices.positions[corners[index][0] as usize].as_dvec3();
        let triangles = triangulator.triangulate(corners.len(), position);
        for triangle in triangles.map_err(|error| scanner.error(error))? {
            let [a, b, c] = triangle.map(|index| corners[index as usize]);
            for (kind, list) in [(1, &mut elements.uvs), (2, &mut elements.normals)] {
                if a[kind] & b[kind] & c[kind] != ABSENT {
                    list.resize(elements.triangles.len(), [ABSENT; 3]);
                    list.push([a[kind], b[kind], c[kind]]);
                }
            }
            elements.triangles.push([a[0], b[0], c[0]]);
        }
        Ok(())
    }

    #[inline]
    fn read_corners(&mut self) -> ParseResult<()> {
        self.corners.clear();
        // A copy stays in registers.
        let mut scanner = self.scanner;
        while scanner.has_more() {
            let start = scanner;
            let number = scanner.integer().ok_or_else(|| start.unexpected("a vertex number"))?;
            let position = self.resolve(0, number).ok_or_else(|| self.no_vertex(start, number))?;
            let mut corner = [position, ABSENT, ABSENT];
            if scanner.eat(b'/') {
                corner[1] = self.attribute(1, scanner.integer());
                if scanner.eat(b'/') {
                    corner[2] = self.attribute(2, scanner.integer());
                }
            }
            if !matches!(scanner.peek(), 0..=b' ' | b'\\' | b'#') {
                return Err(start.unexpected("a vertex number"));
            }
            self.corners.push(corner);
        }
        self.scanner = scanner;
        Ok(())
    }

    /// Numbers count from 1, or back from the latest when they are negative.
    #[inline]
    fn resolve(&self, kind: usize, number: i64) -> Option<u32> {
        let index = if number < 0 { self.so_far[kind] as i64 + number } else { number - 1 };
        (0..self.total[kind] as i64).contains(&index).then_some(index as u32)
    }

    /// Exporters write 0, or the position's number, for an attribute that they have none of.
    #[inline]
    fn attribute(&mut self, kind: usize, number: Option<i64>) -> u32 {
        let Some(number) = number else { return ABSENT };
        self.resolve(kind, number).unwrap_or_else(|| {
            if number != 0 && self.total[kind] > 0 {
                self.warn_of_missing_attribute(kind);
            }
            ABSENT
        })
    }

    #[cold]
    fn warn_of_missing_attribute(&mut self, kind: usize) {
        self.elements.warnings.insert(match kind {
            1 => "some faces name texture coordinates that the file does not have",
            _ => "some faces name normals that the file does not have; new ones are made",
        });
    }

    #[cold]
    fn no_vertex(&self, place: Scanner, number: i64) -> ParseError {
        place.error(match number {
            0 => "there is no vertex 0: they are counted from 1".to_owned(),
            ..0 => format!("there is no vertex {number}: {} come before it", self.so_far[0]),
            _ => format!("there is no vertex {number}: the file has {}", self.total[0]),
        })
    }
}
