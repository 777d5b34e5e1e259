//! Scenes built and edited in code, checked through pixels that can be worked out on paper.

use std::f32::consts::PI;

use twinframe::{
    AlphaMode, Camera, Image, Light, Material, Mesh, Node, Pass, Pixels, Scene, Selector, Texture,
    TextureFilter, TextureSlot, TextureWrap,
};

use crate::support::drivers;
use crate::support::picture::{
    assert_near, dark, depths, head_on, ids, linear, middle, normals, srgb8,
};
use crate::{FACES, SQUARE, STILL, framed, parsed, placed, quarters};

const UVS: [[f32; 2]; 4] = [[0., 1.], [1., 1.], [1., 0.], [0., 0.]];
const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const WHITE: [u8; 4] = [255; 4];

fn square() -> Mesh {
    Mesh::triangles(SQUARE, FACES)
}

fn colored([r, g, b, a]: [u8; 4]) -> Material {
    Material::default().with_base_color([r, g, b, a].map(|code| f32::from(code) / 255.0))
}

fn only(mesh: &Mesh, material: &Material) -> Scene {
    let mut scene = Scene::default();
    assert_eq!(scene.add_node(Node::new("").with_mesh(mesh, material)).unwrap(), 1);
    scene
}

/// A square that fills one of the four pixels of `quarters`, in reading order.
fn tile(name: &str, quarter: u32) -> Node {
    let [x, y] = [f64::from(quarter % 2) - 0.5, 0.5 - f64::from(quarter / 2)];
    Node::new(name).with_mesh(&square(), &colored(RED)).with_pose(placed(0.5, [x, y, 0.0]))
}

fn seen(scene: &Scene) -> Vec<u32> {
    ids(quarters(&mut drivers::cpu(), scene, Pass::Id))
}

fn albedo(scene: &Scene) -> Vec<[u8; 4]> {
    srgb8(quarters(&mut drivers::cpu(), scene, Pass::Albedo))
}

fn texture(width: u32, pixels: Pixels) -> Texture {
    let image = Image::from_pixels(width, width, pixels).unwrap();
    Texture::from_image(&image).unwrap().with_filter(TextureFilter::Nearest)
}

/// A normal map that tilts by (0.6, 0, 0.8).
fn tilted() -> Material {
    let map = texture(1, Pixels::Linear(vec![[0.8, 0.5, 0.9, 1.0]]));
    Material::default().with_texture(TextureSlot::Normal, Some(&map))
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: twinframe::Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn uvs_start_at_the_top_left_and_wrap_as_asked() {
    let four = texture(2, Pixels::Srgb8(vec![RED, GREEN, BLUE, WHITE]));
    for (shift, wrap, expected) in [
        (0.0, TextureWrap::Repeat, [RED, GREEN, BLUE, WHITE]),
        (1.0, TextureWrap::Repeat, [RED, GREEN, BLUE, WHITE]),
        (1.0, TextureWrap::Mirror, [GREEN, RED, WHITE, BLUE]),
        (1.0, TextureWrap::Clamp, [GREEN, GREEN, WHITE, WHITE]),
    ] {
        let mesh = square().with_uvs(UVS.map(|[u, v]| [u + shift, v]));
        let map = four.clone().with_wrap(wrap);
        let material = Material::default().with_texture(TextureSlot::BaseColor, Some(&map));
        assert_eq!(albedo(&only(&mesh, &material)), expected, "{wrap:?}");
    }
}

#[test]
fn factor_texture_and_vertex_colours_multiply_on_every_back_end() {
    let map = texture(1, Pixels::Linear(vec![[0.5, 1.0, 0.25, 1.0]]));
    let material = Material::default()
        .with_base_color([1.0, 0.5, 0.5, 1.0])
        .with_texture(TextureSlot::BaseColor, Some(&map))
        .with_unlit(true);
    let scene = only(&square().with_uvs(UVS).with_colors([[0.5, 0.75, 1.0, 1.0]; 4]), &material);
    for mut renderer in drivers::each_backend() {
        assert_near(middle(&mut renderer, &scene, &dark(3)), [0.25, 0.375, 0.125], 2e-3);
    }
}

#[test]
fn emission_alpha_and_sides_are_as_in_gltf() {
    let pixel = |mesh: &Mesh, material: Material| {
        linear(drivers::cpu().render(&only(mesh, &material), &head_on(), &dark(1)).unwrap())[0]
    };
    let faint =
        || Material::default().with_base_color([0., 0., 0., 0.25]).with_emissive([2., 1., 0.]);
    assert_eq!(pixel(&square(), faint()), [2.0, 1.0, 0.0, 1.0]);
    assert_eq!(pixel(&square(), faint().with_alpha_mode(AlphaMode::Blend))[3], 0.25);
    for (cutoff, alpha) in [(0.2, 1.0), (0.3, 0.0)] {
        assert_eq!(pixel(&square(), faint().with_alpha_mode(AlphaMode::Mask { cutoff }))[3], alpha);
    }
    let back = Mesh::triangles(SQUARE, FACES.map(|[a, b, c]| [c, b, a]));
    assert_eq!(pixel(&back, faint())[3], 0.0);
    assert_eq!(pixel(&back, faint().with_double_sided(true))[3], 1.0);
}

#[test]
fn lines_and_points_cover_their_own_pixels() {
    let covered = |mesh: Mesh| {
        let mut settings = dark(5);
        settings.pass = Pass::Id;
        let scene = only(&mesh, &Material::default());
        ids(drivers::cpu().render(&scene, &head_on(), &settings).unwrap())
    };
    let row = covered(Mesh::lines([[-2.0, 0.0, 0.0], [2.0, 0.0, 0.0]], [[0, 1]]));
    assert_eq!([&row[..5], &row[10..15], &row[20..]], [[0; 5], [1; 5], [0; 5]]);
    let corner = covered(Mesh::points([[-0.8, 0.8, 0.0]]));
    assert_eq!([corner[0], corner[24]], [1, 0]);
}

#[test]
fn lights_are_in_lux_and_candela() {
    // Head on, a rough white surface absorbs nothing, and so returns its illuminance over pi.
    let mut scene = only(&square(), &Material::default().with_roughness(1.0));
    let lamp = scene.add_node(Node::new("lamp").with_position([0.0, 0.0, 2.0])).unwrap();
    let lux = |scene: &Scene| middle(&mut drivers::cpu(), scene, &dark(3)).map(|it| it * PI);
    for (light, expected) in [
        (Some(Light::directional(2.0).with_color([1.0, 0.5, 0.0])), [2.0, 1.0, 0.0]),
        (Some(Light::point(8.0)), [2.0; 3]),
        (Some(Light::point(8.0).with_range(1.9)), [0.0; 3]),
        (Some(Light::spot(4.0, 10.0, 20.0)), [1.0; 3]),
        (None, [0.0; 3]),
    ] {
        scene.set_light(lamp, light).unwrap();
        assert_near(lux(&scene), expected, 0.02);
    }
    // The middle is 45 degrees off the axis of this one.
    let aside = Node::new("").with_look_at([0.0, 0.0, 2.0], [2.0, 0.0, 0.0]);
    let aside = scene.add_node(aside.with_light(Light::spot(4.0, 30.0, 40.0))).unwrap();
    assert_eq!(lux(&scene), [0.0; 3]);
    scene.set_light(aside, Some(Light::spot(4.0, 50.0, 60.0))).unwrap();
    assert_near(lux(&scene), [1.0; 3], 0.02);
}

#[test]
fn a_normal_map_gets_tangents_that_outlast_new_vertices() {
    let normal = |scene: &Scene| normals(quarters(&mut drivers::cpu(), scene, Pass::Normal))[0];
    let mesh = square().with_uvs(UVS);
    let mut scene = only(&mesh, &Material::default());
    scene.set_material(1, &tilted()).unwrap();
    assert_near(normal(&scene), [0.6, 0.0, 0.8], 5e-3);
    assert_near(normal(&only(&mesh, &tilted())), [0.6, 0.0, 0.8], 5e-3);
    scene.set_vertices(1, &SQUARE.map(|[x, y, z]| [-y, x, z]), &[]).unwrap();
    assert_near(normal(&scene), [0.0, 0.6, 0.8], 5e-3);
}

#[test]
fn nodes_share_a_mesh_even_when_it_needs_tangents_split() {
    // Mirrored along the diagonal, whose two vertices are split.
    let mesh = square().with_uvs([[0., 1.], [1., 1.], [1., 0.], [1., 1.]]);
    let (mut scene, material) = (Scene::default(), tilted());
    for _ in 0..3 {
        scene.add_node(Node::new("").with_mesh(&mesh, &material)).unwrap();
    }
    let info = scene.info();
    assert_eq!((info.triangles, info.vertices, info.materials, info.textures), (6, 6, 1, 1));
}

#[test]
fn children_follow_their_parents_and_can_change_them() {
    let mut scene = Scene::default();
    let a = scene.add_node(tile("a", 0)).unwrap();
    let b = tile("b", 0).with_pose(STILL).with_position([2.0, 0.0, 0.0]).with_parent(a);
    let b = scene.add_node(b).unwrap();
    let later = scene.add_node(Node::new("later").with_position([0.0, -1.0, 1.0])).unwrap();
    assert_eq!(seen(&scene), [a, b, 0, 0]);

    scene.set_parent(a, Some(later)).unwrap();
    assert_eq!(seen(&scene), [0, 0, a, b]);
    assert_eq!(depths(quarters(&mut drivers::cpu(), &scene, Pass::Depth)), [0.0, 0.0, 4.0, 4.0]);
    assert_eq!([a, later].map(|id| scene.parent(id).unwrap()), [Some(later), None]);
    assert_eq!(scene.ids_under(later).unwrap(), [a, b]);
    assert_refused(scene.set_parent(later, Some(b)), "cannot hang from itself");
    assert_refused(scene.set_parent(a, Some(a)), "cannot hang from itself");

    scene.set_parent(a, None).unwrap();
    scene.remove(later).unwrap();
    assert_eq!(seen(&scene), [a, b, 0, 0]);
}

#[test]
fn poses_are_in_the_world_of_a_model_that_was_turned_upright() {
    let stl =
        "solid\nfacet normal 0 0 0\nvertex 8 0 0\nvertex 9 0 0\nvertex 8 0 1\nendfacet\nendsolid";
    let mut scene = parsed("aside.stl", stl);
    let group = scene.add_node(Node::new("group")).unwrap();
    let a = scene.add_node(tile("a", 1)).unwrap();
    assert_eq!(seen(&scene), [0, a, 0, 0]);
    let before = scene.info().bounds;
    [1, a].into_iter().for_each(|id| scene.set_parent(id, Some(group)).unwrap());
    assert_eq!((seen(&scene), scene.info().bounds), (vec![0, a, 0, 0], before));
}

#[test]
fn removal_takes_children_and_leaves_other_ids_alone_for_good() {
    for mut renderer in drivers::each_backend() {
        let mut seen = |scene: &Scene| ids(quarters(&mut renderer, scene, Pass::Id));
        let mut scene = Scene::default();
        let group = scene.add_node(Node::new("group").with_light(Light::point(1.0))).unwrap();
        let a = scene.add_node(tile("a", 0).with_parent(group)).unwrap();
        let [b, c, d] = [1, 2, 3].map(|at| scene.add_node(tile("", at)).unwrap());
        assert_eq!(seen(&scene), [a, b, c, d]);

        scene.remove(group).unwrap();
        assert_eq!(seen(&scene), [0, b, c, d]);
        assert_eq!((scene.node_id("a"), scene.info().lights), (None, 0));
        assert_refused(scene.remove(a), "no node has the id 2");
        [d, b].into_iter().for_each(|id| scene.remove(id).unwrap());
        assert_eq!(seen(&scene), [0, 0, c, 0]);

        let again = scene.add_node(tile("a", 0)).unwrap();
        let added = scene.add(&only(&square(), &colored(RED)), "", placed(0.5, [0.5, 0.5, 0.]));
        assert_eq!([again, added.unwrap()], [d + 1, d + 2]);
        assert_eq!(seen(&scene), [again, d + 2, c, 0]);
    }
}

#[test]
fn a_built_scene_is_added_under_its_name_without_what_was_removed() {
    let mut rig = Scene::default();
    let gone = rig.add_node(tile("gone", 0)).unwrap();
    rig.add_node(Node::new("lamp").with_light(Light::point(1.0))).unwrap();
    rig.remove(gone).unwrap();
    let mut scene = Scene::default();
    let id = scene.add(&rig, "rig", STILL).unwrap();
    assert_eq!((scene.node_id("rig"), scene.info().lights), (Some(id), 1));
    assert_eq!(seen(&scene), [0; 4]);
}

#[test]
fn a_files_objects_keep_their_ids_when_others_go() {
    let object = |x: i32| format!("o {x}\nv {x} 0 0\nv {x} 1 0\nv {x} 0 1\nf -3 -2 -1\n");
    let mut scene = parsed("three.obj", &[1, 2, 3].map(object).concat());
    [1, 2].into_iter().for_each(|id| scene.remove(id).unwrap());
    assert_eq!(Vec::from_iter(scene.node_names()), [(3, "3".into())]);
    assert_eq!(scene.info().bounds.min, [3.0, 0.0, 0.0]);
}

#[test]
fn materials_and_meshes_change_only_under_their_node() {
    let (mut scene, shared) = (Scene::default(), colored(RED).with_name("paint"));
    let group = scene.add_node(Node::new("")).unwrap();
    let tile = |at| tile("", at).with_mesh(&square(), &shared);
    let [a, _] = [0, 1].map(|at| scene.add_node(tile(at).with_parent(group)).unwrap());
    let c = scene.add_node(tile(2)).unwrap();

    let mut names = Vec::new();
    let rotate = |material: Material| {
        names.push(material.name().to_owned());
        let [r, g, b, a] = material.base_color();
        material.with_base_color([b, r, g, a])
    };
    scene.edit_materials(group, rotate).unwrap();
    assert_eq!((names, &albedo(&scene)[..3]), (vec!["paint".into()], &[GREEN, GREEN, RED][..]));
    scene.set_material(a, &colored(BLUE)).unwrap();
    let wide = Mesh::triangles(SQUARE.map(|[x, y, z]| [2.0 * x + 1.0, y, z]), FACES);
    scene.set_mesh(c, &wide, &colored(WHITE)).unwrap();
    assert_eq!(albedo(&scene), [BLUE, GREEN, WHITE, WHITE]);
}

#[test]
fn an_edited_material_keeps_what_was_not_edited() {
    let mut scene = Scene::builtin();
    for id in scene.node_names().into_keys() {
        scene.edit_materials(id, |material| material.with_name("renamed")).unwrap();
    }
    assert_eq!(framed(&scene), framed(&Scene::builtin()));
}

/// Node 1 is a square in the top left quarter, skinned to node 3, which hangs from node 2. An
/// animation moves that joint right by 1 in a second. Node 0 is a camera.
fn puppet() -> Scene {
    let positions = [-1., 0., 0., 0., 0., 0., 0., 1., 0., -1., 0., 0., 0., 1., 0., -1., 1., 0.];
    let weights = [1.0, 0.0, 0.0, 0.0].repeat(6);
    let uvs = [0., 1., 1., 1., 1., 0., 0., 1., 1., 0., 0., 0.];
    let numbers = [&positions[..], &weights, &[0., 1.], &[0., 0., 0., 1., 0., 0.], &uvs].concat();
    let bytes = numbers.into_iter().flat_map(f32::to_le_bytes);
    let data: String = bytes.map(|byte| format!("%{byte:02x}")).collect();
    let floats = |offset: u32, count: u32, kind: &str| {
        serde_json::json!({"bufferView": 0, "byteOffset": 4 * offset, "count": count,
            "componentType": 5126, "type": kind})
    };
    let file = serde_json::json!({
        "asset": {"version": "2.0"},
        "buffers": [{"uri": format!("data:,{data}"), "byteLength": 248}],
        "bufferViews": [{"buffer": 0, "byteLength": 248}],
        "accessors": [floats(0, 6, "VEC3"), floats(18, 6, "VEC4"), floats(42, 2, "SCALAR"),
            floats(44, 2, "VEC3"), {"count": 6, "componentType": 5121, "type": "VEC4"},
            floats(50, 6, "VEC2")],
        "meshes": [{"primitives": [{"attributes":
            {"POSITION": 0, "WEIGHTS_0": 1, "JOINTS_0": 4, "TEXCOORD_0": 5}}]}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 1}}],
        "skins": [{"joints": [3]}],
        "nodes": [{"camera": 0}, {"mesh": 0, "skin": 0}, {"children": [3]}, {"name": "joint"}],
        "animations": [{"samplers": [{"input": 2, "output": 3}],
            "channels": [{"sampler": 0, "target": {"node": 3, "path": "translation"}}]}],
    });
    parsed("puppet.gltf", &file.to_string())
}

#[test]
fn a_skin_follows_its_joints_through_removals_and_new_parents() {
    let [camera, mesh, armature, joint] = [1, 2, 3, 4];
    let mut scene = puppet();
    let at = |scene: &mut Scene, seconds| {
        scene.set_time(Some(&Selector::Index(0)), seconds).unwrap();
        seen(scene)
    };
    assert_eq!(at(&mut scene, 1.0), [0, mesh, 0, 0]);
    scene.remove(camera).unwrap();
    assert_eq!((seen(&scene), scene.info().cameras.len()), (vec![0, mesh, 0, 0], 0));

    let lower = scene.add_node(Node::new("").with_position([0.0, -1.0, 0.0])).unwrap();
    scene.set_parent(armature, Some(lower)).unwrap();
    assert_eq!(seen(&scene), [0, 0, 0, mesh]);
    scene.remove(lower).unwrap();
    assert_eq!((scene.node_id("joint"), scene.pose(joint).is_err()), (None, true));
    assert_eq!(at(&mut scene, 0.0), [0, 0, mesh, 0]);
    assert_eq!(scene.info().animations[0].duration, 1.0);

    let mut copy = Scene::default();
    let root = copy.add(&scene, "", STILL).unwrap();
    assert_eq!(at(&mut copy, 1.0), [0, 0, 0, copy.ids_under(root).unwrap()[0]]);

    scene.remove(mesh).unwrap();
    assert_eq!((at(&mut scene, 1.0), scene.info().animations[0].duration), (vec![0; 4], 0.0));
}

#[test]
fn a_posed_skin_takes_a_normal_map_or_a_new_mesh() {
    let mut scene = puppet();
    scene.set_time(None, 1.0).unwrap();
    scene.set_material(2, &tilted()).unwrap();
    assert_near(
        normals(quarters(&mut drivers::cpu(), &scene, Pass::Normal))[1],
        [0.6, 0., 0.8],
        5e-3,
    );
    scene.set_mesh(2, &square(), &colored(BLUE)).unwrap();
    assert_eq!(albedo(&scene), [BLUE; 4]);
}

#[test]
fn a_scene_files_camera_stays_on_its_node_until_that_goes() {
    let camera = |name, z| {
        format!("[[nodes]]\nname = '{name}'\ncamera = 'perspective'\ntranslate = [0, 0, {z}]\n")
    };
    let cameras = camera("near", 2) + &camera("far", 7);
    let text = format!("version = 1\n[[nodes]]\nshape = 'box'\n{cameras}[camera]\nnode = 'far'\n");
    let mut scene = parsed("cameras.toml", &text);
    let pose = |camera: &Camera, scene: &Scene| {
        camera.calibration(scene, [8, 8]).unwrap().camera_from_world
    };
    scene.remove(scene.node_id("near").unwrap()).unwrap();
    assert_eq!(pose(scene.camera(), &scene)[2][3], 7.0);
    scene.remove(scene.node_id("far").unwrap()).unwrap();
    assert_eq!(pose(scene.camera(), &scene), pose(&Camera::default(), &scene));
}

#[test]
fn bad_nodes_are_named_and_change_nothing() {
    let mut scene = Scene::default();
    let group = scene.add_node(Node::new("group")).unwrap();
    let textured = tile("a", 0).with_mesh(&square().with_uvs(UVS), &colored(RED));
    let a = scene.add_node(textured.with_parent(group)).unwrap();
    let b = scene.add_node(tile("b", 1).with_parent(group)).unwrap();
    let before = framed(&scene);

    let (new, plain) = (|| Node::new("new"), Material::default);
    let mesh = |mesh: Mesh| new().with_mesh(&mesh, &plain());
    let material = |material: Material| new().with_mesh(&square(), &material);
    let light = |light| new().with_light(light);
    for (node, cause) in [
        (Node::new("a"), "has a node named \"a\" already"),
        (new().with_parent(9), "node \"new\": no node has the id 9"),
        (new().with_position([f64::NAN; 3]), "finite"),
        (new().with_look_at([1.0; 3], [1.0; 3]), "finite and apart"),
        (mesh(Mesh::points([])), "no vertices"),
        (mesh(Mesh::triangles(SQUARE, [])), "no faces"),
        (mesh(Mesh::triangles(SQUARE, [[0, 1, 4]])), "face 0 names vertex 4"),
        (mesh(Mesh::lines(SQUARE, [[0, 1], [7, 2]])), "line 1 names vertex 7"),
        (mesh(Mesh::points([[1e39; 3]])), "vertex 0 must be finite"),
        (mesh(square().with_normals([[0.0; 3]])), "1 normals for 4 vertices"),
        (mesh(square().with_uvs([[f32::NAN; 2]; 4])), "uvs must be finite"),
        (mesh(square().with_colors([[0.0; 4]; 3])), "3 vertex colours for 4 vertices"),
        (mesh(square().with_colors([[255.0; 4]; 4])), "from 0 to 1, not 255"),
        (material(plain().with_base_color([2.0; 4])), "base colour must be from 0 to 1, not 2"),
        (material(plain().with_metallic(-1.0)), "metallic"),
        (material(plain().with_roughness(f32::NAN)), "roughness"),
        (material(plain().with_transmission(1.5)), "transmission"),
        (material(plain().with_emissive([f32::INFINITY; 3])), "emissive"),
        (material(plain().with_alpha_mode(AlphaMode::Mask { cutoff: f32::NAN })), "cutoff"),
        (material(tilted()), "a texture needs uvs"),
        (light(Light::point(-1.0)), "intensity"),
        (light(Light::point(1.0).with_color([f32::NAN; 3])), "colour"),
        (light(Light::point(1.0).with_range(0.0)), "range"),
        (light(Light::point(1.0).with_radius(-1.0)), "radius"),
        (light(Light::directional(1.0).with_radius(46.0)), "45 degrees"),
        (light(Light::spot(1.0, 30.0, 20.0)), "inner <= outer"),
        (light(Light::spot(1.0, 0.0, 91.0)), "inner <= outer"),
    ] {
        assert_refused(scene.add_node(node), cause);
    }
    assert_refused(scene.set_material(group, &tilted()), &format!("node {b} has none"));
    assert_refused(scene.set_mesh(a, &square(), &tilted()), "needs uvs");
    assert_refused(scene.set_light(0, None), "no node has the id 0");
    assert_eq!(framed(&scene), before);
    assert_eq!(scene.add_node(new()).unwrap(), b + 1);
    assert_refused(scene.set_material(b + 1, &plain()), "has no mesh");

    let strip = Image::from_pixels(16385, 1, Pixels::Srgb8(vec![RED; 16385])).unwrap();
    assert_refused(Texture::from_image(&strip), "the limit is 16384");
}
