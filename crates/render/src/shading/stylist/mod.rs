//! Folds a style into a scene's materials, and derives the geometry and maps that they ask for.

mod cut;
mod dress;

use std::borrow::Cow;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_base::{Cache, Shared};
use twinframe_image::{Bitmap, Wrap};
use twinframe_scene::technique::{Bump, Displacement, Shading, ShadingRate};
use twinframe_scene::{Geometry, Instance, Map, Material, Settings, Slot, Snapshot, Topology};

use self::cut::Cut;
use super::look;

/// Unless the style says how often, a scene is subdivided until it has this many triangles.
const ENOUGH_TRIANGLES: usize = 100_000;
/// Looking at fewer is not worth handing to another thread.
pub const INSTANCES_PER_TASK: usize = 1024;

/// Keeps what it derives for as long as each snapshot asks for it again.
#[derive(Default)]
pub struct Stylist {
    geometries: Cache<(Shared<Geometry>, Cut), Result<Shared<Geometry>, String>>,
    /// By the height map, the bits of its height, and how it wraps.
    normal_maps: Cache<(Shared<Bitmap>, u32, [Wrap; 2]), Shared<Bitmap>>,
    warnings: Vec<String>,
}

impl Stylist {
    /// What the last snapshot asked for and cannot have.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn restyle<'a>(
        &mut self,
        snapshot: &'a Snapshot,
        settings: &Settings,
    ) -> Cow<'a, Snapshot> {
        self.warnings.clear();
        let is_plain = !dress::changes_materials(&settings.style)
            && snapshot
                .instances
                .par_iter()
                .with_min_len(INSTANCES_PER_TASK)
                .all(|instance| instance.material.technique.is_plain());
        let styled = if is_plain {
            Cow::Borrowed(snapshot)
        } else {
            Cow::Owned(self.styled(snapshot, settings))
        };
        self.geometries.end_frame();
        self.normal_maps.end_frame();
        styled
    }

    fn styled(&mut self, snapshot: &Snapshot, settings: &Settings) -> Snapshot {
        let (style, scene_box) = (&settings.style, snapshot.bounds);
        let displacement = self.displacement(snapshot, settings);
        let swell = style.swell() * (scene_box.max - scene_box.min).max_element();
        let mut styled = snapshot.clone();
        let mut materials = FxHashMap::default();
        for instance in &mut styled.instances {
            let material = materials
                .entry(instance.material.clone())
                .or_insert_with_key(|own| self.settle(dress::dressed(own, style, scene_box)));
            instance.material = material.clone();
            if instance.geometry.topology == Topology::Triangles {
                self.cut(instance, displacement.as_ref());
                instance.bounds.min -= swell;
                instance.bounds.max += swell;
            }
        }
        styled.bounds.min -= swell;
        styled.bounds.max += swell;
        styled
    }

    /// The style's displacement, with its height in world space.
    fn displacement(&mut self, snapshot: &Snapshot, settings: &Settings) -> Option<Displacement> {
        let textures = &settings.style.textures;
        let map = dress::repeated(&textures.displacement.as_ref()?.heights, textures.repeat);
        let meshes = snapshot.instances.iter().map(|instance| &instance.geometry);
        let triangles: usize = meshes
            .filter(|geometry| geometry.topology == Topology::Triangles)
            .map(|geometry| geometry.indices.len() / 3)
            .sum();
        let steps_below = |limit: usize| {
            let steps = 0..Displacement::MAX_SUBDIVISIONS;
            steps.take_while(|step| triangles << (2 * step) < limit).count() as u32
        };
        let wanted = textures.subdivisions.unwrap_or_else(|| steps_below(ENOUGH_TRIANGLES));
        let subdivisions = wanted.min(steps_below(Displacement::MAX_TRIANGLES / 4 + 1));
        if subdivisions < wanted {
            self.warn(format!(
                "the scene's {triangles} triangles are subdivided {subdivisions} times, since \
                 {wanted} would make too many"
            ));
        }
        let size = (snapshot.bounds.max - snapshot.bounds.min).max_element() as f32;
        Some(Displacement { map, height: textures.displacement_height * size, subdivisions })
    }

    /// Turns what a technique asks for into what the shaders read.
    fn settle(&mut self, mut material: Material) -> Shared<Material> {
        material.unlit |= material.technique.shading == Shading::Unlit;
        if material.technique.rate() != ShadingRate::Pixel {
            material.technique.bump = None;
            material.maps.retain(|slot, _| !matches!(slot, Slot::Normal | Slot::ClearcoatNormal));
            material.anisotropy = 0.0;
        }
        if let Some(Bump { map, height }) = &material.technique.bump {
            let key = (map.bitmap.clone(), height.to_bits(), map.sampler.wrap);
            let make = || map.bitmap.normals_from_heights(*height, map.sampler.wrap).into();
            let bitmap = self.normal_maps.get_or_insert_with(key, make).clone();
            material.maps.insert(Slot::Normal, Map { bitmap, ..map.clone() });
            material.normal_scale = 1.0;
        }
        if look::loses_layers(&material) {
            if let Some(old) = material.specular_glossiness {
                (material.metallic, material.roughness) = (0.0, 1.0 - old.glossiness);
            }
            self.warn(
                "glTF's material extensions are left out where there is a light map, a reflection, \
                 or a 1D or 3D texture"
                    .to_owned(),
            );
        }
        material.into()
    }

    fn cut(&mut self, instance: &mut Instance, displacement: Option<&Displacement>) {
        let Some(cut) = Cut::new(instance, displacement) else { return };
        if cut.changes_form() {
            instance.shape = None;
        }
        let make =
            || cut.apply(&instance.geometry).map(Shared::new).map_err(|error| error.to_string());
        match self
            .geometries
            .get_or_insert_with((instance.geometry.clone(), cut.clone()), make)
            .clone()
        {
            Ok(geometry) => instance.geometry = geometry,
            Err(cause) => self.warn(format!("a mesh is not displaced: {cause}")),
        }
    }

    fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
