//! The keys of each `shape`.

use glam::{DVec2, DVec3};
use twinframe_base::Result;
use twinframe_scene::technique::Displacement;
use twinframe_scene::{Geometry, Shape};

use super::nodes::Content;
use super::table::Table;
use super::value::{ANY, NOT_NEGATIVE, POSITIVE, Value, choice, float, list, whole};
use super::{Loader, meshes, tessellate};

const MAX_SEGMENTS: u32 = 4096;

#[derive(Clone, Copy)]
enum Kind {
    Analytic(fn(&mut Table) -> Result<Shape>),
    Listed(fn(&mut Table) -> Result<Geometry>),
    HeightField,
}

const KINDS: &[(&str, Kind)] = &[
    ("box", Kind::Analytic(cuboid)),
    ("plane", Kind::Analytic(plane)),
    ("disc", Kind::Analytic(disc)),
    ("polygon", Kind::Analytic(polygon)),
    ("sphere", Kind::Analytic(|table| Ok(Shape::Sphere { radius: radius(table)? }))),
    ("cylinder", Kind::Analytic(cylinder)),
    ("cone", Kind::Analytic(cone)),
    ("torus", Kind::Analytic(torus)),
    ("height_field", Kind::HeightField),
    ("mesh", Kind::Listed(meshes::mesh)),
    ("lines", Kind::Listed(meshes::lines)),
    ("points", Kind::Listed(meshes::points)),
];

impl Loader<'_> {
    pub(super) fn shape(&mut self, kind: Value, table: &mut Table) -> Result<Content> {
        let (geometry, shape) = match choice(KINDS)(kind)? {
            Kind::Analytic(read) => {
                let shape = read(table)?;
                let segments = match shape {
                    Shape::Polygon { .. } => 1,
                    Shape::Plane { .. } | Shape::Box { .. } => {
                        table.or("segments", 1, whole(1..=MAX_SEGMENTS))?
                    }
                    _ => table.or("segments", 64, whole(3..=MAX_SEGMENTS))?,
                };
                let geometry = (self.budget.vertices)
                    .spend(tessellate::count_vertices(&shape, segments))
                    .and_then(|()| tessellate::triangles(&shape, segments));
                (geometry.map_err(|error| kind.locate(error))?, Some(shape))
            }
            Kind::Listed(read) => (read(table)?, None),
            Kind::HeightField => (self.height_field(table)?, None),
        };
        if geometry.indices.is_empty() {
            return Err(kind.error("the shape has no area; spread its points out"));
        }
        let dependents = ["displacement_height", "subdivisions"];
        Ok(match table.required_by("displacement_map", &dependents)? {
            Some(map) => Content::Surface(self.displaced(&geometry, map, table)?.into(), None),
            None => Content::Surface(geometry.into(), shape),
        })
    }

    fn displaced(&mut self, base: &Geometry, map: Value, table: &mut Table) -> Result<Geometry> {
        let displacement = Displacement {
            map: self.texture(map)?.height_map(),
            height: table.or("displacement_height", 0.1, float(ANY))?,
            subdivisions: table.or("subdivisions", 0, whole(0..=Displacement::MAX_SUBDIVISIONS))?,
        };
        let vertices = base.points().len().saturating_mul(1 << (2 * displacement.subdivisions));
        let displaced =
            self.budget.vertices.spend(vertices).and_then(|()| displacement.apply(base));
        displaced.map_err(|error| map.locate(error))
    }
}

fn cuboid(table: &mut Table) -> Result<Shape> {
    let size = table.or("size", [1.0; 3], |value| value.per_axis(POSITIVE))?;
    Ok(Shape::Box { size: DVec3::from(size).as_vec3() })
}

fn plane(table: &mut Table) -> Result<Shape> {
    let size = table.or("size", [1.0; 2], |value| value.per_axis(POSITIVE))?;
    Ok(Shape::Plane { size: DVec2::from(size).as_vec2() })
}

fn disc(table: &mut Table) -> Result<Shape> {
    let radius = radius(table)?;
    let inner_radius = table.or("inner_radius", 0.0, float(NOT_NEGATIVE))?;
    Ok(Shape::Disc { radius, inner_radius: below(radius, inner_radius, "inner_radius", table)? })
}

fn polygon(table: &mut Table) -> Result<Shape> {
    let corner = |value: Value| Ok(DVec2::from(value.numbers(ANY)?).as_vec2());
    Ok(Shape::Polygon { corners: table.need("points", list(3, corner))?.into() })
}

fn cylinder(table: &mut Table) -> Result<Shape> {
    let (height, capped) = height_and_caps(table)?;
    Ok(Shape::Cylinder { radius: radius(table)?, height, capped })
}

fn cone(table: &mut Table) -> Result<Shape> {
    let (height, capped) = height_and_caps(table)?;
    let top_radius = table.or("top_radius", 0.0, float(NOT_NEGATIVE))?;
    Ok(Shape::Cone { radius: radius(table)?, top_radius, height, capped })
}

fn torus(table: &mut Table) -> Result<Shape> {
    let radius = radius(table)?;
    let tube_radius = table.or("tube_radius", radius / 4.0, float(POSITIVE))?;
    Ok(Shape::Torus { radius, tube_radius: below(radius, tube_radius, "tube_radius", table)? })
}

fn radius(table: &mut Table) -> Result<f32> {
    table.or("radius", 0.5, float(POSITIVE))
}

fn height_and_caps(table: &mut Table) -> Result<(f32, bool)> {
    Ok((table.or("height", 1.0, float(POSITIVE))?, table.or("caps", true, Value::flag)?))
}

fn below(radius: f32, lesser: f32, key: &'static str, table: &mut Table) -> Result<f32> {
    match table.get(key) {
        Some(value) if lesser >= radius => {
            Err(value.expected(format!("a number below the radius of {radius}")))
        }
        _ => Ok(lesser),
    }
}
