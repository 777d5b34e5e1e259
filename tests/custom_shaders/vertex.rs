//! Vertex shaders, alone and with a fragment shader.

use serde_json::json;
use twinframe::{
    Camera, Pass, Scene, Settings, Shading, ShadowMethod, Sun, Tolerance, Wireframe, compare,
};

use crate::support::model::{Model, at, merged, pbr, single, unlit};
use crate::support::picture::{assert_near, depths, head_on, normals};
use crate::support::scenes::{self, Case};
use crate::support::shape::Shape;
use crate::{Backends, FRAGMENT, VERTEX, compile, needs_compiler, plate, showing, vertex, with};

#[track_caller]
fn assert_alike(all: &mut Backends, camera: &Camera, [a, b]: [(&Scene, &Settings); 2], what: &str) {
    let mut tolerance = Tolerance::STRICT;
    tolerance.max_differing = 0.002;
    for (a, b) in all.pictures(a.0, camera, a.1).iter().zip(all.pictures(b.0, camera, b.1)) {
        let comparison = compare(a, &b, tolerance).unwrap();
        assert!(comparison.passed, "{what}: {} differ", comparison.differing_fraction);
    }
}

#[test]
fn one_that_moves_nothing_leaves_the_ordinary_look() {
    needs_compiler!();
    let mut all = Backends(vec![crate::support::drivers::cpu()]);
    let still = vertex("world_position = position; world_normal = normal; color = vertex_color;");
    for Case { name, scene, camera, mut settings, .. } in scenes::all() {
        // Shadow maps are fitted to boxes, which the shader widens by a hair.
        settings.shadows.method = ShadowMethod::Off;
        let mut custom = settings.clone();
        custom.shaders = vec![still.clone()];
        assert_alike(&mut all, &camera, [(&scene, &settings), (&scene, &custom)], &name);
    }
}

#[test]
fn its_inputs_are_in_world_space_and_what_it_writes_reaches_the_fragment_shader() {
    needs_compiler!();
    let mut all = Backends::new();
    let shape = Shape::plate().with("COLOR_0", &[[0.5, 1.0, 1.0]; 4]);
    let node = merged(at(0.0, 0.0, -3.0), json!({ "scale": [2, 2, 2] }));
    let scene = Model::new().add(&shape, pbr([1.0, 0.25, 1.0], 0.0, 1.0), node).scene();
    let shown = showing("color.rgb");
    let mut expect = |expression, at: fn(f32, f32) -> [f32; 4]| {
        all.expect(
            &scene,
            &with(&[&vertex(&format!("color = vec4({expression}, 1);")), &shown]),
            at,
        );
    };
    expect("position", |x, y| [x, y, -3.0, 1.0]);
    expect("object_position", |x, y| [x / 2.0, y / 2.0, 0.0, 1.0]);
    expect("normal.z, vertex_uv", |x, y| [1.0, 0.5 + x / 4.0, 0.5 - y / 4.0, 1.0]);
    expect("vertex_color.rg, gl_VertexIndex & 1", |x, _| [0.5, 0.25, 0.5 + x / 4.0, 1.0]);

    let pair = [
        &vertex("uv = 3.0 * vertex_uv; world_normal = vec3(3, 0, 4);"),
        &showing("uv, world_normal.x"),
    ];
    all.expect(&plate(), &with(&pair), |x, y| [1.5 + 1.5 * x, 1.5 - 1.5 * y, 0.6, 1.0]);
}

#[test]
fn alone_its_colour_takes_the_place_of_the_factor() {
    needs_compiler!();
    let scene = single(&Shape::plate(), unlit([0.5, 0.0, 0.25, 1.0]));
    let settings = with(&[&vertex("color = vertex_color.brga;")]);
    Backends::new().expect(&scene, &settings, |_, _| [0.25, 0.5, 0.0, 1.0]);
}

#[test]
fn a_pair_has_varyings_of_its_own() {
    needs_compiler!();
    let free = |side| {
        format!("layout(location = 4) {side} vec2 a; layout(location = 11) flat {side} int b;")
    };
    let writes = format!("{VERTEX}{} void main() {{ a = position.yx; b = 7; }}", free("out"));
    let reads = format!("{FRAGMENT}{} void main() {{ result = vec4(a, b, 1); }}", free("in"));
    let [writes, reads] = [compile("a.vert", &writes).unwrap(), compile("a.frag", &reads).unwrap()];
    let mut all = Backends::new();
    all.expect(&plate(), &with(&[&reads, &writes]), |x, y| [y, x, 7.0, 1.0]);

    // They are dropped where the classic models need the room.
    let mut classic = with(&[&writes]);
    (classic.style.shading, classic.sun) =
        (Some(Shading::Gouraud), Some(Sun::new([0., 0., 1.], 3.)));
    classic.style.highlight = Some([0.0; 3]);
    let light = 3.0 / std::f32::consts::PI;
    all.expect(&plate(), &classic, |_, _| [light, light, light, 1.0]);
}

#[test]
fn what_moves_into_view_is_neither_culled_nor_clipped() {
    needs_compiler!();
    let mut all = Backends::new();
    let scene = Model::new().add(&Shape::plate(), json!({}), at(50.0, 0.0, 0.0)).scene();
    let perspective = Camera::look_at([0.0, 0.0, 5.0], [0.0; 3]).with_fov(2.0);
    for z in [4.9, -20.0] {
        let moved = format!("(position + vec3(-50, 0, {z}))");
        for place in [
            format!("world_position = {moved};"),
            format!("gl_Position = frame.clip_from_world * vec4({moved}, 1);"),
        ] {
            let mut settings = with(&[&vertex(&format!("{place} world_normal = vec3(0, 3, 4);"))]);
            for camera in [head_on(), perspective.clone()] {
                settings.pass = Pass::Depth;
                for image in all.pictures(&scene, &camera, &settings) {
                    depths(image).into_iter().for_each(|it| assert_near([it], [5.0 - z], 1e-3));
                }
                settings.pass = Pass::Normal;
                for image in all.pictures(&scene, &camera, &settings) {
                    normals(image)
                        .into_iter()
                        .for_each(|it| assert_near(it, [0.0, 0.6, 0.8], 1e-3));
                }
            }
        }
    }
}

/// Over a floor: a ball, a line and a point, turned and carried off as [`CARRY`] does it or not.
fn props(is_carried: bool) -> Scene {
    let half = std::f64::consts::FRAC_1_SQRT_2;
    let node = match is_carried {
        true => merged(at(12.0, 1.5, 0.0), json!({ "rotation": [0, 0, half, half] })),
        false => at(0.0, 10.0, 0.0),
    };
    let floor = json!({ "rotation": [-half, 0, 0, half], "scale": [16, 16, 16] });
    let mut model = Model::new();
    model.add(&Shape::plate(), pbr([0.8; 3], 0.0, 1.0), floor);
    model.add(&Shape::ball(), pbr([0.8, 0.2, 0.1], 0.0, 0.5), node.clone());
    model.add(&Shape::lines(&[[-1.0, 2.0, 0.0], [1.0, 2.0, 0.0]]), unlit([1.0; 4]), node.clone());
    model.add(&Shape::points(&[[0.0, -2.0, 0.0]]), unlit([0.0, 0.0, 1.0, 1.0]), node).scene()
}

const CARRY: &str = "world_position = position; world_normal = normal;
    if (position.y > 5.0) {
        world_position = vec3(22.0 - position.y, 1.5 + position.x, position.z);
        world_normal = vec3(-normal.y, normal.x, normal.z);
    }";

#[test]
fn shadows_mirrors_lines_and_wireframes_follow_it() {
    needs_compiler!();
    let (mut all, carry) = (Backends::new(), vertex(CARRY));
    let camera = Camera::look_at([12.3, 4.0, 8.0], [12.0, 1.0, 0.0]);
    let changes: [(_, fn(&mut Settings)); 7] = [
        ("maps", |it| it.shadows.map_size = Some(2048)),
        ("volumes", |it| it.shadows.method = ShadowMethod::Volume),
        ("planar", |it| it.shadows.method = ShadowMethod::Planar),
        ("mirror", |it| (it.shadows.mirror, it.shadows.method) = (0.5, ShadowMethod::Off)),
        ("wireframe", |it| it.style.wireframe = Some(Wireframe::Lines)),
        ("phong", |it| {
            (it.style.shading, it.shadows.method) = (Some(Shading::Phong), ShadowMethod::Off)
        }),
        ("id", |it| it.pass = Pass::Id),
    ];
    for (name, change) in changes {
        let mut settings = Settings::with_size(128, 96);
        (settings.sun, settings.msaa) = (Some(Sun::new([0.6, 0.8, 0.2], 3.0)), 1);
        change(&mut settings);
        let mut custom = settings.clone();
        custom.shaders = vec![carry.clone()];
        for renderer in &mut all.0 {
            let expected = renderer.render(&props(true), &camera, &settings).unwrap();
            let found = renderer.render(&props(false), &camera, &custom).unwrap();
            let warns = matches!(name, "planar" | "mirror");
            assert_eq!(renderer.warnings().len(), usize::from(warns), "{name}");
            let mut tolerance = Tolerance::DEFAULT;
            tolerance.max_differing = 0.002;
            let comparison = compare(&expected, &found, tolerance).unwrap();
            assert!(comparison.passed, "{name}: {} differ", comparison.differing_fraction);
        }
    }
}
