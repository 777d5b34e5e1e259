//! Procedural textures. Their values are part of the format, and must never change.

use std::f64::consts::TAU;

use glam::{DVec3, IVec3, UVec3};
use twinframe_base::Result;

use super::table::Table;
use super::value::{FRACTION, Range, Value, choice, double, whole};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Checker,
    Grid,
    Bricks,
    Gradient,
    Waves,
    Rings,
    Noise,
}

const KINDS: &[(&str, Kind)] = &[
    ("checker", Kind::Checker),
    ("grid", Kind::Grid),
    ("bricks", Kind::Bricks),
    ("gradient", Kind::Gradient),
    ("waves", Kind::Waves),
    ("rings", Kind::Rings),
    ("noise", Kind::Noise),
];

/// A value from 0 to 1 at each point of the unit cube.
#[derive(Clone, Copy)]
pub struct Pattern {
    kind: Kind,
    cells: UVec3,
    line_width: f64,
    turbulence: f64,
    octaves: u32,
    seed: u32,
}

impl Pattern {
    pub fn read(kind: Value, table: &mut Table) -> Result<Self> {
        let kind = choice(KINDS)(kind)?;
        let default_cells = UVec3::splat(if kind == Kind::Gradient { 1 } else { 8 });
        let has_lines = matches!(kind, Kind::Grid | Kind::Bricks);
        let fraction = double(FRACTION);
        Ok(Self {
            kind,
            cells: table.or("cells", default_cells, |value| match value.is_list() {
                true => counts(value).map(UVec3::from),
                false => whole(1..=4096)(value).map(UVec3::splat),
            })?,
            line_width: if has_lines { table.or("line_width", 0.1, fraction)? } else { 0.0 },
            turbulence: table.or("turbulence", 0.0, double(Range(0.0, 100.0, "0 to 100 cells")))?,
            octaves: table.or("octaves", 4, whole(1..=8))?,
            seed: table.or("seed", 0, whole(0..=u32::MAX))?,
        })
    }

    /// The mean over a texel of this size, so that a line thinner than a texel does not vanish.
    pub fn over(&self, centre: DVec3, texel: DVec3) -> f64 {
        /// A rotated grid: no two share a row or a column.
        const OFFSETS: [[f64; 2]; 4] =
            [[-0.375, -0.125], [0.125, -0.375], [0.375, 0.125], [-0.125, 0.375]];
        if !matches!(self.kind, Kind::Checker | Kind::Grid | Kind::Bricks) {
            return self.at(centre);
        }
        let sample = |&[x, y]: &[f64; 2]| self.at(centre + DVec3::new(x, y, 0.0) * texel);
        OFFSETS.iter().map(sample).sum::<f64>() / 4.0
    }

    pub fn at(&self, point: DVec3) -> f64 {
        let cells = self.cells.as_dvec3();
        let mut place = point * cells;
        if self.turbulence > 0.0 {
            let push = |salt: u32| self.fractal(place, self.seed ^ salt);
            place += DVec3::new(push(1 << 30), push(1 << 31), 0.0) * self.turbulence;
        }
        let cell = place.floor();
        // `stretch` makes the upright lines of an oblong cell as wide as the level ones.
        let on_line = |place: DVec3, stretch: f64| {
            let from_edge = (place - place.round()).abs() * 2.0;
            f64::from(from_edge.x * stretch < self.line_width || from_edge.y < self.line_width)
        };
        let wave = |phase: f64| 0.5 - 0.5 * libm::cos(TAU * phase);
        match self.kind {
            Kind::Checker => cell.element_sum().rem_euclid(2.0),
            Kind::Grid => on_line(place, 1.0),
            Kind::Bricks => on_line(place + DVec3::X * cell.y / 2.0, cells.y / cells.x),
            Kind::Gradient if self.cells.x == 1 => place.x.clamp(0.0, 1.0),
            Kind::Gradient => place.x - cell.x,
            Kind::Waves => wave(place.x),
            Kind::Rings => wave((place - cells / 2.0).truncate().length()),
            Kind::Noise => (0.5 + self.fractal(place, self.seed)).clamp(0.0, 1.0),
        }
    }

    /// Octaves of noise, each twice as fine and half as strong. It seldom goes beyond a half.
    fn fractal(&self, place: DVec3, seed: u32) -> f64 {
        let octave = |octave: u32| {
            let fineness = f64::from(1 << octave);
            let period = (self.cells << octave).as_ivec3();
            // Off the lattice, where every octave would be 0.
            noise(place * fineness + 0.37, period, mix(seed).wrapping_add(octave)) / fineness
        };
        0.7 * (0..self.octaves).map(octave).sum::<f64>()
    }
}

/// One to three counts, for u, v and w. Those left out are 1.
pub fn counts(value: Value) -> Result<[u32; 3]> {
    let mut counts = [1; 3];
    if !(1..=3).contains(&value.items()?.len()) {
        return Err(value.expected("a list of 1, 2 or 3 whole numbers"));
    }
    for (count, item) in counts.iter_mut().zip(value.items()?) {
        *count = whole(1..=4096)(item)?;
    }
    Ok(counts)
}

/// Perlin's gradient noise, with his quintic fade. It repeats after `period`, so textures tile.
fn noise(place: DVec3, period: IVec3, seed: u32) -> f64 {
    let (cell, within) = (place.floor().as_ivec3(), place - place.floor());
    let fade = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
    let corner = |index: i32| {
        let step = IVec3::new(index & 1, index >> 1 & 1, index >> 2);
        let lattice = (cell + step).rem_euclid(period).to_array();
        let hash = lattice.iter().fold(seed, |hash, &along| mix(hash).wrapping_add(along as u32));
        let [x, y, z, _] = mix(hash).to_le_bytes().map(|byte| f64::from(byte) / 127.5 - 1.0);
        let step = step.as_dvec3();
        let weight = (step * fade + (1.0 - step) * (1.0 - fade)).element_product();
        weight * DVec3::new(x, y, z).dot(within - step)
    };
    (0..8).map(corner).sum()
}

/// The finaliser of MurmurHash3.
fn mix(mut hash: u32) -> u32 {
    hash = (hash ^ hash >> 16).wrapping_mul(0x85eb_ca6b);
    hash = (hash ^ hash >> 13).wrapping_mul(0xc2b2_ae35);
    hash ^ hash >> 16
}
