//! Cube maps as files hold them: six pictures, or one in the shape of a cross or a strip.

use std::fs;
use std::path::Path;

use glam::Vec3;
use twinframe_base::{Error, Result, bail};
use twinframe_image::Image;

use super::cube::Cube;
use super::panorama::{overlaps, radiance_of};

/// What each face's file may be called, at the end of its stem.
const FILE_NAMES: [[&str; 3]; 6] = [
    ["px", "posx", "right"],
    ["nx", "negx", "left"],
    ["py", "posy", "top"],
    ["ny", "negy", "bottom"],
    ["pz", "posz", "front"],
    ["nz", "negz", "back"],
];

/// The columns and rows of a picture, and the cell of each face.
type Layout = ([u32; 2], [[u32; 2]; 6]);

const UPRIGHT_CROSS: Layout = ([3, 4], [[2, 1], [0, 1], [1, 0], [1, 2], [1, 1], [1, 3]]);
const LAYOUTS: [Layout; 4] = [
    ([4, 3], [[2, 1], [0, 1], [1, 0], [1, 2], [1, 1], [3, 1]]),
    UPRIGHT_CROSS,
    ([6, 1], [[0, 0], [1, 0], [2, 0], [3, 0], [4, 0], [5, 0]]),
    ([1, 6], [[0, 0], [0, 1], [0, 2], [0, 3], [0, 4], [0, 5]]),
];

pub fn from_folder(folder: &Path) -> Result<Cube> {
    let entries = fs::read_dir(folder).map_err(|error| Error::input(&error).caused_by(error))?;
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let load = |names @ [short, long, side]: &[&str; 3]| {
        let is_named = |path: &&std::path::PathBuf| {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
            let last_word = stem.rsplit(['_', '-', '.', ' ']).next();
            !stem.starts_with('.') && last_word.is_some_and(|word| names.contains(&word))
        };
        let missing =
            || format!("a cube map's folder needs a picture named {short}, {long} or {side}");
        Image::load(paths.iter().find(is_named).ok_or_else(|| Error::input(missing()))?)
    };
    let faces = FILE_NAMES.iter().map(load).collect::<Result<Vec<_>>>()?;
    from_images(std::array::from_fn(|face| &faces[face]))
}

pub fn from_images(faces: [&Image; 6]) -> Result<Cube> {
    let side = faces[0].width();
    if let Some(odd) = faces.iter().find(|face| [face.width(), face.height()] != [side; 2]) {
        let (width, height) = (odd.width(), odd.height());
        bail!(
            "a cube map's faces must be squares of one size, but one is {width}x{height} and the \
             first is {side} wide"
        );
    }
    let radiances = faces.into_iter().map(radiance_of).collect::<Result<Vec<_>>>()?;
    Ok(resample(side as usize, |face, x, y| radiances[face](y * side as usize + x)))
}

/// `None` unless the picture is a strip of six squares, or a cross with blank corners.
pub fn from_cross_or_strip(image: &Image) -> Result<Option<Cube>> {
    let (width, height) = (image.width(), image.height());
    let fits =
        |([columns, rows], _): &Layout| width % columns == 0 && width / columns * rows == height;
    let Some(layout @ ([columns, _], cells)) = LAYOUTS.into_iter().find(fits) else {
        return Ok(None);
    };
    let (radiance, side) = (radiance_of(image)?, (width / columns) as usize);
    let in_cell = |[column, row]: [u32; 2], x: usize, y: usize| {
        radiance((row as usize * side + y) * width as usize + column as usize * side + x)
    };
    // A JPEG smears the faces a little way into the corner.
    let is_blank =
        |at: usize| in_cell([0, 0], at % side / 2, at / side / 2).abs_diff_eq(radiance(0), 0.02);
    if cells[0] != [0, 0] && !(0..side * side).all(is_blank) {
        return Ok(None);
    }
    Ok(Some(resample(side, |face, x, y| match face {
        // In a vertical cross, -Z is upside down.
        5 if layout == UPRIGHT_CROSS => in_cell(cells[face], side - 1 - x, side - 1 - y),
        _ => in_cell(cells[face], x, y),
    })))
}

/// Box-filters the faces to a power-of-two size that can be prefiltered.
fn resample(side: usize, source: impl Fn(usize, usize, usize) -> Vec3) -> Cube {
    let size = side.next_power_of_two().clamp(128, 512);
    let spans: Vec<_> = (0..size).map(|cell| overlaps(cell, size, side)).collect();
    let texel = |index: usize| {
        let mut mean = Vec3::ZERO;
        for &(y, row_share) in &spans[index / size % size] {
            for &(x, share) in &spans[index % size] {
                mean += source(index / (size * size), x, y) * (row_share * share);
            }
        }
        mean
    };
    Cube { size, texels: (0..6 * size * size).map(texel).collect() }
}
