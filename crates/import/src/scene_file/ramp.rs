//! Colour ramps.

use glam::Vec3;
use twinframe_base::Result;
use twinframe_image::color::srgb_from_linear;

use super::table::Table;
use super::value::{ANY, Value, double, list};

/// Its colours are sRGB-encoded, and blend so. The ramp from black to white therefore leaves a value
/// as it is, for maps that hold data.
#[derive(Clone)]
pub struct Ramp {
    colors: Vec<Vec3>,
    /// One for each colour, and never falling.
    stops: Vec<f64>,
}

impl Ramp {
    /// Reads `colors` and `stops`.
    pub fn read(table: &mut Table) -> Result<Option<Self>> {
        let color = |value: Value| Ok(value.color()?.map(srgb_from_linear));
        let Some(colors) = table.required_by("colors", &["stops"])? else { return Ok(None) };
        let colors = list(2, color)(colors)?;
        let count = colors.len();
        let even = (0..count).map(|index| index as f64 / (count - 1) as f64).collect();
        let stops = table.or("stops", even, |value| match list(0, double(ANY))(value)? {
            stops if stops.len() == count && stops.is_sorted() => Ok(stops),
            _ => Err(value.expected(format!("{count} rising numbers, one for each colour"))),
        })?;
        Ok(Some(Self { colors, stops }))
    }

    pub fn at(&self, value: f64) -> Vec3 {
        let Self { colors, stops } = self;
        match stops.partition_point(|&stop| stop <= value) {
            0 => colors[0],
            next if next == stops.len() => colors[next - 1],
            next => {
                let share = (value - stops[next - 1]) / (stops[next] - stops[next - 1]);
                colors[next - 1].lerp(colors[next], share as f32)
            }
        }
    }
}
