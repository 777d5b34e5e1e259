//! A scene that is ready to draw from any view.

use glam::{DAffine3, DVec3, DVec4, Vec3};
use twinframe_base::Shared;
use twinframe_scene::settings::Sun;
use twinframe_scene::{
    Bounds, Light, LightKind, Pass, PlacedLight, Shape, Snapshot, SurfaceFlags, Topology,
};
use twinframe_shaders::glsl::lights::MAX_LIGHTS;

use super::mesh::RenderMesh;
use crate::material::{CustomShaders, RenderMaterial, Techniques, Usage};

/// The lines of a larger mesh take over a gigabyte, and are many to a pixel.
const MAX_WIREFRAME_TRIANGLES: usize = 1 << 21;

#[derive(Clone)]
pub struct RenderScene {
    /// The snapshot's instances in their order, and then the lines of wireframes.
    pub instances: Vec<RenderInstance>,
    /// The lights that shine, with the directional ones first.
    pub lights: Vec<PlacedLight>,
    pub bounds: Bounds,
    /// Only the colour pass has one.
    pub ground: Option<Ground>,
    /// The pass that it was prepared for.
    pub pass: Pass,
    pub shaders: CustomShaders,
    /// In seconds.
    pub time: f64,
    /// The snapshot's bounds, before any displacement.
    pub source_bounds: Bounds,
    /// Whether it may reach beyond the snapshot, so that a view's depth range must be fitted again.
    pub is_modified: bool,
    /// What it asks for and cannot have.
    pub warnings: Vec<String>,
}

#[derive(Clone)]
pub struct RenderInstance {
    /// The index of the snapshot's instance that it was made from.
    pub source: usize,
    pub node: u32,
    pub mesh: Shared<RenderMesh>,
    pub material: Shared<RenderMaterial>,
    /// The analytic shape that the mesh stands for.
    pub shape: Option<Shape>,
    pub surface_flags: SurfaceFlags,
    pub world_from_object: DAffine3,
    pub bounds: Bounds,
}

/// A shadow catcher: a level plane under the scene that shows only shadows and reflections.
#[derive(Clone, Copy)]
pub struct Ground {
    pub height: f64,
    /// From 0 to 1.
    pub reflectance: f32,
}

impl Ground {
    pub fn plane(&self) -> DVec4 {
        DVec4::Y.with_w(-self.height)
    }
}

impl RenderScene {
    /// Lays a ground of this reflectance at the bottom of the bounds, unless they are empty.
    pub fn set_ground(&mut self, reflectance: Option<f32>) {
        let height = self.bounds.min.y;
        self.ground =
            reflectance.filter(|_| height.is_finite()).map(|it| Ground { height, reflectance: it });
    }

    pub(super) fn set_lights(&mut self, snapshot: &Snapshot, sun: Option<Sun>) {
        let sun = sun.and_then(|sun| {
            let light = Light::new(LightKind::Directional, Vec3::splat(sun.lux));
            Some(PlacedLight { light, position: DVec3::ZERO, direction: -sun.direction()? })
        });
        let all = sun.into_iter().chain(snapshot.lights.iter().copied());
        self.lights = all.filter(|placed| placed.light.intensity != Vec3::ZERO).collect();
        self.lights.sort_by_key(|placed| placed.light.kind != LightKind::Directional);
        let count = self.lights.len();
        if count > MAX_LIGHTS as usize && self.pass == Pass::Color {
            self.warn(&format!("only the first {MAX_LIGHTS} of the scene's {count} lights shine"));
        }
        self.lights.truncate(MAX_LIGHTS as usize);
    }

    /// Adds wireframes and outlines, along the edges of what `deform` makes of each instance. The
    /// triangles stay, to hide the lines behind them.
    pub fn add_edges(&mut self, deform: impl Fn(&RenderInstance) -> RenderInstance) {
        for index in 0..self.instances.len() {
            let instance @ RenderInstance { mesh, material, .. } = &self.instances[index];
            let shows = |lines: &Shared<RenderMaterial>| {
                let is_in_pass = self.pass == Pass::Color
                    || (self.pass == Pass::Albedo && lines.usage == Usage::Edges);
                is_in_pass && mesh.geometry.topology == Topology::Triangles
            };
            let Some(lines) = material.edges.clone().filter(shows) else { continue };
            if mesh.geometry.indices.len() / 3 > MAX_WIREFRAME_TRIANGLES {
                let limit = MAX_WIREFRAME_TRIANGLES;
                self.warn(&format!("a mesh of over {limit} triangles gets no lines on its edges"));
                continue;
            }
            let (mut edges, holdout) = (deform(instance), material.holdout.clone());
            (edges.mesh, edges.material) = (edges.mesh.edges().clone(), lines);
            (edges.shape, edges.surface_flags) =
                (None, SurfaceFlags { casts_shadows: false, ..SurfaceFlags::default() });
            self.instances.push(edges);
            if let Some(holdout) = holdout {
                (self.instances[index].material, self.instances[index].surface_flags.mirror) =
                    (holdout, 0.0);
            }
            self.is_modified = true;
        }
    }

    /// Whether any of its materials asks for a technique.
    pub fn uses(&self, technique: impl Fn(&Techniques) -> bool) -> bool {
        self.instances.iter().any(|instance| technique(&instance.material.techniques))
    }

    /// Names what a custom fragment shader takes the place of.
    pub(super) fn warn_of_unused_techniques(&mut self) {
        let Some(shader) = self.shaders.fragment() else { return };
        let is_lit = self.pass == Pass::Color;
        let has_color = is_lit || self.pass == Pass::Albedo;
        let unused = [
            (is_lit && self.uses(|it| it.classic_lighting), "classic lighting models"),
            (is_lit && self.uses(|it| it.light_maps), "light and mirror maps"),
            (has_color && self.uses(|it| it.patterns), "1D and 3D textures"),
            (is_lit && self.uses(|it| it.transmission), "transmission, so glass is opaque"),
        ];
        let unused = unused.into_iter().filter(|(applies, _)| *applies);
        self.warnings.extend(unused.map(|(_, what)| format!("{} leaves out {what}", shader.name)));
    }

    /// Adds a warning, unless it has been given.
    pub fn warn(&mut self, warning: &str) {
        if !self.warnings.iter().any(|given| given == warning) {
            self.warnings.push(warning.to_owned());
        }
    }
}
