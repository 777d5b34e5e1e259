//! Image comparison, against known answers.

use twinframe::{Image, Pixels, Tolerance, compare, compare_with_coverage};

const WIDTH: u32 = 48;
const HEIGHT: u32 = 150;

fn picture(pixel: impl Fn(u32, u32) -> [u8; 4]) -> Image {
    let pixels = (0..WIDTH * HEIGHT).map(|index| pixel(index % WIDTH, index / WIDTH)).collect();
    Image::from_pixels(WIDTH, HEIGHT, Pixels::Srgb8(pixels)).unwrap()
}

fn grey(level: u8) -> [u8; 4] {
    [level, level, level, 255]
}

fn flat(color: [u8; 4]) -> Image {
    picture(|_, _| color)
}

fn pattern(shift: u32) -> Image {
    picture(|x, y| {
        let x = x + shift;
        [(x * 5) as u8, (y * 3) as u8, ((x / 6 + y / 7) % 2 * 200) as u8, 255]
    })
}

/// A square of 100 pixels on a background, with its first `changed` pixels in another colour.
fn square(background: [u8; 4], changed: u32, color: [u8; 4]) -> Image {
    picture(|x, y| match (x, y) {
        (10..20, 10..20) if (y - 10) * 10 + (x - 10) < changed => color,
        (10..20, 10..20) => grey(100),
        _ => background,
    })
}

#[test]
fn equal_pictures_pass_with_nothing_to_report() {
    for image in [pattern(0), flat(grey(9)), flat([0; 4])] {
        let result = compare(&image, &image, Tolerance::EXACT).unwrap();
        assert!(result.passed);
        assert_eq!((result.max_difference, result.mean_flip, result.psnr), (0.0, 0.0, None));
    }
}

#[test]
fn the_tolerances_are_inclusive_and_the_background_does_not_dilute_them() {
    for background in [[0; 4], grey(30)] {
        let original = square(background, 0, grey(0));
        let passes = |changed, color, tolerance| {
            let other = square(background, changed, color);
            let result = compare(&original, &other, tolerance).unwrap();
            assert_eq!(result.covered_pixels, 100);
            result.passed
        };
        assert!(passes(100, grey(108), Tolerance::DEFAULT));
        assert!(passes(3, grey(109), Tolerance::DEFAULT));
        assert!(!passes(4, grey(109), Tolerance::DEFAULT));
        assert!(!passes(4, [100, 100, 100, 246], Tolerance::DEFAULT), "alpha counts");
        assert!(passes(100, grey(98), Tolerance::STRICT));
        assert!(passes(1, grey(97), Tolerance::STRICT));
        assert!(!passes(2, grey(97), Tolerance::STRICT));
    }
}

#[test]
fn an_empty_coverage_mask_does_not_hide_differences() {
    let blank = flat(grey(30));
    for other in [square(grey(30), 0, grey(0)), flat(grey(200)), flat([0; 4])] {
        assert!(!compare(&blank, &other, Tolerance::DEFAULT).unwrap().passed);
        let nothing = vec![false; (WIDTH * HEIGHT) as usize];
        let result = compare_with_coverage(&blank, &other, Tolerance::DEFAULT, &nothing).unwrap();
        assert_eq!((result.passed, result.differing_fraction), (false, 1.0));
    }
}

#[test]
fn psnr_is_that_of_the_mean_square_over_four_channels() {
    let (a, b) = (flat([0, 0, 0, 255]), flat([51, 0, 0, 255]));
    let result = compare(&a, &b, Tolerance::DEFAULT).unwrap();
    // The mean square is (1/5)^2 / 4, a hundredth of the peak's.
    assert!((result.psnr.unwrap() - 20.0).abs() < 1e-9);
    assert_eq!(result.max_difference, 51.0);
}

/// The expected values are those of the authors' implementation (`flip-evaluator` on PyPI).
#[test]
fn flip_agrees_with_the_reference_and_is_symmetric() {
    let dot = picture(|x, y| grey(if (x, y) == (20, 64) { 255 } else { 40 }));
    let checker = picture(|x, y| grey(if (x + y) % 2 == 1 { 255 } else { 0 }));
    for (a, b, expected) in [
        (flat([0, 255, 0, 255]), flat([0, 0, 255, 255]), 1.0),
        (flat(grey(0)), flat(grey(255)), 0.967_319),
        (flat(grey(128)), flat(grey(130)), 0.048_492),
        (pattern(0), pattern(1), 0.150_741),
        (flat(grey(40)), dot, 0.001_424_6),
        (flat(grey(188)), checker, 0.018_717),
    ] {
        let flip = |a, b| compare(a, b, Tolerance::DEFAULT).unwrap().mean_flip;
        assert!((flip(&a, &b) / expected - 1.0).abs() < 1e-3, "{} for {expected}", flip(&a, &b));
        assert_eq!(flip(&a, &b), flip(&b, &a));
    }
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    let (a, b) = (pattern(0), pattern(1));
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        serde_json::to_string(&pool.install(|| compare(&a, &b, Tolerance::DEFAULT).unwrap()))
            .unwrap()
    });
    assert_eq!(one, five);
}

#[test]
fn a_single_pixel_can_be_compared_but_mismatched_images_cannot() {
    let one = |pixels| Image::from_pixels(1, 1, pixels).unwrap();
    let (white, light) = (one(Pixels::Srgb8(vec![grey(255)])), one(Pixels::Linear(vec![[0.5; 4]])));
    assert_eq!(compare(&white, &light, Tolerance::DEFAULT).unwrap().max_difference, 127.5);

    let refusal = |other| compare(&white, &other, Tolerance::DEFAULT).unwrap_err().to_string();
    assert_eq!(refusal(pattern(0)), "the sizes differ: 1x1 and 48x150");
    assert_eq!(refusal(one(Pixels::Depth(vec![1.0]))), "cannot compare 8-bit colour with depth");
}
