//! The shape of frames, checked without a device.

use glam::{DAffine3, DVec3, Vec4};
use twinframe_base::{Shared, update};
use twinframe_gpu::frame::{Binding, Draw, Frame};
use twinframe_image::{Bitmap, Sampler, Texels, Texture};
use twinframe_scene::camera::Camera;
use twinframe_scene::settings::Sun;
use twinframe_scene::settings::shadows::ShadowMethod;
use twinframe_scene::{
    AlphaMode, Background, Geometry, Graph, Map, Material, Node, Part, Pass, Scene, Settings, Slot,
    Topology,
};
use twinframe_shaders::ShaderId;
use twinframe_shaders::glsl::features;

use crate::material::{CORE_SLOTS, LAYER_SLOTS};
use crate::prepare::SceneCache;

fn part(material: Material) -> Part {
    let positions = vec![0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0];
    let mut triangle = Geometry::new(Topology::Triangles, vec![0, 1, 2], positions);
    triangle.normals = Some([0.0, 0.0, 1.0].repeat(3).into());
    Part::new(triangle, material.into())
}

fn mapped(name: &str, alpha_mode: AlphaMode, channels: usize) -> Material {
    let texels = Texels::Bytes { channels, data: vec![128; 4 * channels] };
    let bitmap = Bitmap { width: 2, height: 2, texels }.into();
    let map =
        Map { bitmap, sampler: Sampler::default(), uv_set: 0, map_from_uv: Default::default() };
    let maps = [(Slot::BaseColor, map)].into();
    Material { name: name.to_owned(), alpha_mode, maps, ..Material::default() }
}

/// Parts at distances in front of the origin.
fn scene(parts: &[(&Part, f64)]) -> Scene {
    let node = |&(part, distance): &(&Part, f64)| {
        Node::new("", DAffine3::from_translation(DVec3::NEG_Z * distance), vec![part.clone()])
    };
    Scene::new(Graph::new(parts.iter().map(node).collect()), Vec::new())
}

fn frame(cache: &mut SceneCache, scene: &Scene, settings: &Settings, target_z: f64) -> Frame {
    let view = Camera::look_at([0.0; 3], [0.0, 0.0, target_z]).view(scene.snapshot(), 1.0).unwrap();
    let frame = super::frame(&cache.prepare(scene.snapshot(), settings), &view, settings).frame;
    frame.validate().unwrap();
    frame
}

fn plain_frame(scene: &Scene) -> Frame {
    frame(&mut SceneCache::default(), scene, &Settings::default(), -1.0)
}

fn first_texture(frame: &Frame, draw: &Draw) -> Shared<Texture> {
    match &frame.binding_sets[draw.binding_sets[1].unwrap().0].bindings[1] {
        Binding::Texture(texture, _) => texture.clone(),
        other => panic!("{other:?} is no texture"),
    }
}

#[test]
fn draws_are_culled_batched_and_ordered() {
    let near = part(mapped("near", AlphaMode::Opaque, 4));
    let far = part(mapped("far", AlphaMode::Opaque, 4));
    let leaf = part(mapped("leaf", AlphaMode::Mask { cutoff: 0.5 }, 4));
    let pane = part(mapped("pane", AlphaMode::Blend, 4));
    let veil = part(mapped("veil", AlphaMode::Blend, 4));
    let parts = [
        (&pane, 3.0),
        (&leaf, 2.0),
        (&far, 6.0),
        (&near, 9.0),
        (&veil, 5.0),
        (&near, 4.0),
        (&pane, 8.0),
        (&pane, 7.0),
        (&far, -3.0),
    ];
    let settings = update!(Settings { background: Background::Environment, ..Settings::default() });
    let frame = frame(&mut SceneCache::default(), &scene(&parts), &settings, -1.0);
    let draws: Vec<_> =
        frame.passes[0].draws.iter().map(|draw| (&*draw.mesh.name, draw.instances)).collect();
    let sky = "full-screen triangle";
    assert_eq!(
        draws,
        [("near", 2), ("far", 1), ("leaf", 1), (sky, 1), ("pane", 2), ("veil", 1), ("pane", 1)]
    );
    let distances: Vec<_> = frame.instance_data.chunks(6).map(|rows| -rows[2][3]).collect();
    assert_eq!(distances, [4.0, 9.0, 6.0, 2.0, 8.0, 7.0, 5.0, 3.0]);
}

#[test]
fn meshes_and_textures_outlast_other_passes_views_and_scenes_but_not_their_own() {
    let (mut cache, settings) = (SceneCache::default(), Settings::default());
    let model = scene(&[(&part(mapped("", AlphaMode::Opaque, 3)), 2.0)]);
    let resources = |cache: &mut SceneCache| {
        let frame = frame(cache, &model, &settings, -1.0);
        let draw = &frame.passes[0].draws[0];
        (draw.mesh.clone(), first_texture(&frame, draw))
    };
    let first = resources(&mut cache);
    frame(
        &mut cache,
        &model,
        &update!(Settings { pass: Pass::Depth, ..Settings::default() }),
        -1.0,
    );
    assert!(frame(&mut cache, &model, &settings, 1.0).passes[0].draws.is_empty());
    let other = scene(&[(&part(Material::default()), 2.0)]);
    frame(&mut cache, &other, &settings, -1.0);
    assert_eq!(resources(&mut cache), first);

    let (mesh, texture) = (first.0.identity(), first.1.identity());
    drop((first, model));
    frame(&mut cache, &other, &settings, -1.0);
    assert!(mesh.upgrade().is_none() && texture.upgrade().is_none());
}

#[test]
fn a_material_pays_only_for_what_it_uses() {
    let plain = Material::default;
    let faint = Material { base_color: Vec4::splat(0.5), ..mapped("", AlphaMode::Blend, 3) };
    let cases = [
        (plain(), ShaderId::SurfaceFrag, 0, 2),
        (Material { thickness: 1.0, sheen_roughness: 0.5, ..plain() }, ShaderId::SurfaceFrag, 0, 2),
        (mapped("", AlphaMode::Blend, 3), ShaderId::SurfaceFrag, 0, 2),
        (faint, ShaderId::SurfaceFrag, features::BLEND, 2),
        (Material { ior: 1.3, ..plain() }, ShaderId::LayeredFrag, 0, 2),
        (Material { clearcoat: 1.0, ..plain() }, ShaderId::LayeredFrag, features::CLEARCOAT, 2),
        (
            Material { transmission: 1.0, ..plain() },
            ShaderId::LayeredFrag,
            features::TRANSMISSION,
            3,
        ),
    ];
    for (material, shader, features, passes) in cases {
        let frame = plain_frame(&scene(&[(&part(material), 2.0)]));
        let pipeline = &frame.pipelines[0];
        assert_eq!(
            (pipeline.fragment.clone(), pipeline.constants[0]),
            (shader.into(), features | features::NORMALS)
        );
        assert_eq!(frame.passes.len(), passes);
    }
}

#[test]
fn many_materials_of_one_kind_share_a_pipeline() {
    let parts: Vec<_> = (0..10_000).map(|_| part(Material::default())).collect();
    let frame = plain_frame(&scene(&Vec::from_iter(parts.iter().map(|part| (part, 2.0)))));
    assert_eq!((frame.passes[0].draws.len(), frame.pipelines.len()), (10_000, 2));
}

fn sunlit(method: ShadowMethod) -> Settings {
    let mut settings =
        update!(Settings { sun: Some(Sun::new([0.0, 0.1, 1.0], 3.0)), ..Settings::default() });
    settings.shadows.method = method;
    settings
}

#[test]
fn shadows_cost_nothing_when_they_are_off_or_no_light_casts_them() {
    let model = scene(&[(&part(Material::default()), 2.0)]);
    for settings in [sunlit(ShadowMethod::Off), Settings::default()] {
        let frame = frame(&mut SceneCache::default(), &model, &settings, -1.0);
        assert_eq!((frame.passes.len(), frame.instance_data.len()), (2, 6));
        assert_eq!(frame.pipelines[0].constants[0], features::NORMALS);
    }
}

#[test]
fn a_shadow_map_draws_only_places_of_only_what_can_shadow_the_view() {
    let red = part(Material::default());
    let blue = Part { material: Material::default().into(), ..red.clone() };
    // The one behind the eye is toward the sun; the one beside the view shadows none of it.
    let beside =
        Node::new("", DAffine3::from_translation(DVec3::new(50.0, 0.0, -2.0)), vec![red.clone()]);
    let in_line = [(&red, 2.0), (&blue, 3.0), (&red, -1.0)].map(|(part, distance)| {
        Node::new("", DAffine3::from_translation(DVec3::NEG_Z * distance), vec![part.clone()])
    });
    let model = Scene::new(Graph::new(in_line.into_iter().chain([beside]).collect()), Vec::new());
    let frame = frame(&mut SceneCache::default(), &model, &sunlit(ShadowMethod::Map), -1.0);
    let names: Vec<_> = frame.passes.iter().map(|pass| pass.name).collect();
    assert_eq!(names, ["shadow map", "scene", "display"]);
    let [draw] = &frame.passes[0].draws[..] else { panic!("one geometry takes one draw") };
    assert_eq!(
        (frame.pipelines[draw.pipeline.0].vertex.clone(), draw.instances),
        (ShaderId::CasterVert.into(), 3)
    );
}

#[test]
fn slots_are_in_the_order_of_the_shaders_maps() {
    let samplers = ShaderId::LayeredFrag.interface().resources.iter();
    let samplers = samplers.filter(|resource| resource.name.ends_with("_map"));
    let slots = CORE_SLOTS.into_iter().chain(LAYER_SLOTS);
    for (index, (slot, sampler)) in slots.zip(samplers).enumerate() {
        assert_eq!(slot as usize, index);
        assert_eq!(format!("{slot:?}map").to_lowercase(), sampler.name.replace('_', ""));
    }
}

#[test]
fn the_tone_map_is_fused_unless_a_pass_reads_the_light_or_it_has_more_to_do() {
    let model = scene(&[(&part(Material::default()), 2.0)]);
    type Change = fn(&mut Settings);
    let cases: [(Change, _); 6] = [
        (|_| {}, ShaderId::DisplayMsaaFrag),
        (|it| (it.msaa, it.linear, it.tone.dither) = (1, true, true), ShaderId::DisplayFrag),
        (|it| it.tone.glare = 0.1, ShaderId::PostFrag),
        (|it| it.tone.auto_exposure = true, ShaderId::PostFrag),
        (|it| it.tone.grey = true, ShaderId::PostFrag),
        (|it| it.tone.bit_depth = 16, ShaderId::PostFrag),
    ];
    for (change, shader) in cases {
        let mut settings = Settings::default();
        change(&mut settings);
        let frame = frame(&mut SceneCache::default(), &model, &settings, -1.0);
        assert_eq!(frame.pipelines.last().unwrap().fragment, shader);
    }
}
