//! Each step from light to code values, on every back end, against answers worked out on paper.

use twinframe::{
    Background, Camera, DisplaySpace, EncodedRgb, GamutMap, Hsv, Image, Pixels, RgbSpace, Scene,
    Settings, Spectrum, Tolerance, ToneMap, compare,
};

use crate::support::drivers::{cpu, each_backend};
use crate::{assert_near, develop, light, row, values};

const CODE: f64 = 1.0 / 255.0;

fn luminance(color: [f64; 3]) -> f64 {
    RgbSpace::REC_709.to_xyz(color.into()).y
}

/// From a thousandth to a few hundred, in colour.
fn wide_range(x: u32, y: u32) -> [f32; 3] {
    let level = libm::exp2f(x as f32 / 4.0 - 10.0);
    [level, level * (1 + y) as f32 / 20.0, level * 0.3]
}

#[test]
fn every_display_gets_the_codes_of_its_standard() {
    let mut random = fastrand::Rng::with_seed(709);
    let seeded = std::iter::repeat_with(|| [(); 3].map(|()| random.f32() * random.f32()));
    let colors: Vec<_> = seeded.take(200).chain([[0.0; 3], [1.0; 3], [1.0, 0.0, 0.0]]).collect();
    for mut renderer in each_backend() {
        for &(_, display) in DisplaySpace::NAMES {
            for (bits, tolerance) in [(8, 0.6 * CODE), (16, 4.0 / 65535.0)] {
                let shown = develop(&mut renderer, &row(&colors), |settings| {
                    (settings.tone.display, settings.tone.bit_depth) = (display, bits);
                });
                assert_eq!(shown.pixels().display(), Some(display));
                for (found, color) in values(&shown).into_iter().zip(&colors) {
                    let xyz = RgbSpace::REC_709.to_xyz(color.map(f64::from).into());
                    assert_near(found, display.encode(xyz).into(), tolerance);
                }
            }
        }
    }
}

#[test]
fn the_curves_give_their_known_greys_and_never_turn_back() {
    let ramp = light(80, 1, |x, _| [wide_range(x, 0)[0]; 3]);
    for mut renderer in each_backend() {
        // Worked out from each curve's published formula, for a light of 0.18 and of 1.
        for (curve, expected) in [
            (ToneMap::Neutral, [0.14, 0.8691]),
            (ToneMap::Aces, [0.1056, 0.6191]),
            (ToneMap::Agx, [0.2145, 0.5902]),
        ] {
            let mut shown = |image: &Image| {
                let shown = develop(&mut renderer, image, |settings| {
                    (settings.tone_map, settings.tone.bit_depth) = (curve, 16);
                });
                values(&shown).into_iter().map(|codes| DisplaySpace::Srgb.decode(codes.into()).y)
            };
            let greys: Vec<_> = shown(&row(&[[0.18; 3], [1.0; 3]])).collect();
            assert_near([greys[0], greys[1]], expected, 5e-4);
            let ramp: Vec<_> = shown(&ramp).collect();
            assert!(ramp.is_sorted() && ramp[0] < 0.001 && ramp[79] > 0.99, "{curve:?}: {ramp:?}");
        }
    }
}

#[test]
fn the_sigmoid_is_its_formula() {
    let image = light(71, 37, wide_range);
    let colors = values(&image);
    let logarithms = colors.iter().map(|&color| libm::log(luminance(color)));
    let mean = libm::exp(logarithms.sum::<f64>() / colors.len() as f64);
    for mut renderer in each_backend() {
        for (a, b, display) in [
            (1.0, 1.0, DisplaySpace::Srgb),
            (0.5, 1.7, DisplaySpace::Srgb),
            (3.0, 0.6, DisplaySpace::Gamma22),
        ] {
            let shown = develop(&mut renderer, &image, |settings| {
                (settings.tone_map, settings.tone.display) = (ToneMap::Sigmoid, display);
                (settings.tone.sigmoid_a, settings.tone.sigmoid_b) = (a as f32, b as f32);
            });
            let formula = |r: f64| libm::pow(r, b) / (libm::pow(mean / a, b) + libm::pow(r, b));
            for (found, color) in values(&shown).into_iter().zip(&colors) {
                assert_near(found, color.map(formula), CODE);
            }
        }
    }
}

#[test]
fn automatic_exposure_brings_the_subject_to_middle_grey() {
    for mut renderer in each_backend() {
        for (level, stops) in [(1e-5, 0.0), (1.0, 1.0), (3e5, -1.0)] {
            // Only the last two columns count: the rest is black, or not covered.
            let mut pixels = vec![[0.0, 0.0, 0.0, 1.0]; 131];
            pixels[..60].fill([500.0, 500.0, 500.0, 0.0]);
            pixels[129..].copy_from_slice(&[level / 4.0, level * 4.0].map(|y| [y, y, y, 1.0]));
            let image = Image::from_pixels(131, 9, Pixels::Linear(pixels.repeat(9))).unwrap();
            let exposed = develop(&mut renderer, &image, |settings| {
                (settings.linear, settings.tone.auto_exposure) = (true, true);
                settings.exposure = stops;
            });
            let expected = 0.18 * 4.0 * libm::exp2(stops.into());
            assert_near(values(&exposed)[130], [expected; 3], 0.02 * expected);
        }
    }
}

#[test]
fn white_balance_makes_its_light_white() {
    for mut renderer in each_backend() {
        for kelvin in [2000.0, 3200.0, 12_000.0] {
            let lamp = Spectrum::black_body(kelvin).unwrap().color(None);
            let lamp = <[f64; 3]>::from(RgbSpace::REC_709.from_xyz(lamp)).map(|it| it as f32);
            let balanced = develop(&mut renderer, &row(&[lamp]), |settings| {
                (settings.linear, settings.tone.white_balance) = (true, Some(kelvin as f32));
            });
            assert_near(values(&balanced)[0], [1.0; 3], 1e-5);
        }
    }
}

#[test]
fn gamut_mapping_keeps_hue_and_luminance_where_clipping_does_not() {
    let colors = [[2.0, 0.6, 0.1], [-0.2, 0.7, 0.2], [0.2, 0.4, 0.6]];
    let hue = |color: [f64; 3]| Hsv::from(EncodedRgb::from(color)).hue;
    for mut renderer in each_backend() {
        let [kept, clipped] = [GamutMap::KeepHue, GamutMap::Clip].map(|method| {
            let shown = develop(&mut renderer, &row(&colors), |settings| {
                (settings.tone.gamut_map, settings.tone.bit_depth) = (method, 16);
            });
            let decode = |codes| EncodedRgb::from(codes).decode(twinframe::Curve::Srgb).into();
            values(&shown).into_iter().map(decode).collect::<Vec<[f64; 3]>>()
        });
        for (&found, color) in kept.iter().zip(colors.map(|color| color.map(f64::from))) {
            assert_near([hue(found)], [hue(color)], 0.05);
            assert_near([luminance(found)], [luminance(color)], 1e-4);
        }
        assert_near(kept[2], [0.2, 0.4, 0.6], 1e-4);
        assert_near(clipped[0], [1.0, 0.6, 0.1], 1e-4);
    }
}

#[test]
fn hdr_displays_show_highlights_up_to_their_peak() {
    let greys = row(&[[0.18; 3], [2.0; 3], [1e4; 3]]);
    for mut renderer in each_backend() {
        for curve in [ToneMap::Neutral, ToneMap::Aces, ToneMap::Agx] {
            let [sdr, hdr] = [DisplaySpace::Srgb, DisplaySpace::Pq].map(|display| {
                let shown = develop(&mut renderer, &greys, |settings| {
                    (settings.tone_map, settings.tone.display) = (curve, display);
                    (settings.tone.bit_depth, settings.tone.peak_luminance) = (16, 812.0);
                });
                [0, 1, 2].map(|x| display.decode(values(&shown)[x].into()).y)
            });
            assert_near([hdr[0]], [sdr[0]], 1e-3);
            assert!(hdr[1] > 1.2 * sdr[1] && (3.8..4.001).contains(&hdr[2]), "{curve:?}: {hdr:?}");
        }
    }
}

#[test]
fn dither_keeps_the_mean_and_leaves_exact_codes_alone() {
    let codes = [100.25, 0.0, 96.0, 255.0];
    let level = |code: f32| twinframe::linear_from_srgb(code / 255.0);
    let bands = light(64, 128, |_, y| [level(codes[y as usize / 32]); 3]);
    let expected = develop(&mut cpu(), &bands, |settings| settings.tone.dither = true);
    for mut renderer in each_backend() {
        let shown = develop(&mut renderer, &bands, |settings| settings.tone.dither = true);
        assert!(shown == expected, "the pattern is not the same on every run and device");
        for (band, code) in shown.to_srgb8().chunks(64 * 32).zip(codes) {
            let mean =
                band.iter().map(|pixel| f32::from(pixel[0])).sum::<f32>() / band.len() as f32;
            assert!((mean - code).abs() < 0.01, "{code} became {mean}");
            assert_eq!(band.iter().all(|pixel| *pixel == band[0]), code.fract() == 0.0);
        }
    }
}

#[test]
fn the_backdrop_is_the_same_colour_on_every_display_and_under_every_curve() {
    let nothing = Image::from_pixels(1, 1, Pixels::Linear(vec![[0.0; 4]])).unwrap();
    let typed = DisplaySpace::Srgb.decode([0.2, 0.4, 0.6].into());
    let mut renderer = cpu();
    for &(_, display) in DisplaySpace::NAMES {
        for &(_, curve) in ToneMap::NAMES {
            let shown = develop(&mut renderer, &nothing, |settings| {
                (settings.tone_map, settings.tone.display) = (curve, display);
                (settings.exposure, settings.tone.glare) = (3.0, 0.5);
                settings.background = Background::Color([0x33, 0x66, 0x99]);
            });
            assert_near(values(&shown)[0], display.encode(typed).into(), 0.6 * CODE);
        }
    }
}

#[test]
fn post_processing_a_linear_render_gives_the_ordinary_picture() {
    let (scene, camera, mut renderer) = (Scene::builtin(), Camera::default(), cpu());
    let mut settings = Settings::with_size(96, 64);
    (settings.msaa, settings.background) = (1, Background::Environment);
    let direct = renderer.render(&scene, &camera, &settings).unwrap();
    let mut linear = settings.clone();
    linear.linear = true;
    let light = renderer.render(&scene, &camera, &linear).unwrap();
    let developed = renderer.develop(&light, &settings).unwrap();
    assert!(compare(&direct, &developed, Tolerance::new(1.0, 0.0)).unwrap().passed);
}
