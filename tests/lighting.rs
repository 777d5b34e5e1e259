//! Light and materials, against answers known on paper, on every back end.

mod support;

use std::f32::consts::{FRAC_PI_2, PI};

use glam::Vec3;
use serde_json::{Value, json};
use support::drivers::each_backend;
use support::model::{Model, at, extended, matte, merged, pbr, single, unlit};
use support::picture::{assert_near, dark, furnace, head_on, linear, middle, normals, sunlit};
use support::shape::Shape;
use twinframe::{Background, Camera, Pass, Renderer};

const WHITE: [f32; 3] = [1.0; 3];
const BLACK: [f32; 3] = [0.0; 3];
const OVERHEAD: [f32; 3] = [0.0, 0.0, 1.0];

fn plate(material: Value) -> twinframe::Scene {
    single(&Shape::plate(), material)
}

fn glass(roughness: f32) -> Value {
    extended(pbr(WHITE, 0.0, roughness), "transmission", json!({ "transmissionFactor": 1 }))
}

fn sheen(base: Value, roughness: f32) -> Value {
    extended(base, "sheen", json!({ "sheenColorFactor": WHITE, "sheenRoughnessFactor": roughness }))
}

/// The specular lobe of the glTF specification's appendix B, about +Z, without its Fresnel term.
fn ggx(v: Vec3, l: Vec3, roughness: f32) -> f32 {
    let (alpha2, h) = (roughness.powi(4), (v + l).normalize());
    let distribution = alpha2 / (PI * (h.z * h.z * (alpha2 - 1.0) + 1.0).powi(2));
    let slope = |cosine: f32| (alpha2 + (1.0 - alpha2) * cosine * cosine).sqrt();
    distribution * 0.5 / (l.z * slope(v.z) + v.z * slope(l.z))
}

/// KHR_materials_sheen's distribution, with Ashikhmin's visibility.
fn charlie(v: Vec3, l: Vec3, roughness: f32) -> f32 {
    let (power, h) = (roughness.powi(-2), (v + l).normalize());
    let distribution =
        (2.0 + power) * libm::powf((1.0 - h.z * h.z).max(0.0), power / 2.0) / (2.0 * PI);
    distribution / (4.0 * (l.z + v.z - l.z * v.z))
}

fn schlick(v: Vec3, l: Vec3) -> f32 {
    (1.0 - v.dot((v + l).normalize())).powi(5)
}

/// The integral of `lobe(v, l)` times the cosine over the hemisphere, by the midpoint rule.
fn integrate(nv: f32, lobe: impl Fn(Vec3, Vec3) -> f32) -> f32 {
    const STEPS: usize = 200;
    let v = Vec3::new((1.0 - nv * nv).max(0.0).sqrt(), 0.0, nv);
    let fractions = || (0..STEPS).map(|step| (step as f32 + 0.5) / STEPS as f32);
    let ring = |polar: f32| {
        let (radius, z) = libm::sincosf(polar * FRAC_PI_2);
        // Steps are finest about the mirror direction, where a grazing lobe is narrow.
        let sample = |t: f32| {
            let (sine, cosine) = libm::sincosf(PI * t * t);
            lobe(v, Vec3::new(-radius * cosine, radius * sine, z)) * 2.0 * t
        };
        fractions().map(sample).sum::<f32>() * z * radius
    };
    fractions().map(ring).sum::<f32>() * PI * PI / (STEPS * STEPS) as f32
}

/// Pairs of the view cosine and what a ball returns there of even light, from its middle to its rim.
fn albedos(renderer: &mut Renderer, material: Value) -> Vec<(f32, f32)> {
    const SIDE: usize = 101;
    let (ball, mut settings) = (single(&Shape::ball(), material), furnace(SIDE as u32));
    let light = linear(renderer.render(&ball, &head_on(), &settings).unwrap());
    settings.pass = Pass::Normal;
    let normals = normals(renderer.render(&ball, &head_on(), &settings).unwrap());
    let pixels = [50, 25, 12, 6, 3, 1, 0].map(|x| SIDE * (SIDE / 2) + x);
    pixels.map(|pixel| (normals[pixel][2], light[pixel][0])).into()
}

#[test]
fn a_matte_plate_gives_albedo_times_lux_over_pi() {
    let albedo = [0.8, 0.5, 0.2];
    for mut renderer in each_backend() {
        for (toward, cosine) in [(OVERHEAD, 1.0), ([4.0, 0.0, 3.0], 0.6), ([0.0, 1.0, -1.0], 0.0)] {
            let (settings, expected) =
                (sunlit(9, toward, 2.0), albedo.map(|a| a * 2.0 * cosine / PI));
            assert_near(middle(&mut renderer, &plate(matte(albedo)), &settings), expected, 0.001);
            // The core material always has a dielectric's faint reflection.
            assert_near(
                middle(&mut renderer, &plate(pbr(albedo, 0.0, 1.0)), &settings),
                expected,
                0.006,
            );
        }
    }
}

#[test]
fn a_white_ball_vanishes_in_an_even_white_environment() {
    let mut materials = Vec::new();
    for roughness in [0.0, 0.3, 0.6, 1.0] {
        let base = |metallic| pbr(WHITE, metallic, roughness);
        let coat = json!({ "clearcoatFactor": 1, "clearcoatRoughnessFactor": roughness });
        let old = json!({ "specularFactor": [0.3, 0.3, 0.3], "glossinessFactor": roughness });
        materials.extend([
            base(0.0),
            base(0.5),
            base(1.0),
            extended(base(0.0), "ior", json!({ "ior": 2.4 })),
            extended(base(1.0), "clearcoat", coat),
            extended(base(1.0), "anisotropy", json!({ "anisotropyStrength": 0.7 })),
            extended(json!({}), "pbrSpecularGlossiness", old),
            sheen(base(0.0), roughness),
            glass(roughness),
        ]);
    }
    let mut model = Model::new();
    for (index, material) in materials.into_iter().enumerate() {
        model.add(
            &Shape::ball(),
            material,
            at((index % 9) as f64 * 2.0, (index / 9) as f64 * 2.0, 0.0),
        );
    }
    let (balls, mut settings) = (model.scene(), furnace(150));
    settings.background = Background::Environment;
    settings.msaa = 4;
    for mut renderer in each_backend() {
        for pixel in linear(renderer.render(&balls, &Camera::default(), &settings).unwrap()) {
            assert_near(pixel, [1.0; 4], 0.003);
        }
        assert!(renderer.warnings().is_empty());
    }
}

#[test]
fn the_split_sum_fit_matches_numerical_integration() {
    for mut renderer in each_backend() {
        for roughness in [0.2, 0.35, 0.5, 0.75, 1.0] {
            let single = |nv| integrate(nv, |v, l| ggx(v, l, roughness));
            let grazing = |nv| integrate(nv, |v, l| ggx(v, l, roughness) * schlick(v, l));
            for (nv, found) in albedos(&mut renderer, pbr(BLACK, 1.0, roughness)) {
                assert_near([found], [grazing(nv)], 0.008);
            }
            for (nv, found) in albedos(&mut renderer, pbr([0.5; 3], 1.0, roughness)) {
                let (single, grazing) = (single(nv), grazing(nv));
                let gain = 1.0 + 0.5 * (1.0 / single - 1.0);
                assert_near([found], [0.5 * (single + grazing) * gain], 0.015);
            }
        }
        for (nv, found) in albedos(&mut renderer, pbr([0.5; 3], 1.0, 0.0)) {
            assert_near([found], [0.5 + 0.5 * (1.0 - nv).powi(5)], 0.002);
        }
    }
}

#[test]
fn the_sheen_fit_matches_numerical_integration() {
    for mut renderer in each_backend() {
        for roughness in [0.25, 0.5, 1.0] {
            for (nv, found) in albedos(&mut renderer, sheen(matte(BLACK), roughness)) {
                assert_near([found], [integrate(nv, |v, l| charlie(v, l, roughness))], 0.01);
            }
        }
    }
}

#[test]
fn highlights_follow_the_specification() {
    let coat = json!({ "clearcoatFactor": 0.5, "clearcoatRoughnessFactor": 0.4 });
    for mut renderer in each_backend() {
        for l in [Vec3::Z, Vec3::new(0.28, 0.0, 0.96), Vec3::new(0.0, -0.96, 0.28)] {
            let lobe = ggx(Vec3::Z, l, 0.4);
            let dielectric = lobe * (0.04 + 0.96 * schlick(Vec3::Z, l));
            let cases = [
                (pbr(BLACK, 0.0, 0.4), dielectric),
                (pbr(WHITE, 1.0, 0.4), lobe / integrate(1.0, |v, l| ggx(v, l, 0.4))),
                (extended(matte(BLACK), "clearcoat", coat.clone()), 0.5 * dielectric),
                (sheen(matte(BLACK), 0.6), charlie(Vec3::Z, l, 0.6)),
            ];
            for (material, brdf) in cases {
                let found = middle(&mut renderer, &plate(material), &sunlit(9, l.into(), 1.0));
                assert_near(found, [brdf * l.z; 3], 0.03 * brdf * l.z + 1e-6);
            }
        }
    }
}

#[test]
fn point_and_spot_lights_fall_off_as_specified() {
    let lit_by = |light: Value, x: f64| {
        let light = merged(light, json!({ "intensity": 10, "color": [1.0, 0.5, 0.0] }));
        Model::new()
            .add(&Shape::plate(), matte(WHITE), json!({}))
            .light(light, at(x, 0.0, 2.0))
            .scene()
    };
    let cone = |inner: f32, outer: f32| json!({ "type": "spot", "spot": { "innerConeAngle": inner, "outerConeAngle": outer } });
    // From 1.5 to the side the distance is 2.5, and the cosine 0.8.
    let aside = 10.0 * 0.8 / 6.25;
    let cases = [
        (lit_by(json!({ "type": "directional" }), 0.0), 10.0),
        (lit_by(json!({ "type": "point" }), 0.0), 10.0 / 4.0),
        (lit_by(json!({ "type": "point" }), 1.5), aside),
        (lit_by(json!({ "type": "point", "range": 4 }), 0.0), 10.0 / 4.0 * (1.0 - 1.0 / 16.0)),
        (lit_by(json!({ "type": "point", "range": 1.9 }), 0.0), 0.0),
        (lit_by(cone(0.7, 0.8), 1.5), aside),
        (lit_by(cone(libm::acosf(0.9), libm::acosf(0.7)), 1.5), aside / 4.0),
        (lit_by(cone(0.2, 0.6), 1.5), 0.0),
    ];
    for mut renderer in each_backend() {
        for (scene, lux) in &cases {
            assert_near(
                middle(&mut renderer, scene, &dark(9)),
                [lux / PI, 0.5 * lux / PI, 0.0],
                0.003,
            );
        }
    }
}

#[test]
fn lights_beyond_the_limit_are_named_in_a_warning() {
    let mut model = Model::new();
    model.add(&Shape::plate(), matte(WHITE), json!({}));
    for _ in 0..130 {
        model.light(json!({ "type": "point", "intensity": PI / 128.0 }), at(0.0, 0.0, 1.0));
    }
    for mut renderer in each_backend() {
        assert_near(middle(&mut renderer, &model.scene(), &dark(9)), WHITE, 0.002);
        assert_eq!(renderer.warnings()[0], "only the first 128 of the scene's 130 lights shine");
    }
}

#[test]
fn occlusion_dims_the_environment_but_not_the_sun_or_emission() {
    let mut model = Model::new();
    let occlusion = merged(model.swatch([51, 255, 255, 255]), json!({ "strength": 0.5 }));
    let maps = json!({ "occlusionTexture": occlusion, "emissiveFactor": [0.0, 0.25, 0.5] });
    let material =
        extended(merged(matte(WHITE), maps), "emissive_strength", json!({ "emissiveStrength": 4 }));
    let scene = model.add(&Shape::plate(), material, json!({})).scene();
    for mut renderer in each_backend() {
        assert_near(middle(&mut renderer, &scene, &furnace(9)), [0.6, 1.6, 2.6], 0.003);
        assert_near(
            middle(&mut renderer, &scene, &sunlit(9, OVERHEAD, PI)),
            [1.0, 2.0, 3.0],
            0.003,
        );
    }
}

#[test]
fn each_stop_of_exposure_doubles_every_kind_of_light() {
    let glowing = merged(pbr([0.5; 3], 0.5, 0.5), json!({ "emissiveFactor": [0.1, 0.2, 0.3] }));
    for mut renderer in each_backend() {
        for scene in [plate(glowing.clone()), plate(unlit([0.2, 0.4, 0.6, 1.0]))] {
            let mut settings = furnace(9);
            settings.sun = sunlit(9, OVERHEAD, 1.0).sun;
            let plain = middle(&mut renderer, &scene, &settings);
            settings.exposure = 2.0;
            assert_near(middle(&mut renderer, &scene, &settings), plain.map(|x| 4.0 * x), 0.004);
        }
    }
}

#[test]
fn light_stays_finite_however_bright() {
    let mirror = single(&Shape::ball(), pbr([1.0, 0.5, 0.0], 1.0, 0.0));
    for mut renderer in each_backend() {
        let mut settings = sunlit(33, OVERHEAD, f32::MAX);
        settings.msaa = 4;
        let pixels = linear(renderer.render(&mirror, &head_on(), &settings).unwrap());
        assert!(pixels.as_flattened().iter().all(|value| (0.0..=65504.0).contains(value)));
        assert!(pixels[pixels.len() / 2][0] > 60000.0);
    }
}

#[test]
fn reflectance_follows_the_index_of_refraction_and_the_specular_factors() {
    let polished = |name, parameters| plate(extended(pbr(BLACK, 0.0, 0.0), name, parameters));
    let tinted = json!({ "specularFactor": 0.5, "specularColorFactor": [1, 2, 100] });
    let old = json!({ "diffuseFactor": [0, 0, 0, 1], "specularFactor": [0.2, 0.4, 0.6] });
    let cases = [
        (plate(pbr(BLACK, 0.0, 0.0)), [0.04; 3]),
        (polished("ior", json!({ "ior": 3 })), [0.25; 3]),
        (polished("ior", json!({ "ior": 1 })), BLACK),
        (polished("specular", tinted), [0.02, 0.04, 0.5]),
        (polished("pbrSpecularGlossiness", old), [0.2, 0.4, 0.6]),
        (polished("clearcoat", json!({ "clearcoatFactor": 1 })), [0.04 + 0.96 * 0.04; 3]),
    ];
    for mut renderer in each_backend() {
        for (scene, expected) in &cases {
            assert_near(middle(&mut renderer, scene, &furnace(9)), *expected, 0.001);
        }
    }
}

#[test]
fn anisotropy_stretches_the_highlight_along_its_direction() {
    // With light in the plane of one axis, the distribution is that axis's own.
    let (narrow, wide) = (0.09_f32, 0.09 + 0.91 * 0.25);
    let l = Vec3::new(0.6, 0.0, 0.8);
    let h = (l + Vec3::Z).normalize();
    let expected = |alpha: f32| {
        let distribution = 1.0 / (PI * narrow * wide * ((h.x / alpha).powi(2) + h.z * h.z).powi(2));
        distribution * 0.5 / (l.z + Vec3::new(alpha * l.x, 0.0, l.z).length()) * l.z
    };
    for mut renderer in each_backend() {
        for (rotation, alpha) in [(0.0, wide), (FRAC_PI_2, narrow)] {
            let grooves = json!({ "anisotropyStrength": 0.5, "anisotropyRotation": rotation });
            let scene = plate(extended(pbr(WHITE, 1.0, 0.3), "anisotropy", grooves));
            let found = middle(&mut renderer, &scene, &sunlit(9, l.into(), 1.0));
            assert_near(found, [expected(alpha); 3], 0.02 * expected(alpha));
        }
        // A turn is counter-clockwise from the tangent.
        let grooves =
            json!({ "anisotropyStrength": 0.5, "anisotropyRotation": libm::atan2f(0.8, 0.6) });
        let scene = plate(extended(pbr(WHITE, 1.0, 0.3), "anisotropy", grooves));
        let found = middle(&mut renderer, &scene, &sunlit(9, [0.36, 0.48, 0.8], 1.0));
        assert_near(found, [expected(wide); 3], 0.02 * expected(wide));
    }
}

#[test]
fn a_quarter_wave_film_cancels_green_and_a_half_wave_film_keeps_it() {
    let ior = 1.5_f32.sqrt();
    let film = |waves: f32| {
        let thickness = waves * 550.0 / ior;
        let film = json!({ "iridescenceFactor": 1, "iridescenceIor": ior, "iridescenceThicknessMaximum": thickness });
        plate(extended(pbr(BLACK, 0.0, 0.0), "iridescence", film))
    };
    for mut renderer in each_backend() {
        for (waves, green) in [(0.0, 0.04), (0.25, 0.0), (0.5, 0.04), (20.0, 0.02)] {
            assert_near([middle(&mut renderer, &film(waves), &furnace(9))[1]], [green], 0.002);
        }
    }
}

#[test]
fn glass_shows_what_is_behind_it_by_beers_law() {
    let volume = json!({ "thicknessFactor": 1, "attenuationColor": [1.0, 0.5, 0.25], "attenuationDistance": 2 });
    let behind = |material: Value, scale: f32| {
        let mut model = Model::new();
        model.add(&Shape::plate(), unlit([0.5, 0.5, 0.5, 1.0]), at(0.0, 0.0, -5.0));
        model.add(&Shape::plate(), material, json!({ "scale": [scale, scale, scale] })).scene()
    };
    let cases = [
        (behind(glass(0.0), 1.0), WHITE),
        (behind(extended(glass(0.0), "volume", volume.clone()), 2.0), [1.0, 0.5, 0.25]),
        (behind(extended(glass(0.0), "volume", volume), 4.0), [1.0, 0.25, 0.0625]),
    ];
    for mut renderer in each_backend() {
        for (scene, share) in &cases {
            assert_near(
                middle(&mut renderer, scene, &dark(9)),
                share.map(|x| 0.96 * 0.5 * x),
                0.002,
            );
        }
    }
}

#[test]
fn a_volume_refracts_by_snells_law_and_roughness_blurs() {
    // The wall's brightness is (x + 1) / 2, or a step at x = 0.
    let ramp = Shape::plate().with("COLOR_0", &[BLACK, WHITE, BLACK, WHITE]);
    let slanted = Shape::plate().with("NORMAL", &[[0.6, 0.0, 0.8]; 4]);
    let clear = |roughness| extended(glass(roughness), "specular", json!({ "specularFactor": 0 }));
    let prism = Model::new()
        .add(&ramp, unlit([1.0; 4]), at(0.0, 0.0, -2.0))
        .add(&slanted, extended(clear(0.0), "volume", json!({ "thicknessFactor": 1 })), json!({}))
        .scene();
    let deflection = libm::asinf(0.6) - libm::asinf(0.6 / 1.5);
    let edge_behind = |roughness| {
        let mut model = Model::new();
        model.add(&Shape::plate(), unlit([1.0; 4]), at(1.1, 0.0, -2.0));
        model.add(&Shape::plate(), clear(roughness), json!({})).scene()
    };
    for mut renderer in each_backend() {
        let expected = (1.0 - libm::sinf(deflection)) / 2.0;
        assert_near(middle(&mut renderer, &prism, &dark(63)), [expected; 3], 0.003);
        assert_near(middle(&mut renderer, &edge_behind(0.0), &dark(63)), BLACK, 0.0);
        assert_near(middle(&mut renderer, &edge_behind(1.0), &dark(63)), [0.3; 3], 0.15);
    }
}
