//! Turns a posed scene into a [`RenderScene`], and caches it with all that went into it.
//!
//! The rasteriser, the ray tracer, picking and pixel explanations all read the result. Nothing here
//! depends on the camera.

mod lights;
mod mesh;
mod scene;
#[cfg(test)]
mod tests;
mod widths;

use rustc_hash::FxHashMap;
use twinframe_base::{Cache, Cached, Identity, Shared};
use twinframe_scene::settings::Sun;
use twinframe_scene::technique::Displacement;
use twinframe_scene::{Bounds, Geometry, Instance, Material, Pass, Settings, Snapshot, Topology};

pub use self::lights::Lights;
use self::mesh::Modifiers;
pub use self::mesh::{PlanarPart, RenderMesh, vertex_streams};
pub use self::scene::{Ground, RenderInstance, RenderScene};
pub use self::widths::StrokeWidths;
use crate::material::{MaterialOptions, RenderMaterial, TextureCache, Usage, apply_overrides};

/// How many distinct sets of options are remembered. Dragging a slider makes a new one each frame.
const RECENT_OPTIONS: usize = 16;

/// Prepared scenes, meshes, materials and textures. Each is kept until its source is dropped, or
/// until it is the least recently used of a cache that is over its memory budget.
#[derive(Default)]
pub struct SceneCache {
    scenes: Cache<(Identity<Snapshot>, Identity<SceneOptions>), Shared<RenderScene>>,
    meshes: Cache<(Identity<Geometry>, Modifiers), Result<Shared<RenderMesh>, String>>,
    materials: Cache<(Identity<Material>, Identity<MaterialOptions>, Usage), PreparedMaterial>,
    textures: TextureCache,
    scene_options: Vec<Shared<SceneOptions>>,
    material_options: Vec<Shared<MaterialOptions>>,
}

/// The settings that a [`RenderScene`] depends on.
#[derive(PartialEq)]
struct SceneOptions {
    materials: Identity<MaterialOptions>,
    pass: Pass,
    sun: Option<Sun>,
    /// The ground's reflectance, if there is a ground.
    ground: Option<f32>,
}

#[derive(Clone)]
struct PreparedMaterial {
    material: Shared<RenderMaterial>,
    /// What it needs of its meshes.
    needs: mesh::Needs,
    warning: Option<&'static str>,
}

impl SceneCache {
    /// The scene as the rasterisers draw it. `settings` must have been checked.
    pub fn prepare(
        &mut self,
        scene: &Shared<Snapshot>,
        settings: &Settings,
    ) -> Shared<RenderScene> {
        self.get(scene, settings, false)
    }

    /// The scene as the ray tracer draws it: PBR alone, and one instance for each of the snapshot's.
    pub fn prepare_for_tracing(
        &mut self,
        scene: &Shared<Snapshot>,
        settings: &Settings,
    ) -> Shared<RenderScene> {
        self.get(scene, settings, true)
    }

    /// Makes the next frame prepare its scene again, as a new pose or light would. Meshes, materials
    /// and textures stay.
    pub fn invalidate_scenes(&mut self) {
        // The scenes are keyed by these, and are evicted without them.
        self.scene_options.clear();
    }

    fn get(
        &mut self,
        snapshot: &Shared<Snapshot>,
        settings: &Settings,
        is_traced: bool,
    ) -> Shared<RenderScene> {
        let (pass, shadows) = (settings.pass, &settings.shadows);
        let line_scale = StrokeWidths::scale(settings);
        let materials = MaterialOptions::new(settings, snapshot.bounds, line_scale, is_traced);
        let materials = intern(&mut self.material_options, materials);
        let ground = (shadows.ground && pass == Pass::Color).then_some(shadows.mirror);
        let options =
            SceneOptions { materials: materials.identity(), pass, sun: settings.sun, ground };
        let options = intern(&mut self.scene_options, options);

        let key = (snapshot.identity(), options.identity());
        let known = self.scenes.get(&key).cloned();
        let is_new = known.is_none();
        let scene = known.unwrap_or_else(|| {
            let (scene, bytes) = self.build(snapshot, &options, &materials);
            let entry = Cached::new(scene.into(), bytes).source(snapshot);
            self.scenes.get_or_make(key, || entry.source(&options).source(&materials)).clone()
        });
        // A still scene touches none of its meshes and materials, so it need not sweep them.
        let has_evicted = !self.scenes.end_frame().is_empty();
        if is_new || has_evicted {
            self.meshes.end_frame();
            self.materials.end_frame();
            self.textures.end_frame();
        }
        scene
    }

    /// Returns the scene, and the memory that it keeps in use.
    fn build(
        &mut self,
        snapshot: &Snapshot,
        options: &SceneOptions,
        materials: &Shared<MaterialOptions>,
    ) -> (RenderScene, usize) {
        let mut scene = RenderScene {
            instances: Vec::with_capacity(snapshot.instances.len()),
            lights: Vec::new(),
            bounds: snapshot.bounds,
            ground: None,
            pass: options.pass,
            shaders: materials.shaders.clone(),
            time: snapshot.time,
            source_bounds: snapshot.bounds,
            is_modified: materials.has_overrides(),
            warnings: Vec::new(),
        };
        let displacement = mesh::displacement(snapshot, &materials.style, &mut scene.warnings);
        // Displacement may take a surface this far out of its bounds.
        let size = (snapshot.bounds.max - snapshot.bounds.min).max_element().max(0.0);
        let margin = materials.style.swell() * size;
        let grown = |Bounds { min, max }| Bounds { min: min - margin, max: max + margin };
        // A custom shader may read the normals, and must get the same ones in every pass.
        let lights_clouds =
            !materials.is_traced && (options.pass == Pass::Color || !materials.shaders.is_empty());

        let mut bytes = snapshot.instances.len() * size_of::<RenderInstance>();
        let (mut known_materials, mut known_meshes) = (FxHashMap::default(), FxHashMap::default());
        for (source, instance) in snapshot.instances.iter().enumerate() {
            let Instance { ref geometry, world_from_object, mut bounds, .. } = *instance;
            let mut material = |usage| {
                let prepare = || {
                    let prepared = self.material(&instance.material, materials, usage);
                    bytes += prepared.material.bytes();
                    scene.is_modified |= !instance.material.technique.is_plain();
                    prepared.warning.into_iter().for_each(|warning| scene.warn(warning));
                    (prepared.material, prepared.needs)
                };
                known_materials.entry((&instance.material, usage)).or_insert_with(prepare).clone()
            };
            let (mut prepared, needs) = material(Usage::Surface);
            let mut modifiers = Modifiers::default();
            if geometry.topology == Topology::Triangles {
                modifiers = Modifiers::for_triangles(instance, needs, displacement.as_ref());
                bounds = grown(bounds);
            } else if lights_clouds && mesh::is_bare_cloud(geometry) && needs.lights_points {
                (prepared, modifiers) =
                    (material(Usage::PointCloud).0, Modifiers::for_point_cloud());
                scene.is_modified = true;
            }
            let shape = instance.shape.clone().filter(|_| !modifiers.change_shape());
            let mesh =
                known_meshes.entry((geometry, modifiers)).or_insert_with_key(|(_, modifiers)| {
                    let mesh = self.mesh(geometry, modifiers, displacement.as_ref(), &mut scene);
                    bytes += mesh.bytes();
                    mesh
                });
            scene.instances.push(RenderInstance {
                source,
                node: instance.node,
                mesh: mesh.clone(),
                material: prepared,
                shape,
                surface_flags: instance.surface_flags,
                world_from_object,
                bounds,
            });
        }
        scene.bounds = grown(scene.bounds);
        scene.set_ground(options.ground);
        scene.set_lights(snapshot, options.sun);
        // The edges of what a vertex shader deforms are not known until it has run.
        if materials.shaders.vertex().is_none() {
            scene.add_edges(RenderInstance::clone);
        }
        scene.warn_of_unused_techniques();
        (scene, bytes)
    }

    fn material(
        &mut self,
        source: &Shared<Material>,
        options: &Shared<MaterialOptions>,
        usage: Usage,
    ) -> PreparedMaterial {
        let make = || {
            let (described, warning) = apply_overrides(source, options);
            let material = RenderMaterial::new(&described, usage, options, &mut self.textures);
            let (bytes, needs) = (material.bytes(), mesh::Needs::of(&described));
            let prepared = PreparedMaterial { material: material.into(), needs, warning };
            Cached::new(prepared, bytes).source(source).source(options)
        };
        self.materials.get_or_make((source.identity(), options.identity(), usage), make).clone()
    }

    /// A mesh that cannot be modified stays as it is, with a warning.
    fn mesh(
        &mut self,
        source: &Shared<Geometry>,
        modifiers: &Modifiers,
        displacement: Option<&Displacement>,
        scene: &mut RenderScene,
    ) -> Shared<RenderMesh> {
        let make = || {
            let mesh = modifiers.apply(source, displacement).map(RenderMesh::new);
            let bytes = mesh.as_ref().map_or(0, |mesh| mesh.bytes());
            Cached::new(mesh.map_err(|error| error.to_string()), bytes).source(source)
        };
        let mesh = self.meshes.get_or_make((source.identity(), modifiers.clone()), make).clone();
        mesh.unwrap_or_else(|cause| {
            scene.warn(&format!("a mesh is not displaced: {cause}"));
            self.mesh(source, &Modifiers::default(), None, scene)
        })
    }
}

/// Gives equal options one identity, while they are among the most recently used.
fn intern<T: PartialEq>(recent: &mut Vec<Shared<T>>, options: T) -> Shared<T> {
    let known = recent.iter().position(|known| **known == options);
    let options = known.map_or_else(|| options.into(), |index| recent.remove(index));
    recent.insert(0, options.clone());
    recent.truncate(RECENT_OPTIONS);
    options
}
