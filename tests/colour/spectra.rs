//! Spectra, and the files that hold them.

use twinframe::{Chromaticity, RgbSpace, Spectrum, Xyy, Xyz};

use crate::assert_near;

fn xyy(light: &Spectrum) -> Xyy {
    light.color(None).into()
}

#[test]
fn the_standard_illuminants_have_their_published_chromaticities() {
    assert_near(xyy(&Spectrum::d65()), [0.3127, 0.3290, 1.0], 5e-5);
    assert_near(xyy(&Spectrum::illuminant_a()), [0.4476, 0.4074, 1.0], 5e-5);
    let even = Spectrum::new([(300.0, 7.0), (900.0, 7.0)]).unwrap();
    assert_near(xyy(&even), [1.0 / 3.0, 1.0 / 3.0, 1.0], 1e-4);
    assert!(Spectrum::black_body(f64::NAN).is_err() && Spectrum::black_body(0.0).is_err());
}

#[test]
fn a_reflectance_scales_the_light_and_holds_its_ends() {
    let daylight = Spectrum::d65();
    let grey = Spectrum::new([(500.0, 0.18), (600.0, 0.18)]).unwrap();
    assert_near(Xyy::from(daylight.color(Some(&grey))), [0.3127, 0.3290, 0.18], 5e-5);
    let [red, blue] = [[0.0, 1.0], [1.0, 0.0]].map(|[short, long]| {
        daylight.color(Some(&Spectrum::new([(580.0, short), (600.0, long)]).unwrap()))
    });
    assert!(red.chromaticity().x > 0.6);
    assert_near(
        [red.x + blue.x, red.y + blue.y, red.z + blue.z],
        daylight.color(None).into(),
        1e-9,
    );
}

#[test]
fn a_line_narrower_than_the_observers_steps_counts() {
    let narrow = [(400.0, 0.0), (532.2, 0.0), (532.3, 1.0), (532.4, 0.0), (700.0, 0.0)];
    let expected = Xyz::of_wavelength(532.3).scaled(0.1);
    assert_near(Spectrum::new(narrow).unwrap().response(None), expected.into(), 1e-9);
}

#[test]
fn white_mixed_with_a_wavelength_has_that_wavelength_and_purity() {
    let white = Chromaticity::D65;
    let toward = |wavelength: f64, share: f64| {
        let pure = Xyz::of_wavelength(wavelength).chromaticity();
        let mixed = Chromaticity::new(
            white.x + (pure.x - white.x) * share,
            white.y + (pure.y - white.y) * share,
        );
        mixed.dominant(white).unwrap()
    };
    for wavelength in (420..=680).step_by(5).map(f64::from) {
        let found = toward(wavelength, 0.25);
        assert_near([found.wavelength, found.purity], [wavelength, 0.25], 1e-6);
        assert!(!found.is_complementary);
    }
    let purple = toward(530.0, -0.2);
    assert!(purple.is_complementary && (purple.wavelength - 530.0).abs() < 1e-6, "{purple:?}");
    assert_eq!(white.dominant(white), None);
}

#[test]
fn three_lines_can_be_a_metamer_of_daylight() {
    let (daylight, lines) = (Spectrum::d65(), [610.0, 540.0, 450.0]);
    let responses = lines.map(Xyz::of_wavelength);
    let lasers = RgbSpace::new(responses.map(Xyz::chromaticity), Chromaticity::D65).unwrap();
    let lamp = |color: Xyz| {
        let amounts: [f64; 3] = lasers.from_xyz(color).into();
        Spectrum::new((0..3).flat_map(|line| {
            let alone = std::array::from_fn(|other| f64::from(other == line) * amounts[line]);
            let power = lasers.to_xyz(alone.into()).y / responses[line].y;
            [(lines[line] - 1.0, 0.0), (lines[line], power), (lines[line] + 1.0, 0.0)]
        }))
        .unwrap()
    };
    assert!(lamp(daylight.response(None)).is_metamer_of(&daylight));
    assert!(!lamp(daylight.response(None).scaled(1.1)).is_metamer_of(&daylight));
    assert!(!Spectrum::illuminant_a().is_metamer_of(&daylight));
}

#[test]
fn csv_is_read_as_spreadsheets_save_it() {
    let expected = Spectrum::new([(400.0, 0.5), (550.5, 1.25), (700.0, 0.0)]).unwrap();
    let unicode_text = "\u{feff}nm\tW\r\n400\t0.5\r\n550.5\t1.25\r\n700\t0\r\n";
    let utf_16: Vec<_> = unicode_text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [
        &b"400,0.5\n550.5,1.25\n700,0"[..],
        b"\xef\xbb\xbf400,0.5\r\n550.5,1.25\r\n700,0\r\n\r\n,\r\n",
        b"sep=;\nWellenl\xe4nge;Leistung\n400;0,5\n550,5;1,25\n700;0\n",
        b"\"Wavelength, nm\",\"Power\"\r\"400\",\"0,5\"\r\"550,5\",\"1,25\"\r\"700\",\"0\"\r",
        b"2024 lamp survey\nIntegration time,100\n\n,nm,W,\n,700,0,\n,550.5,125%,peak\n,400,5.0E-01,\n",
        b"# nm  power\n  400   0.5\n550.5  1.25 # peak 2\n  700     0\n",
        b"400 nm, 0.5\n550.5 nm, \"1.25\"\n700 nm, 0\n",
        b"power,,wavelength\n0.5,,400\n1.25,,550.5\n0,,700\n",
        b"400;0,500\n550,500;1,250\n700;0,000\n",
        &utf_16,
    ] {
        let found = Spectrum::from_csv(file).map_err(|error| error.to_string());
        assert_eq!(found, Ok(expected.clone()), "{}", String::from_utf8_lossy(file));
    }
}

#[test]
fn a_malformed_csv_is_refused_with_its_cause() {
    for (file, cause) in [
        ("", "empty"),
        ("nm,power\n", "no rows"),
        ("nm,power\r\n400,1\r\n\r\n500,abc\r\n", "line 4: \"abc\" is not a number"),
        ("4o0,1\n500,1\n", "line 1: \"4o0\" is not a number"),
        ("400,1\n500,\n600,1", "line 2: \"500\" has no value"),
        ("400\n500\n", "line 1: \"400\" has no value"),
        ("400,1\n500,nan\n", "\"nan\" is not a number"),
        ("400,0,5\n500,1,5\n", "more numbers"),
        ("nm,W\nn/a,1\n500,1\n", "line 2: \"n/a\" is not a number"),
        ("400,800\n500,\"1,200\"\n", "line 2: \"1,200\" is ambiguous"),
        ("380,400\n900,500\n420,600\n", "line 3: the wavelengths must rise or fall"),
        ("400,1\n#REF!,1\n", "line 2: \"#REF!\" is not a number"),
        ("400,1\n400,2\n", "400 comes twice"),
        ("0.4,1\n0.7,1\n", "from 0.4 to 0.7, but light is seen from 360 to 830 nm"),
        ("400,1\n500,-1\n", "500 nm is negative"),
        ("PK\x03\x04", "workbook"),
        ("\0\0", "not a text file"),
    ] {
        let message = Spectrum::from_csv(file.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(cause), "{file:?}: {message}");
    }
}
