//! Light maps, and 1D and 3D textures.

use glam::{Vec2, Vec3};
use serde_json::json;
use twinframe::{Camera, Pass, Shading, Swatch, TextureFilter};

use crate::support::drivers::{cpu, each_backend};
use crate::support::model::{Model, at, pbr, single, unlit};
use crate::support::picture::{assert_near, dark, furnace, head_on, linear};
use crate::support::shape::Shape;
use crate::{place, rgb, scene_file, swatch};

const SIDE: u32 = 16;

/// Holds the pixels away from the picture's edge to a function of where they lie.
#[track_caller]
fn assert_inside(pixels: Vec<[f32; 4]>, expected: impl Fn(Vec2) -> Vec3) {
    for (index, pixel) in pixels.into_iter().enumerate() {
        let point = place(index, SIDE);
        if point.abs().max_element() < 0.8 {
            assert_near(rgb(pixel), expected(point).into(), 0.01);
        }
    }
}

#[test]
fn a_light_map_adds_to_the_light_and_is_read_at_the_second_coordinates() {
    let color = Vec3::new(0.8, 0.5, 0.25);
    let turned =
        Shape::plate().with("TEXCOORD_1", &[[1.0, 1.0], [0.0, 1.0], [1.0, 0.0], [0.0, 0.0]]);
    let mut settings = furnace(SIDE);
    settings.style.textures.light_map = Some(swatch([16, 16], |uv| [uv.x, uv.y, 1.5]));
    settings.style.textures.light_map_intensity = 2.0;
    for mut renderer in each_backend() {
        for (shape, sign) in [(Shape::plate(), 1.0), (turned.clone(), -1.0)] {
            let scene = single(&shape, pbr(color.into(), 0.0, 1.0));
            for (model, ambient) in
                [(Shading::Lambert, 1.0), (Shading::Gouraud, 1.0), (Shading::Unlit, 0.0)]
            {
                settings.style.shading = Some(model);
                assert_inside(
                    linear(renderer.render(&scene, &head_on(), &settings).unwrap()),
                    |point| {
                        let uv = 0.5 + point * Vec2::new(0.5, -0.5) * sign;
                        color * (ambient + 2.0 * uv.extend(1.5))
                    },
                );
            }
        }
    }
}

#[test]
fn a_1d_texture_runs_across_the_scene_along_its_axis() {
    // Far from the origin, where world coordinates would not fit a float.
    let scene = Model::new().add(&Shape::plate(), unlit([1.0; 4]), at(4e6, 0.0, 0.0)).scene();
    let camera = Camera::look_at([4e6, 0.0, 5.0], [4e6, 0.0, 0.0]).with_orthographic_height(2.0);
    let mut settings = dark(SIDE);
    let only_the_middle_row =
        |uv: Vec2| if (uv.y - 0.5).abs() < 0.1 { [uv.x, 0.0, 1.0 - uv.x] } else { [9.0; 3] };
    let ramps = [
        Swatch::gradient(&[[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]),
        swatch([64, 3], only_the_middle_row),
    ];
    for mut renderer in each_backend() {
        for (ramp, axis) in ramps.iter().zip([Vec2::Y, Vec2::new(-1.0, 1.0)]) {
            settings.style.textures.ramp = Some(ramp.clone());
            settings.style.textures.ramp_axis = axis.extend(0.0).into();
            assert_inside(linear(renderer.render(&scene, &camera, &settings).unwrap()), |point| {
                let along = 0.5 + 0.5 * point.dot(axis) / axis.length_squared();
                Vec3::new(along, 0.0, 1.0 - along)
            });
        }
    }
}

#[test]
fn a_3d_texture_is_read_where_the_surface_passes_through_it() {
    // Each texel holds its own coordinates.
    let solid =
        swatch([8, 64], |uv| [uv.x, (uv.y * 8.0).fract(), ((uv.y * 8.0).floor() + 0.5) / 8.0]);
    let slanted = [[-1.0, 1.0, -1.0], [1.0, 1.0, 1.0], [-1.0, -1.0, -1.0], [1.0, -1.0, 1.0]];
    let scene = single(&Shape::plate().with("POSITION", &slanted), pbr([1.0, 1.0, 0.5], 0.0, 1.0));
    let mut settings = dark(SIDE);
    settings.pass = Pass::Albedo;
    settings.style.textures.solid = Some(solid);
    for mut renderer in each_backend() {
        for filter in [None, Some(TextureFilter::Nearest)] {
            settings.style.filter = filter;
            assert_inside(
                linear(renderer.render(&scene, &head_on(), &settings).unwrap()),
                |point| {
                    let exact = 0.5 + 0.5 * Vec3::new(point.x, -point.y, point.x);
                    let read =
                        if filter.is_some() { ((exact * 8.0).floor() + 0.5) / 8.0 } else { exact };
                    read * Vec3::new(1.0, 1.0, 0.5)
                },
            );
        }
    }
}

#[test]
fn a_materials_own_solid_texture_moves_with_its_node() {
    let picture = |x: f64| {
        let scene = scene_file(&format!(
            "[[nodes]]\nshape = 'box'\ntranslate = [{x}, 0, 0]\nmaterial = {{ shading = 'unlit', texture_3d = 'checker' }}"
        ));
        let camera = Camera::look_at([x, 0.0, 5.0], [x, 0.0, 0.0]).with_orthographic_height(1.0);
        linear(cpu().render(&scene, &camera, &dark(SIDE)).unwrap())
    };
    let at_rest = picture(0.0);
    assert!(
        at_rest.iter().any(|pixel| pixel[0] < 0.1) && at_rest.iter().any(|pixel| pixel[0] > 0.8)
    );
    assert_eq!(picture(0.375), at_rest);
}

#[test]
fn lines_and_points_take_a_1d_texture_too() {
    let mut model = Model::new();
    model.add(&Shape::lines(&[[-0.5, -1.0, 0.0], [-0.5, 1.0, 0.0]]), unlit([1.0; 4]), json!({}));
    model.add(&Shape::points(&[[0.5, 0.5, 0.0]]), pbr([1.0; 3], 0.0, 1.0), json!({}));
    let mut settings = dark(SIDE);
    settings.style.textures.ramp = Some(Swatch::gradient(&[[0.0; 3], [1.0; 3]]));
    let pixels = linear(cpu().render(&model.scene(), &head_on(), &settings).unwrap());
    // A line's caps stretch it by half its width at each end.
    assert_near(rgb(pixels[6 * 16 + 4]), [0.5 + 1.5 / 17.5; 3], 0.01);
    assert_near(rgb(pixels[4 * 16 + 12]), [0.75; 3], 0.01);
}
