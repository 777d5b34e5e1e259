//! Arranges a scene's surfaces for tracing. What stands still and is used once goes into one
//! hierarchy in world space, which is the quickest to search. The rest are instances.

use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec3, Vec2, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_base::{Cache, Error, Result, Shared};
use twinframe_scene::Geometry;
use twinframe_simd::trace::{Bounds, Form, Hit, Mesh, Object, Ray, Triangle, World};

use super::point::{Placement, Point};
use super::shapes::Round;

/// Copies of a mesh are not worth instancing while they have no more triangles than this in all.
const FEW_TRIANGLES: usize = 4096;

/// One instance of the scene.
pub struct Surface {
    pub node: u32,
    pub geometry: Shared<Geometry>,
    /// Its exact form, and the way into object space.
    pub round: Option<(Arc<Round>, DAffine3)>,
    pub placement: Placement,
    /// Into the stage's.
    pub coating: usize,
    /// The share of it that is a perfect mirror.
    pub mirror: f32,
    pub flags: u32,
    pub is_moving: bool,
}

impl Surface {
    pub fn primitives(&self) -> usize {
        self.round.as_ref().map_or(self.geometry.indices.len() / 3, |(round, _)| round.pieces())
    }

    /// A point of a primitive, from two numbers between 0 and 1.
    pub fn draw(&self, primitive: usize, random: Vec2) -> Point {
        if let Some((round, _)) = &self.round {
            return round.point(primitive, round.draw(primitive, random), &self.placement);
        }
        let away = random.x.sqrt();
        Point::on_triangle(
            &self.geometry,
            &self.placement,
            primitive,
            [away * random.y, away * (1.0 - random.y)],
        )
    }
}

/// Which primitive of which surface a ray hit.
#[derive(Clone, Copy)]
pub struct Spot {
    pub surface: usize,
    pub primitive: usize,
}

/// All surfaces, and the hierarchy over them.
pub struct Scenery {
    pub world: World,
    pub surfaces: Vec<Surface>,
    /// The surface of each object. The joined mesh, if there is one, comes after these.
    instanced: Vec<usize>,
    /// The joined mesh's surfaces, each with its first triangle there.
    joined: Vec<(u32, usize)>,
}

impl Scenery {
    pub fn spot(&self, hit: &Hit) -> Spot {
        if let Some(&surface) = self.instanced.get(hit.object as usize) {
            return Spot { surface, primitive: hit.primitive as usize };
        }
        let (first, surface) =
            self.joined[self.joined.partition_point(|part| part.0 <= hit.primitive) - 1];
        Spot { surface, primitive: (hit.primitive - first) as usize }
    }

    pub fn point(&self, spot: Spot, ray: &Ray, hit: &Hit) -> Point {
        let Surface { geometry, round, placement, .. } = &self.surfaces[spot.surface];
        if let Some((round, object_from_world)) = round {
            let [origin, direction] =
                [ray.origin, ray.direction].map(|vector| Vec3::from(vector).as_dvec3());
            let near =
                object_from_world.transform_point3(origin + direction * f64::from(hit.distance));
            return round.point(spot.primitive, near, placement);
        }
        let [second, third] = hit.weights;
        let weights = if is_rewound(placement) { [third, second] } else { hit.weights };
        Point::on_triangle(geometry, placement, spot.primitive, weights)
    }
}

/// Mirroring turns triangles over, so in world space two of their corners are swapped.
fn is_rewound(placement: &Placement) -> bool {
    placement.is_mirrored && !placement.is_instanced
}

/// What a surface adds to the joined mesh.
type Part = (Shared<Geometry>, DAffine3, u32);

/// Keeps hierarchies for as long as each stage asks for them again.
#[derive(Default)]
pub struct Meshes {
    instanced: Cache<Shared<Geometry>, Arc<Mesh>>,
    joined: Option<(Vec<Part>, Arc<Mesh>)>,
}

impl Meshes {
    pub fn arrange(&mut self, mut surfaces: Vec<Surface>) -> Result<Scenery> {
        let mut uses = FxHashMap::<_, usize>::default();
        surfaces.iter().for_each(|surface| *uses.entry(surface.geometry.clone()).or_default() += 1);
        let (mut objects, mut instanced, mut joined, mut triangles) =
            (Vec::new(), Vec::new(), Vec::new(), 0);
        for (index, surface) in surfaces.iter_mut().enumerate() {
            let (count, copies) = (surface.primitives(), uses[&surface.geometry]);
            let stands_apart = surface.round.is_some()
                || surface.is_moving
                || copies > 1 && copies * count > FEW_TRIANGLES;
            if triangles + count > Mesh::MAX_TRIANGLES {
                return Err(Error::input(format!(
                    "the ray tracer takes at most {} triangles",
                    Mesh::MAX_TRIANGLES
                )));
            } else if let Some(object_from_world) =
                surface.placement.inverse().filter(|_| stands_apart)
            {
                surface.placement.is_instanced = true;
                objects.push(self.instance(surface, object_from_world));
                instanced.push(index);
            } else {
                joined.push((triangles as u32, index));
                triangles += count;
            }
        }
        if triangles > 0 {
            let mesh = self.join(joined.iter().map(|&(_, index)| &surfaces[index]).collect());
            objects.push(Object {
                bounds: mesh.bounds(),
                form: Form::Mesh(mesh),
                object_from_world: None,
                flags: 0,
            });
        }
        self.instanced.end_frame();
        Ok(Scenery { world: World::new(objects), surfaces, instanced, joined })
    }

    fn instance(&mut self, surface: &Surface, object_from_world: DAffine3) -> Object {
        let Surface { geometry, round, placement, flags, .. } = surface;
        let (form, corners) = if let Some((round, _)) = round {
            let sides = [-round.extent, round.extent];
            let corner =
                |at: usize| DVec3::new(sides[at & 1].x, sides[at >> 1 & 1].y, sides[at >> 2].z);
            (Form::Exact(round.clone()), std::array::from_fn(corner))
        } else {
            let build = || {
                Arc::new(Mesh::new(
                    &triangles(geometry, &Placement::new(DAffine3::IDENTITY), 0)
                        .collect::<Vec<_>>(),
                ))
            };
            let mesh = self.instanced.get_or_insert_with(geometry.clone(), build);
            (
                Form::Mesh(mesh.clone()),
                mesh.bounds().corners().map(|corner| Vec3::from(corner).as_dvec3()),
            )
        };
        let corners = corners
            .map(|corner| placement.world_from_object.transform_point3(corner).as_vec3().into());
        let [x, y, z, _] = DMat4::from(object_from_world).transpose().to_cols_array_2d();
        Object {
            form,
            object_from_world: Some([x, y, z]),
            bounds: Bounds::around(corners),
            flags: *flags,
        }
    }

    fn join(&mut self, surfaces: Vec<&Surface>) -> Arc<Mesh> {
        let part = |surface: &&Surface| {
            (surface.geometry.clone(), surface.placement.world_from_object, surface.flags)
        };
        let parts: Vec<_> = surfaces.iter().map(part).collect();
        let known = self.joined.take().filter(|(known, _)| *known == parts);
        let (_, mesh) = self.joined.insert(known.unwrap_or_else(|| {
            let all = surfaces
                .par_iter()
                .flat_map_iter(|it| triangles(&it.geometry, &it.placement, it.flags));
            (parts, Arc::new(Mesh::new(&all.collect::<Vec<_>>())))
        }));
        mesh.clone()
    }
}

fn triangles(
    geometry: &Geometry,
    placement: &Placement,
    flags: u32,
) -> impl Iterator<Item = Triangle> {
    geometry.indices.as_chunks().0.iter().map(move |&[a, b, c]| {
        let corners =
            (if is_rewound(placement) { [a, c, b] } else { [a, b, c] }).map(|index: u32| {
                let corner = geometry.points()[index as usize].as_dvec3();
                placement.world_from_object.transform_point3(corner).as_vec3().into()
            });
        Triangle { corners, flags }
    })
}
