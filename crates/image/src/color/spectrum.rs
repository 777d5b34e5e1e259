//! Light and reflectance by wavelength.

use std::path::Path;

use glam::DVec3;
use twinframe_base::{Result, bail, bail_if};

use super::locus::VISIBLE;
use super::{Lab, RgbSpace, Xyz, spreadsheet};
use crate::error::input_error;

/// The second radiation constant as the CIE takes it, in nanometre kelvins.
const C2: f64 = 1.4388e7;

/// A light's power, or a surface's reflectance, at each wavelength.
///
/// It is interpolated linearly between samples. Beyond its ends a light is dark, and a
/// reflectance keeps its last value. A light with one sample is a single line, as a laser's.
///
/// ```
/// # use twinframe_image::color as twinframe;
/// use twinframe::Spectrum;
///
/// let tungsten = Spectrum::black_body(2856.0)?.color(None).chromaticity();
/// assert!((tungsten.x - 0.4476).abs() < 1e-4 && (tungsten.y - 0.4074).abs() < 1e-4);
/// # Ok::<(), twinframe_base::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    /// Nanometres and value, by rising wavelength.
    samples: Vec<(f64, f64)>,
}

impl Spectrum {
    /// A spectrum from pairs of a wavelength in nanometres and a value, in any order.
    ///
    /// # Errors
    ///
    /// A number is not finite, a wavelength comes twice, none is visible, or a value is further
    /// below zero than an instrument's noise would take it.
    pub fn new(samples: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let mut samples: Vec<_> = samples.into_iter().collect();
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        let spectrum = Self { samples };
        spectrum.validate().map(|()| spectrum)
    }

    /// Reads a CSV file of wavelengths in nanometres and values, as spreadsheets save it.
    ///
    /// # Errors
    ///
    /// The file cannot be read, a row is not two numbers, or as for [`Spectrum::new`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(input_error);
        bytes.and_then(|bytes| Self::from_csv(&bytes)).map_err(|error| error.within(path.display()))
    }

    /// Reads the contents of a file, as [`Spectrum::load`] does.
    pub fn from_csv(bytes: &[u8]) -> Result<Self> {
        Self::new(spreadsheet::pairs(bytes)?)
    }

    /// Planck's law, scaled to 1 at 560 nm.
    ///
    /// # Errors
    ///
    /// The temperature is not from 500 to 1,000,000 kelvin.
    pub fn black_body(kelvin: f64) -> Result<Self> {
        let is_in_range = (500.0..=1e6).contains(&kelvin);
        bail_if!(!is_in_range, "a temperature must be from 500 to 1000000 K, not {kelvin}");
        let radiance = |nm: f64| 1.0 / (nm * nm * nm * nm * nm * libm::expm1(C2 / (nm * kelvin)));
        Self::new(VISIBLE.map(f64::from).map(|nm| (nm, radiance(nm) / radiance(560.0))))
    }

    /// CIE standard illuminant D65: average daylight.
    pub fn d65() -> Self {
        let table = Self::from_csv(include_bytes!("data/cie-d65.csv"));
        table.expect("the table is well formed").scaled(0.01)
    }

    /// CIE standard illuminant A: a tungsten filament.
    pub fn illuminant_a() -> Self {
        // It was defined as 2848 K when the radiation constant was taken to be lower.
        Self::black_body(2848.0 * C2 / 1.435e7).expect("the temperature is in range")
    }

    /// The highest value.
    pub fn peak(&self) -> f64 {
        self.samples.iter().fold(0.0, |peak, &(_, value)| peak.max(value))
    }

    /// This spectrum with every value multiplied.
    pub fn scaled(mut self, factor: f64) -> Self {
        self.samples.iter_mut().for_each(|(_, value)| *value *= factor);
        self
    }

    /// The colour of this light, or of a surface in it, on the scale where the light itself has a
    /// luminance of 1. Darkness is black.
    pub fn color(&self, reflectance: Option<&Self>) -> Xyz {
        self.response(reflectance).scaled(self.luminance_scale())
    }

    /// The observer's response to this light, or to a surface in it, in the units of its values.
    pub fn response(&self, reflectance: Option<&Self>) -> Xyz {
        let seen = |nm: f64| {
            let power = self.at(nm) * reflectance.map_or(1.0, |surface| surface.at(nm));
            DVec3::from_array(Xyz::of_wavelength(nm).into()) * power
        };
        if let [(line, _)] = self.samples[..] {
            return seen(line).to_array().into();
        }
        // Every sample is a step of the sum, so that lines narrower than a nanometre count.
        let lit = self.samples[0].0..=self.samples[self.samples.len() - 1].0;
        let samples = [self].into_iter().chain(reflectance).flat_map(|spectrum| &spectrum.samples);
        let mut steps: Vec<_> = samples.map(|&(nm, _)| nm).chain(VISIBLE.map(f64::from)).collect();
        steps.retain(|nm| lit.contains(nm) && is_visible(*nm));
        steps.sort_by(f64::total_cmp);
        let trapezoid = |pair: &[f64]| (seen(pair[0]) + seen(pair[1])) * (pair[1] - pair[0]) / 2.0;
        steps.windows(2).map(trapezoid).sum::<DVec3>().to_array().into()
    }

    /// Whether two lights, in the same units, look alike: less than 1 apart by CIEDE2000.
    pub fn is_metamer_of(&self, other: &Self) -> bool {
        let scale = self.luminance_scale().max(other.luminance_scale());
        let [ours, theirs] =
            [self, other].map(|light| Lab::from(light.response(None).scaled(scale)));
        ours.delta_e_2000(theirs) < 1.0
    }

    fn luminance_scale(&self) -> f64 {
        let luminance = self.response(None).y;
        if luminance > 0.0 { 1.0 / luminance } else { 0.0 }
    }

    fn at(&self, nm: f64) -> f64 {
        let next = self.samples.partition_point(|&(wavelength, _)| wavelength < nm);
        match (self.samples[next.saturating_sub(1)], self.samples.get(next)) {
            ((before, from), Some(&(after, to))) if after > before => {
                from + (to - from) * (nm - before) / (after - before)
            }
            ((_, end), _) => end,
        }
    }

    fn validate(&self) -> Result<()> {
        let samples = &self.samples;
        let (Some(&(first, _)), Some(&(last, _))) = (samples.first(), samples.last()) else {
            bail!("there are no rows with a wavelength and a value");
        };
        let is_sane = |(nm, value): &(f64, f64)| nm.abs() < 1e100 && value.abs() < 1e100;
        if let Some((nm, value)) = samples.iter().find(|sample| !is_sane(sample)) {
            bail!("the numbers must be finite, not {nm:e} and {value:e}");
        }
        bail_if!(first <= 0.0, "a wavelength must be above 0, not {first}");
        if last < f64::from(*VISIBLE.start()) || first > f64::from(*VISIBLE.end()) {
            let range = format!("{} to {} nm", VISIBLE.start(), VISIBLE.end());
            bail!("the wavelengths run from {first} to {last}, but light is seen from {range}");
        }
        if let Some(pair) = samples.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            bail!("the wavelength {} comes twice", pair[0].0);
        }
        let noise = -0.05 * self.peak();
        if let Some((nm, value)) = samples.iter().find(|(_, value)| *value < noise) {
            bail!("the value at {nm} nm is negative: {value}");
        }
        Ok(())
    }
}

fn is_visible(nm: f64) -> bool {
    (f64::from(*VISIBLE.start())..=f64::from(*VISIBLE.end())).contains(&nm)
}

/// A light's colour in linear Rec. 709, at a luminance of 1. A colour outside the gamut is mixed
/// with just enough white.
pub fn light_color(spectrum: &Spectrum) -> Result<glam::Vec3> {
    let color = spectrum.color(None);
    bail_if!(color.y <= 0.0, "the spectrum has no visible light");
    let rgb = DVec3::from_array(RgbSpace::REC_709.from_xyz(color).into());
    let white = (-rgb.min_element()).max(0.0);
    Ok(((rgb + white) / (1.0 + white)).as_vec3())
}
