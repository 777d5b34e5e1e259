//! ASCII STL, with any number of solids, in any letter case, however it is broken into lines.

use glam::DVec3;
use memchr::memmem;
use rayon::prelude::*;
use twinframe_base::Result;
use twinframe_base::files::text;
use twinframe_scene::Graph;

use super::weld::weld;
use crate::limits::{self, MAX_TRIANGLES};
use crate::mesh::polygon::Triangulator;
use crate::mesh::{self, origin};
use crate::scan::{ParseResult, Scanner, first_error};
use crate::source::Source;

/// Many binary files start with `solid` too, so this looks for the words of a facet.
pub fn recognises(head: &[u8]) -> bool {
    let head = head[..head.len().min(4096)].to_ascii_lowercase();
    let contains = |word: &[u8]| memmem::find(&head, word).is_some();
    let start = head.trim_ascii_start();
    (start.starts_with(b"solid") || start.starts_with(b"facet") || contains(b"\nfacet normal"))
        && !start.starts_with(b"<")
        && contains(b"facet")
        && contains(b"vertex")
}

pub fn read(bytes: &[u8], source: &Source) -> Result<Graph> {
    let text = text::narrow(bytes);
    let chunks: Vec<_> = Scanner::chunks(&text, after_facet).into_par_iter().map(corners).collect();
    let chunks = first_error(chunks, &text)?;
    let tail = text[text.len().saturating_sub(1024)..].to_ascii_lowercase();
    if memmem::rfind(&tail, b"solid") < memmem::rfind(&tail, b"endfacet") {
        source.warn("the file ends without \"endsolid\", and may be cut short");
    }

    let origin = origin::choose_among(&chunks);
    let corners = mesh::join(chunks, |corner| (corner - origin).as_vec3());
    let triangles = corners.as_chunks().0;
    limits::check(triangles.len(), MAX_TRIANGLES, "triangles")?;
    let mut mesh = weld(triangles.len(), DVec3::ZERO, |index| triangles[index]);
    mesh.origin = origin;
    super::into_graph(mesh, mesh::plain_material(), source)
}

fn after_facet(text: &[u8]) -> Option<usize> {
    let is_end = |&at: &usize| {
        text[at..].get(..8).is_some_and(|word| word.eq_ignore_ascii_case(b"endfacet"))
            && text.get(at + 8).is_some_and(u8::is_ascii_whitespace)
    };
    memchr::memchr2_iter(b'e', b'E', text).find(is_end).map(|at| at + 8)
}

/// Three corners for each triangle of a chunk.
fn corners(mut scanner: Scanner) -> ParseResult<Vec<DVec3>> {
    let (mut corners, mut facet) = (vec![], vec![]);
    let mut triangulator = Triangulator::default();
    let mut is_open = false;
    while scanner.seek_word() {
        let word = scanner.word();
        let is = |keyword: &[u8]| word.eq_ignore_ascii_case(keyword);
        if is(b"vertex") {
            let mut number = || {
                scanner.seek_word();
                scanner.number()
            };
            facet.push(DVec3::new(number()?, number()?, number()?));
            is_open = true;
        } else if is(b"facet") && facet.is_empty() {
            is_open = true;
        } else if is(b"endloop") || is(b"endfacet") || is(b"facet") || is(b"end") {
            if let 1 | 2 = facet.len() {
                return Err(scanner.error("a facet has fewer than three vertices"));
            }
            let triangles = triangulator.triangulate(facet.len(), |index| facet[index]);
            let triangles = triangles.map_err(|error| scanner.error(error))?;
            corners.extend(triangles.as_flattened().iter().map(|&index| facet[index as usize]));
            facet.clear();
            is_open = false;
        } else if is(b"solid") || is(b"endsolid") || word.starts_with(b"#") {
            // "end facet", in two words, has opened nothing.
            is_open = !facet.is_empty();
            skip_name(&mut scanner);
        }
    }
    if is_open {
        return Err(scanner.error("the file is cut short within a facet"));
    }
    Ok(corners)
}

/// A name may hold keywords. It runs to the end of the line, unless facets follow on that line.
fn skip_name(scanner: &mut Scanner) {
    while scanner.has_more() {
        let mut ahead = *scanner;
        if ahead.word().eq_ignore_ascii_case(b"facet")
            && ahead.has_more()
            && ahead.word().eq_ignore_ascii_case(b"normal")
        {
            return;
        }
        scanner.word();
    }
    scanner.finish_line();
}
