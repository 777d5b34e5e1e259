//! Glare moves light about, and neither makes nor loses any.

use twinframe::{Background, GlareSource, Image, Pixels, Renderer, Settings, ToneMap};

use crate::support::drivers::{cpu, each_backend};
use crate::support::picture::linear;
use crate::{assert_near, develop, light, values};

fn scatter(renderer: &mut Renderer, image: &Image, share: f32, source: GlareSource) -> Image {
    develop(renderer, image, |settings| {
        (settings.linear, settings.tone.glare, settings.tone.glare_source) = (true, share, source);
    })
}

fn energy(image: &Image) -> [f64; 3] {
    let pixels = linear(image.clone());
    [0, 1, 2].map(|channel| pixels.iter().map(|it| f64::from(it[channel] * it[3])).sum())
}

#[test]
fn total_energy_is_kept_at_any_size_and_at_the_edges() {
    for mut renderer in each_backend() {
        for (width, height) in [(1, 1), (3, 50), (64, 64), (203, 151), (310, 233), (701, 543)] {
            // Each channel has one point of light: in the middle, on an edge, and in the last corner.
            let points = [(width / 2, height / 2), (0, height / 3), (width - 1, height - 1)];
            let image =
                light(width, height, |x, y| points.map(|at| 5000.0 * f32::from(at == (x, y))));
            for (share, source) in [(1.0, GlareSource::All), (0.3, GlareSource::Highlights)] {
                let found = energy(&scatter(&mut renderer, &image, share, source));
                println!("{width}x{height}, {source:?}: {found:.1?} of 5000");
                assert_near(found, [5000.0; 3], 50.0);
            }
        }
    }
}

#[test]
fn an_even_picture_stays_even() {
    for mut renderer in each_backend() {
        let spread = scatter(
            &mut renderer,
            &light(301, 170, |_, _| [0.1, 2.0, 30.0]),
            1.0,
            GlareSource::All,
        );
        for [red, green, blue] in values(&spread) {
            assert_near([red / 0.1, green / 2.0, blue / 30.0], [1.0; 3], 0.01);
        }
    }
}

#[test]
fn a_point_spreads_as_five_gaussians() {
    const SIDE: u32 = 270;
    let point = light(SIDE, SIDE, |x, y| [1e4 * f32::from(x / 2 == 67 && y / 2 == 67); 3]);
    let spread = values(&scatter(&mut cpu(), &point, 1.0, GlareSource::All));
    let deviations = [0.010, 0.022, 0.045, 0.09, 0.18].map(|share| share * f64::from(SIDE));
    for (x, y) in
        [(135, 135), (139, 135), (135, 145), (120, 120), (100, 135), (135, 200), (80, 190)]
    {
        let distance = libm::hypot(f64::from(x) - 134.5, f64::from(y) - 134.5);
        let gaussian = |deviation: &f64| {
            let variance = deviation * deviation;
            libm::exp(-distance * distance / (2.0 * variance)) / (std::f64::consts::TAU * variance)
        };
        let expected = 4e4 * deviations.iter().map(gaussian).sum::<f64>() / 5.0;
        assert_near([spread[(y * SIDE + x) as usize][0] / expected], [1.0], 0.12);
    }
}

#[test]
fn highlights_scatter_only_what_is_above_white() {
    let chequer = |bright: f32| light(40, 30, |x, y| [bright * ((x + y) % 2) as f32; 3]);
    for mut renderer in each_backend() {
        assert!(
            scatter(&mut renderer, &chequer(1.0), 1.0, GlareSource::Highlights) == chequer(1.0)
        );
        // Half of the 2 above white leaves each bright pixel, and is shared with a dark one.
        let spread = values(&scatter(&mut renderer, &chequer(3.0), 0.5, GlareSource::Highlights));
        assert_near([spread[620][0], spread[621][0]], [2.5, 0.5], 0.01);
    }
}

#[test]
fn glare_reaches_past_the_subject() {
    let mut pixels = vec![[0.0; 4]; 33 * 33];
    pixels[33 * 16 + 16] = [400.0, 200.0, 100.0, 1.0];
    let lamp = Image::from_pixels(33, 33, Pixels::Linear(pixels)).unwrap();
    for mut renderer in each_backend() {
        let spread = scatter(&mut renderer, &lamp, 0.5, GlareSource::All);
        assert_near(energy(&spread), [400.0, 200.0, 100.0], 2.0);
        for (background, is_opaque) in
            [(Background::Color([32; 3]), true), (Background::Transparent, false)]
        {
            let shown = develop(&mut renderer, &lamp, |settings| {
                (settings.tone_map, settings.tone.glare) = (ToneMap::Neutral, 0.5);
                settings.background = background;
            });
            let [red, _, blue, alpha] = shown.to_srgb8()[33 * 16 + 22];
            assert!(red > blue && blue > 32 && alpha > 0 && (alpha == 255) == is_opaque);
        }
    }
}

#[test]
fn nan_infinite_and_negative_pixels_do_not_spread() {
    let is_odd_one = |x: u32, y: u32| (x, y) == (20, 13);
    let with =
        |odd: f32| light(48, 32, |x, y| [if is_odd_one(x, y) { odd } else { x as f32 / 9.0 }; 3]);
    let changes: [fn(&mut Settings); _] = [
        |settings| settings.linear = true,
        |settings| (settings.tone_map, settings.tone.auto_exposure) = (ToneMap::Neutral, true),
        |settings| {
            (settings.tone_map, settings.tone.glare_source) = (ToneMap::Sigmoid, GlareSource::All)
        },
        |settings| (settings.tone_map, settings.tone.white_balance) = (ToneMap::Aces, Some(5000.0)),
        |settings| settings.tone_map = ToneMap::Agx,
    ];
    for mut renderer in each_backend() {
        for (case, change) in changes.iter().enumerate() {
            let mut shown = |odd: f32| {
                let mut all = values(&develop(&mut renderer, &with(odd), |settings| {
                    settings.tone.glare = 0.5;
                    change(settings);
                }));
                (all.remove(13 * 48 + 20), all)
            };
            let (black, expected) = shown(0.0);
            for odd in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -1e4] {
                let (itself, others) = shown(odd);
                assert!(others == expected, "{odd} spread in case {case}");
                assert!(itself.iter().all(|value| value.is_finite()), "{odd} in case {case}");
                assert_eq!(
                    itself[1] > black[1],
                    odd > 0.0,
                    "{odd} became {itself:?} in case {case}"
                );
            }
        }
    }
}
