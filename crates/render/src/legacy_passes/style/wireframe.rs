//! Wireframes and the toon model's outlines: each edge becomes a line, and the triangles stay to hide
//! the lines behind them.

use std::borrow::Cow;

use glam::{Vec3, Vec4};
use rustc_hash::FxHashMap;
use twinframe_base::{Cache, Shared};
use twinframe_scene::technique::{Derived, Shading, Technique, Wireframe};
use twinframe_scene::{
    AlphaMode, Background, Geometry, Instance, Material, Pass, Role, Settings, Snapshot, Topology,
};

use super::chosen;
use crate::legacy_passes::custom::Own;
use crate::shading::strokes;

/// Their lines take over a gigabyte, and are many to a pixel.
const MAX_TRIANGLES: usize = 1 << 21;
/// Of the angle between two faces, 60 degrees, beyond which their edge is always outlined.
const CREASE_COSINE: f32 = 0.5;

#[derive(Default)]
pub struct Wireframes {
    edges: Cache<Shared<Geometry>, Shared<Geometry>>,
}

impl Wireframes {
    /// Returns a warning if a mesh is left as it was.
    pub fn add(
        &mut self,
        snapshot: &mut Cow<Snapshot>,
        settings: &Settings,
        own: Option<&Own>,
    ) -> Option<String> {
        let mut materials = FxHashMap::default();
        let mut warning = None;
        for (index, kind) in chosen(snapshot, |instance| lines_of(instance, settings)) {
            let instance = &snapshot.instances[index];
            if instance.geometry.indices.len() / 3 > MAX_TRIANGLES {
                warning = Some(format!(
                    "a mesh of over {MAX_TRIANGLES} triangles gets no lines on its edges"
                ));
                continue;
            }
            let moved = own.and_then(|own| own.moved(instance)).unwrap_or_else(|| instance.clone());
            let Instance { geometry, material, .. } = &moved;
            let geometry =
                self.edges.get_or_insert_with(geometry.clone(), || edges(geometry).into()).clone();
            let [material, under] = materials
                .entry(material.clone())
                .or_insert_with_key(|own| [wire(own, kind, settings).into(), blank(own).into()])
                .clone();
            let instances = &mut snapshot.to_mut().instances;
            let role = Role { casts_shadows: false, ..Role::default() };
            instances.push(Instance { geometry, material, role, shape: None, ..moved });
            if kind == Lines::Alone {
                instances[index].material = under;
                instances[index].role.mirror = 0.0;
            }
        }
        self.edges.end_frame();
        warning
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Lines {
    Alone,
    Overlay,
    Outlines,
}

fn lines_of(Instance { geometry, material, .. }: &Instance, settings: &Settings) -> Option<Lines> {
    // The edges of a cut-out's triangles are not those of its shape.
    let is_inked = material.technique.shading == Shading::Toon
        && material.alpha_mode == AlphaMode::Opaque
        && settings.pass == Pass::Color;
    match material.technique.wireframe {
        _ if geometry.topology != Topology::Triangles => None,
        Some(Wireframe::Lines) => Some(Lines::Alone),
        Some(Wireframe::Overlay) => Some(Lines::Overlay),
        None => is_inked.then_some(Lines::Outlines),
        _ => unreachable!(),
    }
}

fn wire(own: &Material, kind: Lines, settings: &Settings) -> Material {
    let is_on_dark = kind == Lines::Alone
        && match settings.background {
            Background::Color(codes) => codes.map(u32::from).iter().sum::<u32>() < 3 * 160,
            Background::Environment => true,
            Background::Transparent => false,
            _ => unreachable!(),
        };
    let color = own.technique.wire_color.unwrap_or(if is_on_dark { Vec3::ONE } else { Vec3::ZERO });
    let (derived, pixels) =
        if kind == Lines::Outlines { (Derived::Outlines, 2.0) } else { (Derived::Edges, 1.0) };
    let stroke_width =
        own.technique.stroke_width.or(Some(pixels * strokes::magnification(settings)));
    Material {
        name: format!("edges of {}", own.name),
        base_color: color.extend(1.0),
        unlit: true,
        double_sided: own.double_sided,
        technique: Technique { stroke_width, derived: Some(derived), ..Technique::default() },
        ..Material::default()
    }
}

/// Keeps the holes of a cut-out, and makes anything else opaque.
fn blank(own: &Material) -> Material {
    let is_cut_out = matches!(own.alpha_mode, AlphaMode::Mask { .. });
    Material {
        name: own.name.clone(),
        maps: own.maps.clone(),
        base_color: own.base_color,
        alpha_mode: if is_cut_out { own.alpha_mode } else { AlphaMode::Opaque },
        double_sided: own.double_sided,
        technique: Technique { derived: Some(Derived::Blank), ..Technique::default() },
        ..Material::default()
    }
}

/// One line for each pair of triangles that meet, and for each edge of a triangle alone.
fn edges(geometry: &Geometry) -> Geometry {
    let places = geometry.welded();
    let (mut ends, mut normals, mut others) = (Vec::new(), Vec::new(), Vec::<[Vec4; 2]>::new());
    let mut unpaired = FxHashMap::default();
    for &triangle in geometry.indices.as_chunks().0 {
        let Some(normal) = geometry.face_normal(triangle) else { continue };
        let [a, b, c] = triangle.map(|index| places[index as usize]);
        for [from, to] in [[a, b], [b, c], [c, a]] {
            let edge = [from.min(to), from.max(to)];
            if let Some(line) = unpaired.remove(&edge) {
                let other: &mut [Vec4; 2] = &mut others[line as usize];
                let is_crease = normal.dot(other[0].truncate()) < CREASE_COSINE;
                *other = [normal.extend(f32::from(is_crease)); 2];
            } else {
                unpaired.insert(edge, others.len() as u32);
                ends.extend(edge.map(|end| geometry.points()[end as usize]));
                normals.extend([normal; 2]);
                others.push([normal.extend(1.0); 2]);
            }
        }
    }
    let lines =
        Geometry::new(Topology::Lines, (0..ends.len() as u32).collect(), bytemuck::cast_vec(ends));
    let tangents = Some(bytemuck::cast_slice(&others).to_vec().into());
    Geometry { normals: Some(bytemuck::cast_vec(normals).into()), tangents, ..lines }
}
