//! Binary STL: 80 bytes of header, a count, and 50 bytes for each facet.

use glam::{Vec3, Vec4};
use rayon::prelude::*;
use twinframe_base::{Error, Result, bail};
use twinframe_scene::{Graph, Material};

use super::weld::weld;
use crate::limits::{self, MAX_TRIANGLES};
use crate::mesh::{self, Channel, GRAIN, colors, origin};
use crate::source::Source;

/// A normal, three corners, and two spare bytes.
type Facet = [u8; 50];

struct Layout<'a> {
    header: &'a [u8; 80],
    claimed: usize,
    facets: &'a [Facet],
    spare: &'a [u8],
}

impl<'a> Layout<'a> {
    fn of(bytes: &'a [u8]) -> Option<Self> {
        let (header, rest) = bytes.split_first_chunk()?;
        let (count, body) = rest.split_first_chunk()?;
        let (facets, spare) = body.as_chunks();
        Some(Self { header, claimed: u32::from_le_bytes(*count) as usize, facets, spare })
    }
}

/// Whether the file is just as long as its count says. Text would have to run to 7 GB for that.
pub fn has_exact_size(bytes: &[u8]) -> bool {
    Layout::of(bytes).is_some_and(|file| file.claimed == file.facets.len() && file.spare.is_empty())
}

/// Whether the first facets have a size, and normals that are zero or of unit length.
pub fn is_plausible(bytes: &[u8]) -> bool {
    let is_facet = |facet: &Facet| {
        let (normal, [a, b, c]) = (vector(facet, 0), corners(facet));
        (normal == Vec3::ZERO || normal.is_normalized()) && (a + b + c).is_finite() && a != b
    };
    Layout::of(bytes)
        .is_some_and(|file| !file.facets.is_empty() && file.facets.iter().take(8).all(is_facet))
}

pub fn read(bytes: &[u8], source: &Source) -> Result<Graph> {
    let Layout { header, claimed, facets, spare } =
        Layout::of(bytes).ok_or_else(|| Error::input("is cut short within its STL header"))?;
    let held = facets.len();
    let facets = match claimed {
        // Programs that stream their output cannot go back to fill in the count.
        0 if spare.is_empty() => facets,
        _ if claimed <= held => &facets[..claimed],
        _ => bail!("claims {claimed} triangles but holds {held}; it may be cut short"),
    };
    if facets.len() < held {
        source.warn(format!(
            "what follows the {claimed} triangles that the header counts is left out"
        ));
    }
    limits::check(facets.len(), MAX_TRIANGLES, "triangles")?;

    let origin = origin::choose(3 * facets.len(), |at| corners(&facets[at / 3])[at % 3].as_dvec3());
    let mut mesh = weld(facets.len(), origin, |index| corners(&facets[index]));
    let mut material = mesh::plain_material();
    mesh.colors = read_colors(header, facets, &mut material);
    super::into_graph(mesh, material, source)
}

#[inline]
fn vector(facet: &Facet, index: usize) -> Vec3 {
    let numbers = facet.as_chunks().0;
    Vec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(numbers[3 * index + axis])))
}

#[inline]
fn corners(facet: &Facet) -> [Vec3; 3] {
    [vector(facet, 1), vector(facet, 2), vector(facet, 3)]
}

/// Gives the facets' colours, or puts theirs in the material if they all have the same.
///
/// The spare bytes hold a flag and 5 bits a channel. For VisCAM and SolidView the flag marks a colour,
/// with blue lowest. Magics puts a colour after `COLOR=` in the header; its flag selects that one, and
/// red is lowest.
fn read_colors(header: &[u8], facets: &[Facet], material: &mut Material) -> Channel<Vec4> {
    const FLAG: u16 = 1 << 15;
    let bits = |facet: &Facet| u16::from_le_bytes([facet[48], facet[49]]);
    let overall = memchr::memmem::find(header, b"COLOR=")
        .and_then(|at| header[at + 6..].first_chunk())
        .map(|&rgb| colors::from_bytes(rgb));
    let (least, most) = (facets.par_iter().with_min_len(GRAIN))
        .map(|facet| (bits(facet), bits(facet)))
        .reduce(|| (u16::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1)));

    let own_color = |bits: u16| {
        let [low, middle, high] = [0, 5, 10].map(|shift| ((bits >> shift & 31) * 255 / 31) as u8);
        let rgb = if overall.is_some() { [low, middle, high] } else { [high, middle, low] };
        colors::from_bytes(rgb)
    };
    let has_own_color = |bits: u16| match overall {
        // Spare bytes that are all zero were never filled in: the part is not black.
        Some(_) => bits < FLAG && most != 0,
        None => bits >= FLAG,
    };
    let fallback = overall.unwrap_or(colors::PLAIN);
    if least == most || !(has_own_color(least) || has_own_color(most)) {
        material.base_color = if has_own_color(most) { own_color(most) } else { fallback };
        return Channel::default();
    }
    let palette = (0..FLAG).map(own_color).chain([fallback]).collect();
    let index = |bits: u16| u32::from(if has_own_color(bits) { bits % FLAG } else { FLAG });
    let corners = facets.par_iter().with_min_len(GRAIN).map(|facet| [index(bits(facet)); 3]);
    Channel::by_corner(palette, corners.collect())
}
