//! The vertex element, and the colours that any element may have.

use bytemuck::zeroed_vec;
use glam::{DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use twinframe_base::{Error, Result};

use super::block::{Block, Column};
use super::header::Element;
use super::table::{BLOCK, Table};
use crate::limits::{self, MAX_VERTICES};
use crate::mesh::{Channel, RawMesh, colors, origin, split_lengths};
use crate::source::Source;

const NORMALS: [[&str; 3]; 2] = [["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]];
const UVS: [[&str; 2]; 4] =
    [["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]];
const COLORS: [[&str; 3]; 3] =
    [["red", "green", "blue"], ["r", "g", "b"], ["diffuse_red", "diffuse_green", "diffuse_blue"]];

/// Which properties hold an element's colour.
#[derive(Clone, Copy)]
pub struct ColorLayout {
    rgb: [usize; 3],
    alpha: Option<usize>,
    /// The colour is the constant term of a Gaussian splat's spherical harmonics.
    is_harmonic: bool,
    least_white: f32,
}

impl ColorLayout {
    pub fn of(element: &Element) -> Option<Self> {
        let plain = element.scalars(&COLORS);
        let rgb = plain.or(element.scalars(&[["f_dc_0", "f_dc_1", "f_dc_2"]]))?;
        Some(Self {
            rgb,
            alpha: element.scalar(&["alpha", "a", "diffuse_alpha"]),
            is_harmonic: plain.is_none(),
            least_white: if element.properties[rgb[0]].scalar.is_float() { 1.0 } else { 255.0 },
        })
    }

    pub fn properties(color_layout: Option<Self>) -> impl Iterator<Item = usize> {
        color_layout.into_iter().flat_map(|layout| layout.rgb.into_iter().chain(layout.alpha))
    }

    /// Fills `colors` with the file's numbers, for [`Self::decode`].
    pub fn fill(self, columns: &[Column], colors: &mut [Vec4]) {
        /// The harmonic of degree 0: 1 / (2 sqrt(pi)).
        const BASIS: f64 = 0.282_094_791_773_878_14;
        let stored = vectors(columns, self.rgb);
        for (record, (color, mut rgb)) in colors.iter_mut().zip(stored).enumerate() {
            if self.is_harmonic {
                rgb = (0.5 + BASIS * rgb).clamp(DVec3::ZERO, DVec3::ONE);
            }
            let alpha = self.alpha.map_or(f64::NAN, |alpha| columns[alpha].values[record]);
            *color = rgb.extend(alpha).as_vec4();
        }
    }

    pub fn decode(self, colors: &mut [Vec4]) {
        colors::decode(colors, self.least_white);
    }
}

pub fn read(table: &Table, source: &Source) -> Result<RawMesh> {
    let element = table.element;
    limits::check(element.count, MAX_VERTICES, "vertices")?;
    let Some(xyz) = element.scalars(&[["x", "y", "z"]]) else {
        return Err(Error::input(match element.scalar(&["packed_position"]) {
            Some(_) => "holds compressed Gaussian splats, which are not supported",
            None => "its vertices have no x, y and z",
        }));
    };
    let (normal, uv, color_layout) =
        (element.scalars(&NORMALS), element.scalars(&UVS), ColorLayout::of(element));
    if element.scalar(&["f_dc_0"]).is_some() {
        source.warn("Gaussian splats are drawn as plain points");
    }

    let origin = choose_origin(table, xyz)?;
    let count_if = |is_there: bool| if is_there { element.count } else { 0 };
    let mut positions: Vec<Vec3> = zeroed_vec(element.count);
    let mut normals: Vec<Vec3> = zeroed_vec(count_if(normal.is_some()));
    let mut uvs: Vec<Vec2> = zeroed_vec(count_if(uv.is_some()));
    let mut colors: Vec<Vec4> = zeroed_vec(count_if(color_layout.is_some()));
    let sizes = || table.blocks.iter().map(|block| block.records);
    let outputs = (
        &table.blocks,
        split_lengths(&mut positions, sizes()),
        split_lengths(&mut normals, sizes()),
        split_lengths(&mut uvs, sizes()),
        split_lengths(&mut colors, sizes()),
    );
    let wanted = || {
        let optional = normal.into_iter().flatten().chain(uv.into_iter().flatten());
        table.columns(optional.chain(xyz).chain(ColorLayout::properties(color_layout)))
    };
    let results = outputs.into_par_iter().map_init(wanted, |columns, output| {
        let (&block, positions, normals, uvs, colors) = output;
        table.read(block, columns)?;
        for (to, position) in positions.iter_mut().zip(vectors(columns, xyz)) {
            *to = (position - origin).as_vec3();
        }
        if let Some(normal) = normal {
            let stored = vectors(columns, normal);
            normals.iter_mut().zip(stored).for_each(|(to, it)| *to = it.as_vec3());
        }
        if let Some([u, v]) = uv {
            for (to, pair) in uvs.iter_mut().zip(columns[u].values.iter().zip(&columns[v].values)) {
                *to = Vec2::new(*pair.0 as f32, (1.0 - pair.1) as f32);
            }
        }
        color_layout.inspect(|color_layout| color_layout.fill(columns, colors));
        Ok(())
    });
    results.find_first(Result::is_err).transpose()?;
    color_layout.inspect(|color_layout| color_layout.decode(&mut colors));
    Ok(RawMesh {
        origin,
        positions,
        normals: Channel::by_vertex(normals),
        uvs: Channel::by_vertex(uvs),
        colors: Channel::by_vertex(colors),
        ..RawMesh::default()
    })
}

fn choose_origin(table: &Table, xyz: [usize; 3]) -> Result<DVec3> {
    let mut columns = table.columns(xyz);
    let mut samples = vec![];
    // The start of each block is enough of a sample, when there are many.
    let records = (BLOCK / table.blocks.len()).max(1);
    for block in &table.blocks {
        table.read(Block { records: records.min(block.records), ..*block }, &mut columns)?;
        samples.extend(vectors(&columns, xyz));
    }
    Ok(origin::choose(samples.len(), |index| samples[index]))
}

fn vectors(columns: &[Column], properties: [usize; 3]) -> impl Iterator<Item = DVec3> {
    let [x, y, z] = properties.map(|property| &columns[property].values);
    x.iter().zip(y).zip(z).map(|((&x, &y), &z)| DVec3::new(x, y, z))
}
