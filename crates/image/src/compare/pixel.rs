//! The report on one pixel: what each back end drew there.

use std::fmt;

use serde::Serialize;

use super::causes::Cause;
use super::format_decimal;

/// One pixel of both pictures. It prints as a heading and a table, on several lines.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PixelReport {
    /// Its column, from the left.
    pub x: u32,
    /// Its row, from the top.
    pub y: u32,
    /// The largest difference in any channel, in 255ths.
    pub difference: f32,
    /// `None` if the difference is within the tolerance.
    pub cause: Option<Cause>,
    /// In the first picture.
    pub a: PixelValues,
    /// In the second.
    pub b: PixelValues,
}

/// What one back end has at a pixel.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PixelValues {
    /// The back end's name.
    pub backend: &'static str,
    /// What it drew at the pixel's centre; `None` for the background.
    pub surface: Option<SurfaceInfo>,
    /// With MSAA, what it drew at each of the four samples. Otherwise there are none.
    pub samples: Vec<Option<SurfaceInfo>>,
    /// At the centre, along the view axis, in scene units.
    pub depth: Option<f32>,
    /// The picture's RGBA code values. Floats and data passes give the 8-bit sRGB that shows them.
    pub codes: [u16; 4],
    /// RGBA before the tone map; `None` for depths, normals and ids.
    pub linear: Option<[f32; 4]>,
    /// The linear base colour at the centre, and its alpha.
    pub albedo: Option<[f32; 4]>,
    /// The shading normal at the centre, in world space.
    pub normal: Option<[f32; 3]>,
}

/// A triangle, a line or a point of a scene. All numbers count from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SurfaceInfo {
    /// The node's place in its file. The id pass holds one more than this.
    pub node: u32,
    /// Its name, or else that of the nearest node above it that has one.
    pub node_name: String,
    /// Which copy of an instanced node it is.
    pub instance: Option<u32>,
    /// The material's place in a glTF file.
    pub material: Option<u32>,
    /// It may be empty.
    pub material_name: String,
    /// Which primitive of the node's mesh it is.
    pub primitive: u32,
    /// `triangle`, `line` or `point`; `wireframe` for an edge that a style draws, and `shape` for
    /// an exact shape in the ray tracer.
    pub kind: &'static str,
    /// The place of the triangle, line or point in the primitive.
    pub triangle: Option<u32>,
}

/// Starting points for the renderer's crate, which fills these structs in. `Default` would be
/// public API.
pub mod blank {
    use super::{PixelReport, PixelValues, SurfaceInfo};

    pub const REPORT: PixelReport =
        PixelReport { x: 0, y: 0, difference: 0.0, cause: None, a: VALUES, b: VALUES };

    pub const VALUES: PixelValues = PixelValues {
        backend: "",
        surface: None,
        samples: Vec::new(),
        depth: None,
        codes: [0; 4],
        linear: None,
        albedo: None,
        normal: None,
    };

    pub const SURFACE: SurfaceInfo = SurfaceInfo {
        node: 0,
        node_name: String::new(),
        instance: None,
        material: None,
        material_name: String::new(),
        primitive: 0,
        kind: "",
        triangle: None,
    };
}

impl SurfaceInfo {
    pub(super) fn node_label(&self) -> String {
        let instance = self.instance.map(|instance| format!(", instance {instance}"));
        label(Some(self.node), &self.node_name) + &instance.unwrap_or_default()
    }

    pub(super) fn material_label(&self) -> String {
        label(self.material, &self.material_name)
    }

    fn triangle_label(&self) -> String {
        let element = match (self.kind, self.triangle) {
            ("triangle", Some(number)) => number.to_string(),
            (kind, Some(number)) => format!("{kind} {number}"),
            (kind, None) => kind.to_owned(),
        };
        format!("{element} of primitive {}", self.primitive)
    }
}

/// Quoting keeps a name from a file on its line.
fn label(number: Option<u32>, name: &str) -> String {
    match (number, name) {
        (None, "") => "unnamed".to_owned(),
        (None, name) => format!("{name:?}"),
        (Some(number), "") => number.to_string(),
        (Some(number), name) => format!("{number} {name:?}"),
    }
}

/// A heading, and rows of a label and one cell for each back end.
pub struct Table {
    pub heading: String,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(heading: String, sides: &[&PixelValues]) -> Self {
        let row = |label: &str, cell: &dyn Fn(&PixelValues) -> Option<String>| -> Vec<String> {
            let cells = sides.iter().map(|side| cell(side).unwrap_or_else(|| "-".to_owned()));
            std::iter::once(label.to_owned()).chain(cells).collect()
        };
        let floats = |values: &[f32]| {
            values.iter().map(|value| format!("{value:.4}")).collect::<Vec<_>>().join(" ")
        };
        let mut rows = vec![
            row("", &|side| Some(side.backend.to_owned())),
            row("node", &|side| side.surface.as_ref().map(SurfaceInfo::node_label)),
            row("material", &|side| side.surface.as_ref().map(SurfaceInfo::material_label)),
            row("triangle", &|side| side.surface.as_ref().map(SurfaceInfo::triangle_label)),
            row("depth", &|side| side.depth.map(|depth| depth.to_string())),
            row("codes", &|side| Some(side.codes.map(|code| code.to_string()).join(" "))),
            row("linear", &|side| side.linear.map(|light| floats(&light))),
            row("albedo", &|side| side.albedo.map(|color| floats(&color))),
            row("normal", &|side| side.normal.map(|normal| floats(&normal))),
        ];
        if sides.iter().any(|side| side.samples.iter().any(|seen| *seen != side.surface)) {
            rows.extend((0..4).map(|sample| {
                row(&format!("sample {sample}"), &|side| {
                    let seen = side.samples.get(sample)?.as_ref()?;
                    Some(format!("node {}: {}", seen.node, seen.triangle_label()))
                })
            }));
        }
        Self { heading, rows }
    }
}

impl PixelReport {
    #[doc(hidden)]
    pub fn table(&self) -> Table {
        let by = format_decimal(self.difference, 3);
        let verdict = match self.cause {
            Some(cause) => format!("differs by {by}/255: {cause}"),
            None if self.difference > 0.0 => format!("is {by}/255 off, within the tolerance"),
            None => "is the same".to_owned(),
        };
        Table::new(format!("pixel {},{} {verdict}", self.x, self.y), &[&self.a, &self.b])
    }
}

impl fmt::Display for PixelReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.table().fmt(formatter)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| self.rows.iter().map(|row| row[column].chars().count()).max();
        formatter.write_str(&self.heading)?;
        for row in &self.rows {
            let pad = |(column, cell): (usize, &String)| {
                format!("  {cell:width$}", width = width(column).unwrap_or(0).min(60))
            };
            let line: String = row.iter().enumerate().map(pad).collect();
            write!(formatter, "\n{}", line.trim_end())?;
        }
        Ok(())
    }
}
