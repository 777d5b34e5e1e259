//! Colour quantisation: one palette of 256 colours for a whole animation.
//!
//! Dithering is ordered, because error diffusion would make static areas shimmer.

use glam::{DVec3, IVec3};
use rustc_hash::FxHashMap;

use crate::parallel;

type Color = [u8; 3];
/// A colour, and how many pixels have it.
type Entry = (Color, u64);

const COLORS: usize = 256;

/// Beyond this many colours, new ones are counted at 6 bits a channel.
const MAX_EXACT_COLORS: usize = 1 << 18;

/// A colour that covers at least 1/32 of the pixels, such as the background, is kept exactly.
const COMMON_ONE_IN: u64 = 32;

const BAYER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

#[derive(Default)]
pub struct Histogram {
    counts: FxHashMap<Color, u64>,
    has_transparent: bool,
}

pub struct Palette {
    pub colors: Vec<Color>,
    /// The index of transparent pixels, if there are any.
    pub transparent: Option<u8>,
    /// For each colour of the histogram.
    dithers: FxHashMap<Color, Dither>,
}

/// Two palette colours whose dithered mix approximates another colour.
#[derive(Clone, Copy, Default)]
struct Dither {
    nearest: u8,
    other: u8,
    /// The fraction of pixels that get `other`.
    sixteenths: u8,
}

impl Histogram {
    pub fn count(&mut self, pixels: &[[u8; 4]]) {
        for run in pixels.chunk_by(PartialEq::eq) {
            let Some(color) = opaque(run[0]) else {
                self.has_transparent = true;
                continue;
            };
            let has_room = self.counts.len() < MAX_EXACT_COLORS || self.counts.contains_key(&color);
            let counted_as = if has_room { color } else { coarse(color) };
            *self.counts.entry(counted_as).or_default() += run.len() as u64;
        }
    }
}

impl Palette {
    pub fn new(histogram: &Histogram) -> Self {
        let mut entries: Vec<Entry> = histogram.counts.iter().map(|(&a, &b)| (a, b)).collect();
        entries.sort_unstable();
        let total: u64 = entries.iter().map(|entry| entry.1).sum();
        let (common, mut rest): (Vec<Entry>, Vec<Entry>) =
            entries.iter().partition(|entry| entry.1 * COMMON_ONE_IN >= total);
        let mut colors: Vec<_> = common.iter().map(|entry| entry.0).collect();
        let room = COLORS - usize::from(histogram.has_transparent) - common.len();
        colors.extend(quantize(&mut rest, room));

        let points: Vec<_> = colors.iter().map(|&color| point(color)).collect();
        let dithers = parallel::map(&entries, |it| (it.0, Dither::of(it.0, &points)));
        let transparent = histogram.has_transparent.then_some(colors.len() as u8);
        colors.extend(transparent.map(|_| [0; 3]));
        Self { colors, transparent, dithers: dithers.into_iter().collect() }
    }

    /// The palette index of each pixel. The histogram must have counted them.
    pub fn indices(&self, pixels: &[[u8; 4]], width: usize) -> Vec<u8> {
        let mut indices = Vec::with_capacity(pixels.len());
        for run in pixels.chunk_by(PartialEq::eq) {
            let places = indices.len()..indices.len() + run.len();
            let Some(color) = opaque(run[0]) else {
                indices.resize(places.end, self.transparent.unwrap_or_default());
                continue;
            };
            let dither = *self.dithers.get(&color).unwrap_or_else(|| &self.dithers[&coarse(color)]);
            indices.extend(places.map(|at| {
                let is_other = dither.sixteenths > BAYER[at / width % 4][at % width % 4];
                if is_other { dither.other } else { dither.nearest }
            }));
        }
        indices
    }
}

impl Dither {
    fn of(color: Color, palette: &[IVec3]) -> Self {
        let nearest_to = |wanted: IVec3| {
            let distance = |&index: &usize| palette[index].distance_squared(wanted);
            (0..palette.len()).min_by_key(distance).unwrap_or_default()
        };
        let nearest = nearest_to(point(color));
        let error = point(color) - palette[nearest];
        // Looking past the colour finds the neighbour on its other side.
        let other = nearest_to(point(color) + 2 * error);
        let step = palette[other] - palette[nearest];
        let sixteenths = 16 * error.dot(step) / step.length_squared().max(1);
        Self { nearest: nearest as u8, other: other as u8, sixteenths: sixteenths.max(0) as u8 }
    }
}

/// Colours that one entry of the palette will stand for.
struct Cluster<'a> {
    entries: &'a mut [Entry],
    mean: DVec3,
    /// The sum of the pixels' squared errors, for each channel.
    errors: DVec3,
}

impl<'a> Cluster<'a> {
    fn new(entries: &'a mut [Entry]) -> Self {
        let weighted = || entries.iter().map(|it| (point(it.0).as_dvec3(), it.1 as f64));
        let weight: f64 = weighted().map(|(_, count)| count).sum();
        let mean = weighted().map(|(color, count)| color * count).sum::<DVec3>() / weight;
        let errors = weighted().map(|(color, count)| (color - mean) * (color - mean) * count).sum();
        Self { entries, mean, errors }
    }

    /// Splits at the mean of the channel that varies most.
    fn split(self) -> [Self; 2] {
        let channel = self.errors.max_position();
        self.entries.sort_by_key(|entry| entry.0[channel]);
        let low = self.entries.partition_point(|it| f64::from(it.0[channel]) < self.mean[channel]);
        let (low, high) = self.entries.split_at_mut(low.clamp(1, self.entries.len() - 1));
        [low, high].map(Self::new)
    }
}

/// Splits the cluster with the greatest error until there are enough, and gives their means.
fn quantize(entries: &mut [Entry], wanted: usize) -> Vec<Color> {
    if entries.len() <= wanted {
        return entries.iter().map(|entry| entry.0).collect();
    }
    let mut clusters = vec![Cluster::new(entries)];
    while clusters.len() < wanted {
        let error = |&at: &usize| clusters[at].errors.element_sum();
        let divisible = (0..clusters.len()).filter(|&at| clusters[at].entries.len() > 1);
        let Some(worst) = divisible.max_by(|a, b| error(a).total_cmp(&error(b))) else { break };
        let split = clusters.swap_remove(worst).split();
        clusters.extend(split);
    }
    clusters.iter().map(|cluster| cluster.mean.to_array().map(|code| code.round() as u8)).collect()
}

fn opaque([red, green, blue, alpha]: [u8; 4]) -> Option<Color> {
    (alpha >= 128).then_some([red, green, blue])
}

fn coarse(color: Color) -> Color {
    color.map(|code| code & !3 | 2)
}

fn point(color: Color) -> IVec3 {
    color.map(i32::from).into()
}
