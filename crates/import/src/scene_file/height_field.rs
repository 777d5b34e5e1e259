//! Terrain: a grid of heights, coloured by height.

use glam::{DVec2, DVec3, Vec2};
use rayon::prelude::*;
use twinframe_base::Result;
use twinframe_image::color::linear_from_srgb;
use twinframe_scene::Geometry;

use super::Loader;
use super::ramp::Ramp;
use super::table::Table;
use super::tessellate::{Mesh, Vertex};
use super::value::{ANY, POSITIVE, Value, double, whole_pair};

struct Heights {
    /// The number of cells along X and along Z: one less than of points.
    cells: [u32; 2],
    values: Vec<f64>,
}

impl Loader<'_> {
    pub(super) fn height_field(&mut self, table: &mut Table) -> Result<Geometry> {
        let size = DVec3::from(table.or("size", [1.0; 3], |value| value.per_axis(POSITIVE))?);
        let heights = match table.need_one_of(&["heights", "texture"])? {
            ("heights", rows) => listed(rows)?,
            (_, texture) => self.sampled(texture, table)?,
        };
        let mut mesh = Mesh::default();
        mesh.grid(heights.cells, |column, row| heights.vertex(column, row, size));
        let colors = Ramp::read(table)?.map(|ramp| {
            let color =
                |&height: &f64| ramp.at(height).map(linear_from_srgb).extend(1.0).to_array();
            heights.values.iter().flat_map(color).collect::<Vec<_>>().into()
        });
        Ok(Geometry { colors, ..mesh.into_geometry() })
    }

    fn sampled(&mut self, value: Value, table: &mut Table) -> Result<Heights> {
        let texture = self.texture(value)?;
        let points = table.or("resolution", [100; 2], whole_pair(2..=4096))?;
        let [across, along] = points.map(|count| count as usize);
        self.budget.vertices.spend(across * along).map_err(|error| value.locate(error))?;
        let cells = points.map(|count| count - 1);
        let height = |index: usize| {
            let point = DVec2::new((index % across) as f64, (index / across) as f64);
            texture.level(point / DVec2::from(cells.map(f64::from)))
        };
        Ok(Heights { cells, values: (0..across * along).into_par_iter().map(height).collect() })
    }
}

fn listed(value: Value) -> Result<Heights> {
    let rows = value.rows(2, double(ANY))?;
    let cells = [rows[0].len(), rows.len()].map(|count| count as u32 - 1);
    Ok(Heights { cells, values: rows.concat() })
}

impl Heights {
    fn vertex(&self, column: u32, row: u32, size: DVec3) -> Vertex {
        let [columns, rows] = self.cells;
        let centred = |step: u32, steps: u32| f64::from(step) / f64::from(steps) - 0.5;
        let point = |column: u32, row: u32| {
            let height = self.values[row as usize * (columns as usize + 1) + column as usize];
            DVec3::new(centred(column, columns), height, centred(row, rows)) * size
        };
        let east = point(columns.min(column + 1), row) - point(column.saturating_sub(1), row);
        let south = point(column, rows.min(row + 1)) - point(column, row.saturating_sub(1));
        Vertex {
            position: point(column, row).as_vec3(),
            normal: south.cross(east).normalize_or(DVec3::Y).as_vec3(),
            tangent: east.normalize_or(DVec3::X).as_vec3(),
            uv: Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32),
        }
    }
}
