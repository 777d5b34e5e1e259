//! Scenes from arrays, scenes put together, and poses and vertices that change between frames.

mod building;
#[path = "../support/mod.rs"]
mod support;

use support::picture::{dark, depths, head_on, ids, srgb8};
use support::{corpus, drivers};
use twinframe::{Arrays, Camera, Image, LoadOptions, Pass, Pixels, Renderer, Scene, Settings};

const SQUARE: [[f64; 3]; 4] = [[-1., -1., 0.], [1., -1., 0.], [1., 1., 0.], [-1., 1., 0.]];
const FACES: [[u32; 3]; 2] = [[0, 1, 2], [0, 2, 3]];
const STILL: [[f64; 4]; 4] = placed(1.0, [0.0; 3]);

const fn placed(scale: f64, [x, y, z]: [f64; 3]) -> [[f64; 4]; 4] {
    [[scale, 0., 0., x], [0., scale, 0., y], [0., 0., scale, z], [0., 0., 0., 1.]]
}

fn square<'a>() -> Arrays<'a> {
    let mut arrays = Arrays::default();
    (arrays.vertices, arrays.faces) = (&SQUARE, &FACES);
    arrays
}

/// Four pixels, each a quarter of the square.
fn quarters(renderer: &mut Renderer, scene: &Scene, pass: Pass) -> Image {
    let mut settings = dark(2);
    (settings.pass, settings.linear) = (pass, false);
    renderer.render(scene, &head_on(), &settings).unwrap()
}

fn framed(scene: &Scene) -> Image {
    drivers::cpu().render(scene, &Camera::default(), &Settings::with_size(96, 64)).unwrap()
}

fn parsed(name: &str, text: &str) -> Scene {
    Scene::from_bytes(name, text.as_bytes(), &LoadOptions::default()).unwrap()
}

#[test]
fn a_texture_lies_upright_with_its_origin_at_the_bottom_left() {
    let texels = vec![[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]];
    let texture = Image::from_pixels(2, 2, Pixels::Srgb8(texels.clone())).unwrap();
    let mut arrays = square();
    (arrays.uvs, arrays.texture) = (&[[0., 0.], [1., 0.], [1., 1.], [0., 1.]], Some(&texture));
    let scene = Scene::from_arrays(&arrays).unwrap();
    assert_eq!(srgb8(quarters(&mut drivers::cpu(), &scene, Pass::Albedo)), texels);
}

#[test]
fn each_face_has_its_own_srgb_colour() {
    let mut arrays = square();
    arrays.face_colors = &[[0.2, 0.4, 0.6, 1.0], [1.0, 0.0, 0.0, 1.0]];
    let scene = Scene::from_arrays(&arrays).unwrap();
    let pixels = srgb8(quarters(&mut drivers::cpu(), &scene, Pass::Albedo));
    assert_eq!([pixels[3], pixels[0]], [[51, 102, 153, 255], [255, 0, 0, 255]]);
}

#[test]
fn bad_arrays_are_named() {
    let cases: [(fn(&mut Arrays), _); _] = [
        (|it| it.vertices = &[], "no vertices"),
        (|it| it.faces = &[[0, 1, 4]], "face 0 names vertex 4"),
        (|it| it.vertices = &[[0.0, f64::NAN, 0.0]; 4], "vertex 0 must be finite"),
        (|it| it.vertices = &[[1e39; 3]; 4], "vertex 0 must be finite"),
        (|it| it.normals = &[[0.0; 3]], "1 normals for 4 vertices"),
        (|it| it.uvs = &[[0.0; 2]; 5], "5 uvs for 4 vertices"),
        (|it| it.face_colors = &[[0.0; 4]; 4], "4 face colours for 2 faces"),
        (|it| it.vertex_colors = &[[255.0; 4]; 4], "from 0 to 1, not 255"),
        (|it| (it.color, it.face_colors) = (Some([1.0; 4]), &[[1.0; 4]; 2]), "no other colours"),
    ];
    for (spoil, expected) in cases {
        let mut arrays = square();
        spoil(&mut arrays);
        let message = Scene::from_arrays(&arrays).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn every_back_end_follows_new_poses_and_vertices() {
    let tile = Scene::from_arrays(&square()).unwrap();
    for mut renderer in drivers::each_backend() {
        let mut scene = Scene::default();
        assert_eq!(ids(quarters(&mut renderer, &scene, Pass::Id)), [0; 4]);
        let a = scene.add(&tile, "a", placed(0.5, [-0.5, 0.5, 0.0])).unwrap();
        let b = scene.add(&tile, "b", placed(0.5, [0.5, 0.5, 1.0])).unwrap();
        assert_eq!(Vec::from_iter(scene.node_names()), [(a, "a".into()), (b, "b".into())]);
        assert_eq!(ids(quarters(&mut renderer, &scene, Pass::Id)), [a, b, 0, 0]);

        scene.set_pose(b, placed(0.5, [0.5, -0.5, 2.0])).unwrap();
        scene.set_vertices(a, &SQUARE.map(|[x, y, _]| [x, y - 2.0, 2.0]), &[]).unwrap();
        assert_eq!(depths(quarters(&mut renderer, &scene, Pass::Depth)), [0.0, 0.0, 4.0, 3.0]);
        assert_eq!(scene.vertices(b).unwrap(), SQUARE);

        scene.set_pose(a, placed(0.0, [0.0; 3])).unwrap();
        assert_eq!(ids(quarters(&mut renderer, &scene, Pass::Id)), [0, 0, 0, b]);
    }
}

#[test]
fn a_refused_edit_changes_nothing() {
    let mut scene = Scene::builtin();
    let before = framed(&scene);
    let mut transposed = STILL;
    transposed[3][0] = 2.0;
    let count = scene.vertices(1).unwrap().len();
    assert!(scene.set_pose(1, transposed).is_err() && scene.set_pose(0, STILL).is_err());
    assert!(scene.add(&Scene::builtin(), "knot", STILL).is_err());
    assert!(scene.set_vertices(1, &SQUARE, &[]).is_err());
    assert!(scene.set_vertices(1, &vec![[f64::INFINITY; 3]; count], &[]).is_err());
    assert_eq!(framed(&scene), before);
}

#[test]
fn a_pose_that_overflows_is_a_warning_for_as_long_as_it_lasts() {
    let mut scene = Scene::default();
    let outer = scene.add(&Scene::builtin(), "big", placed(1e30, [0.0; 3])).unwrap();
    scene.set_pose(scene.node_id("big/knot").unwrap(), placed(1e30, [0.0; 3])).unwrap();
    assert!(scene.warnings()[0].contains("is left out"));
    scene.set_pose(outer, STILL).unwrap();
    assert_eq!(scene.warnings(), [""; 0]);
}

#[test]
fn a_pose_takes_a_files_own_coordinates_to_the_world() {
    // Far enough out to be stored relative to an origin, and turned, since STL has Z up.
    let corners = "vertex 1000 0 0\nvertex 1001 0 0\nvertex 1000 0 2";
    let stl =
        format!("solid\nfacet normal 0 0 0\nouter loop\n{corners}\nendloop\nendfacet\nendsolid");
    let mut scene = parsed("far.stl", &stl);
    assert_eq!(scene.info().bounds.max, [1001.0, 2.0, 0.0]);
    assert_eq!(scene.pose(1).unwrap()[1], [0.0, 0.0, 1.0, 0.0]);
    assert!(scene.vertices(1).unwrap().contains(&[1000.0, 0.0, 2.0]));
    scene.set_pose(1, STILL).unwrap();
    assert_eq!(scene.info().bounds.max, [1001.0, 0.0, 2.0]);
    scene.add(&Scene::from_arrays(&square()).unwrap(), "", placed(1.0, [0., 5., 0.])).unwrap();
    assert_eq!(scene.info().bounds.max, [1001.0, 6.0, 2.0]);
}

#[test]
fn a_files_creases_stay_sharp_when_its_vertices_move() {
    let roof = |height| {
        let ridge = format!("v 0 -1 {height}\nv 0 1 {height}\n");
        parsed("roof.obj", &(ridge + "v -1 0 0\nv 1 0 0\nf 1 2 3\nf 2 1 4\n"))
    };
    let mut scene = roof(1);
    let raised = scene.vertices(1).unwrap().into_iter().map(|[x, y, z]| [x, y, 2.0 * z]);
    scene.set_vertices(1, &Vec::from_iter(raised), &[]).unwrap();
    assert_eq!(framed(&scene), framed(&roof(2)));
}

#[test]
fn an_added_scene_looks_as_it_did_alone() {
    let mut scene = Scene::default();
    let id = scene.add(&Scene::builtin(), "still life", STILL).unwrap();
    assert_eq!(framed(&scene), framed(&Scene::builtin()));
    assert_eq!(scene.ids_under(id).unwrap(), Vec::from_iter(scene.node_names().into_keys()));
}

#[test]
fn an_added_character_keeps_its_pose_its_skin_and_its_animation() {
    let Some(folder) = corpus::path("models/CesiumMan") else { return };
    let mut man = Scene::load(folder.join("CesiumMan.glb")).unwrap();
    man.set_time(None, 0.7).unwrap();
    let mut scene = Scene::default();
    scene.add(&Scene::from_arrays(&square()).unwrap(), "hidden", placed(0.0, [0.0; 3])).unwrap();
    let id = scene.add(&man, "man", STILL).unwrap();
    let at_first = framed(&scene);
    assert_eq!(at_first, framed(&man));
    [&mut man, &mut scene].into_iter().for_each(|scene| scene.set_time(None, 1.3).unwrap());
    assert_eq!(framed(&scene), framed(&man));
    assert_ne!(framed(&scene), at_first);
    let refusal = scene.set_vertices(id, &scene.vertices(id).unwrap(), &[]).unwrap_err();
    assert!(refusal.to_string().contains("a skin"));
}
