//! Textures, with their UV transforms and samplers.

use glam::{Affine2, DVec2, DVec3, UVec3, Vec3};
use rayon::prelude::*;
use twinframe_base::{Result, files};
use twinframe_image::color::unorm8;
use twinframe_image::{Bitmap, Image, Texels, Wrap, decode_bitmap};
use twinframe_scene::Map;
use twinframe_scene::settings::style::TextureFilter;
use twinframe_scene::technique::Swatch;

use super::Loader;
use super::pattern::{self, Pattern};
use super::ramp::Ramp;
use super::table::Table;
use super::value::{ANY, Value, choice, float, list, whole};

const WRAPS: &[(&str, Wrap)] =
    &[("repeat", Wrap::Repeat), ("mirror", Wrap::MirroredRepeat), ("clamp", Wrap::ClampToEdge)];

#[derive(Clone)]
pub struct Texture {
    map: Map,
    /// The map's picture, and the same as heights.
    pub swatch: Swatch,
    /// What the map was baked from. A height field reads it, since 8 bits would leave terraces.
    pattern: Option<Pattern>,
}

impl Texture {
    fn of(swatch: Swatch) -> Self {
        Self { map: Map::new(swatch.bitmap.clone()), swatch, pattern: None }
    }

    pub fn height_map(self) -> Map {
        Map { bitmap: self.swatch.heights, ..self.map }
    }

    /// Its brightness at a point of the unit square, whose edges run through the outermost texels.
    pub fn level(&self, uv: DVec2) -> f64 {
        let (bitmap, Map { sampler, map_from_uv, .. }) = (&self.swatch.heights, &self.map);
        let point = map_from_uv.transform_point2(uv.as_vec2()).as_dvec2();
        if let Some(pattern) = &self.pattern {
            return pattern.at(point.extend(0.0));
        }
        let size = DVec2::new(bitmap.width.into(), bitmap.height.into());
        bitmap.height_at(((point * (size - 1.0) + 0.5) / size).as_vec2(), *sampler).into()
    }
}

impl Loader<'_> {
    /// A texture's name, or a table that defines one.
    pub(super) fn texture(&mut self, value: Value) -> Result<Texture> {
        if !value.is_table() {
            return value.look_up("texture", &self.document.textures);
        }
        value.table(|table| {
            let mut texture = match table.need_one_of(&["file", "pattern", "pixels", "texture"])? {
                ("file", file) => Texture::of(self.picture(file)?),
                ("pattern", kind) => self.procedural(kind, table)?,
                ("pixels", rows) => Texture::of(Swatch::new(pixels(rows)?)),
                (_, name) => name.look_up("texture", &self.document.textures)?,
            };
            read_sampling(&mut texture.map, table)?;
            Ok(texture)
        })
    }

    pub(super) fn map(&mut self, value: Value) -> Result<Map> {
        Ok(self.texture(value)?.map)
    }

    /// A texture, or a list of colours to blend.
    pub(super) fn texture_1d(&mut self, value: Value) -> Result<Swatch> {
        if !value.is_list() {
            return Ok(self.texture(value)?.swatch);
        }
        Ok(Swatch::gradient(&list(2, |color: Value| Ok(color.color()?.to_array()))(value)?))
    }

    /// A texture, or the name of a built-in solid.
    pub(super) fn texture_3d(&mut self, value: Value) -> Result<Swatch> {
        let is_defined =
            value.text().ok().is_none_or(|name| self.document.textures.contains_key(name));
        let swatch =
            if is_defined { self.texture(value)?.swatch } else { choice(Swatch::SOLIDS)(value)?() };
        swatch.slices().map_err(|error| value.locate(error))?;
        Ok(swatch)
    }

    fn picture(&mut self, file: Value) -> Result<Swatch> {
        self.with_file(file, |loader, path| {
            if !loader.pictures.contains_key(path) {
                loader.pictures.insert(path.to_owned(), decode(&files::read_found(path)?)?);
            }
            Ok(loader.pictures[path].clone())
        })
    }

    fn procedural(&mut self, kind: Value, table: &mut Table) -> Result<Texture> {
        let pattern = Pattern::read(kind, table)?;
        let size = table.or("resolution", [256, 256, 1], pattern::counts)?;
        let ramp = Ramp::read(table)?;
        let texels = size.iter().map(|&side| side as usize).product();
        self.budget.texels.spend(texels).map_err(|error| kind.locate(error))?;
        let bitmap = bake(size.into(), |centre, texel| {
            let level = pattern.over(centre, texel);
            ramp.as_ref().map_or(Vec3::splat(level as f32), |ramp| ramp.at(level))
        });
        Ok(Texture { pattern: Some(pattern), ..Texture::of(Swatch::new(bitmap)) })
    }
}

fn decode(bytes: &[u8]) -> Result<Swatch> {
    /// Where a PNG gives the bits of a channel.
    const BIT_DEPTH: usize = 24;
    let exact = || Ok(Swatch::from_image(&Image::decode(bytes)?));
    match decode_bitmap(bytes) {
        Ok(bitmap) if bytes.starts_with(b"\x89PNG") && bytes.get(BIT_DEPTH) == Some(&16) => {
            Ok(Swatch { bitmap: bitmap.into(), ..exact()? })
        }
        Ok(bitmap) => Ok(Swatch::new(bitmap)),
        Err(_) => exact(),
    }
}

/// `color` is given a texel's centre and size, which are both 0 along a side of one texel. Slices lie
/// one under another.
fn bake(size: UVec3, color: impl Fn(DVec3, DVec3) -> Vec3 + Sync) -> Bitmap {
    let (width, height) = (size.x, size.y * size.z);
    let step = (size - 1).min(UVec3::ONE).as_dvec3() / size.as_dvec3();
    let mut data = vec![0; 3 * width as usize * height as usize];
    data.par_chunks_mut(3 * width as usize).enumerate().for_each(|(row, texels)| {
        for (x, texel) in (0..).zip(texels.as_chunks_mut().0) {
            let index = UVec3::new(x, row as u32 % size.y, row as u32 / size.y);
            *texel = color((index.as_dvec3() + 0.5) * step, step).to_array().map(unorm8);
        }
    });
    Bitmap { width, height, texels: Texels::Bytes { channels: 3, data } }
}

fn pixels(value: Value) -> Result<Bitmap> {
    let rows = value.rows(1, Value::srgb_codes)?;
    let (width, height) = (rows[0].len() as u32, rows.len() as u32);
    if width.max(height) > 4096 {
        return Err(value.expected("at most 4096 rows and columns"));
    }
    let data = rows.concat().into_flattened();
    Ok(Bitmap { width, height, texels: Texels::Bytes { channels: 3, data } })
}

/// Reads the keys that place and filter a picture, on top of what it already has.
fn read_sampling(map: &mut Map, table: &mut Table) -> Result<()> {
    let pair = |value: Value| Ok(DVec2::from(value.per_axis(ANY)?).as_vec2());
    let repeat = table.or("repeat", [1.0; 2].into(), pair)?;
    let degrees = table.or("rotate", 0.0, float(ANY))?;
    let offset = table.or("offset", [0.0; 2].into(), pair)?;
    // As in KHR_texture_transform, where v runs down.
    map.map_from_uv *= Affine2::from_scale_angle_translation(repeat, -degrees.to_radians(), offset);

    table.set("wrap", &mut map.sampler.wrap, |value| match value.one_or_more()[..] {
        [both] => Ok([choice(WRAPS)(both)?; 2]),
        [across, down] => Ok([choice(WRAPS)(across)?, choice(WRAPS)(down)?]),
        _ => Err(value.expected("one name, or one each for u and v")),
    })?;
    if let Some(filter) = table.read("filter", choice(TextureFilter::NAMES))? {
        map.sampler = filter.force(map.sampler);
    }
    if let Some(value) = table.get("anisotropy") {
        map.sampler.anisotropy = whole(1..=16)(value)? as u8;
        if map.sampler.anisotropy > 1 && map.sampler.mip.is_none() {
            return Err(value.error("`anisotropy` above 1 needs the trilinear filter"));
        }
    }
    Ok(())
}
