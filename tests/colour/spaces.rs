//! Spaces and curves. Values with six places are those of the Python package colour-science 0.4.7.

use twinframe::{
    Chromaticity, Cmy, Cmyk, Curve, DisplaySpace, EncodedRgb, Hls, Hsi, Hsv, Lab, LchAb, LchUv,
    LinearRgb, Lms, Luv, RgbSpace, Xyy, Xyz, Yiq,
};

use crate::assert_near;

const SLATE: EncodedRgb = EncodedRgb { red: 0.2, green: 0.4, blue: 0.6 };

#[test]
fn matrices_follow_from_the_primaries() {
    for (space, first_row, luminances) in [
        (RgbSpace::REC_709, [0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722]),
        (RgbSpace::DISPLAY_P3, [0.4866, 0.2657, 0.1982], [0.2290, 0.6917, 0.0793]),
        (RgbSpace::ADOBE_RGB, [0.5767, 0.1856, 0.1882], [0.2973, 0.6274, 0.0753]),
        (RgbSpace::REC_2020, [0.6370, 0.1446, 0.1689], [0.2627, 0.6780, 0.0593]),
    ] {
        let primaries = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let columns = primaries.map(|primary| space.to_xyz(primary.into()));
        assert_near(columns.map(|column| column.x), first_row, 5e-5);
        assert_near(columns.map(|column| column.y), luminances, 5e-5);
        assert_near(Xyy::from(space.to_xyz([1.0; 3].into())), [0.3127, 0.3290, 1.0], 1e-12);
        assert_eq!(RgbSpace::new(space.primaries(), space.white()).unwrap(), space);
    }
    let in_line = [0.1, 0.2, 0.3].map(|x| Chromaticity::new(x, 0.5));
    assert!(RgbSpace::new(in_line, Chromaticity::D65).is_err());
}

#[test]
fn curves_pass_through_their_published_points() {
    let codes =
        [100.0, 203.0, 1000.0, 10_000.0].map(|nits| Curve::Pq.encode(nits / Curve::PQ_PEAK));
    assert_near(codes, [0.5081, 0.5807, 0.7518, 1.0], 5e-5);
    assert_near([1.0 / 12.0, 1.0].map(|light| Curve::Hlg.encode(light)), [0.5, 1.0], 1e-7);
    assert_near([Curve::Srgb.decode(0.5), Curve::Gamma(2.2).decode(0.5)], [0.2140, 0.2176], 5e-5);
    // ITU-R BT.2408 puts white at 58% of PQ and 75% of HLG.
    let white = Chromaticity::D65.to_xyz();
    assert_near(DisplaySpace::Pq.encode(white), [0.58; 3], 1e-3);
    assert_near(DisplaySpace::Hlg.encode(white), [0.75; 3], 1e-3);
}

#[test]
fn one_colour_has_its_known_values_in_every_space() {
    let xyz = DisplaySpace::Srgb.decode(SLATE);
    assert_near(xyz, [0.118655, 0.125059, 0.319266], 1e-6);
    assert_near(Lab::from(xyz), [42.009163, -0.145938, -32.845134], 1e-6);
    assert_near(Luv::from(xyz), [42.009163, -20.244150, -47.559332], 1e-6);
    assert_near(DisplaySpace::Pq.encode(xyz), [0.337459, 0.380036, 0.458390], 1e-6);
    assert_near(DisplaySpace::Hlg.encode(xyz), [0.296613, 0.379320, 0.569016], 1e-6);
    let in_print = xyz.adapted(Chromaticity::D65, Chromaticity::D50);
    assert_near(in_print, [0.111187, 0.121927, 0.240834], 1e-6);

    assert_near(LchAb::from(Lab::from([50.0, 0.0, -30.0])), [50.0, 30.0, 270.0], 1e-12);
    assert_near(LchUv::from(Luv::from([50.0, -30.0, 0.0])), [50.0, 30.0, 180.0], 1e-12);
    assert_near(Lms::from(Chromaticity::D65.to_xyz()), [1.0; 3], 1e-4);
    assert_near(Hsv::from(SLATE), [210.0, 2.0 / 3.0, 0.6], 1e-12);
    assert_near(Hls::from(SLATE), [210.0, 0.4, 0.5], 1e-12);
    assert_near(Hsi::from(SLATE), [210.0, 0.5, 0.4], 1e-12);
    assert_near(Yiq::from(SLATE), [0.363, -0.1834, 0.0199], 1e-4);
    assert_near(Cmy::from(SLATE), [0.8, 0.6, 0.4], 1e-12);
    let Cmyk { cyan, magenta, yellow, black } = SLATE.into();
    assert_near([cyan, magenta, yellow, black], [2.0 / 3.0, 1.0 / 3.0, 0.0, 0.4], 1e-12);
    assert_near([SLATE.luma(&RgbSpace::REC_709)], [0.3719], 1e-4);
}

#[test]
fn colours_outside_the_gamut_and_above_white_survive_a_round_trip() {
    let mut random = fastrand::Rng::with_seed(1931);
    for _ in 0..500 {
        let wide = LinearRgb::from([(); 3].map(|()| 4.0 * random.f64() * random.f64()));
        let xyz = RgbSpace::REC_2020.to_xyz(wide);
        let displays = DisplaySpace::NAMES.iter().map(|(_, it)| it.decode(it.encode(xyz)));
        let others: [Xyz; _] = [
            Xyy::from(xyz).into(),
            Lms::from(xyz).into(),
            Lab::from(LchAb::from(Lab::from(xyz))).into(),
            Luv::from(LchUv::from(Luv::from(xyz))).into(),
            xyz.adapted(Chromaticity::D65, Chromaticity::D50)
                .adapted(Chromaticity::D50, Chromaticity::D65),
        ];
        displays.chain(others).for_each(|back| assert_near(back, xyz.into(), 1e-9));
    }
}

#[test]
fn delta_e_agrees_with_all_of_sharmas_pairs() {
    let rows: Vec<_> =
        include_str!("sharma.txt").lines().filter(|row| !row.starts_with('#')).collect();
    assert_eq!(rows.len(), 34);
    for row in rows {
        let numbers: Vec<f64> = row.split(' ').map(|word| word.parse().unwrap()).collect();
        let [from, to] = [0, 1].map(|color| Lab::from(numbers.as_chunks().0[color]));
        assert_near([from.delta_e_2000(to), to.delta_e_2000(from)], [numbers[6]; 2], 5e-5);
    }
    assert_near([Lab::from([50.0, 1.0, 2.0]).delta_e_76([52.0, 4.0, 8.0].into())], [7.0], 1e-12);
}
