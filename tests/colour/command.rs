//! `twinframe color` and `twinframe image`, run as users run them.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::{Value, json};
use twinframe::{DisplaySpace, Image, Pixels};

use crate::{assert_near, light, row, values};

fn run(folder: &Path, line: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_twinframe"));
    command.args(line.split(' ')).arg("--json").current_dir(folder).output().unwrap()
}

fn answer(folder: &Path, line: &str) -> Value {
    let output = run(folder, line);
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn colours_and_spectra_are_converted() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("even.csv"), "nm;power\r\n360;1,5\r\n830;1,5\r\n").unwrap();
    fs::write(folder.path().join("grey.csv"), "nm,%R\n400,18\n700,18\n").unwrap();
    for (line, expected) in [
        ("#336699 --to hls", [210.0, 0.4, 0.5]),
        ("1,0,0 --from linear --to xyz", [0.4124, 0.2126, 0.0193]),
        ("1,1,1 --to xyy", [0.3127, 0.3290, 1.0]),
        ("0,0.5,1,0.2 --from cmyk", [0.8, 0.4, 0.0]),
        ("-0.1246,0,0 --from linear --to linear", [-0.1246, 0.0, 0.0]),
        ("100 --from nits --to pq", [0.5081; 3]),
        ("2856 --from kelvin --to xyy", [0.4476, 0.4074, 1.0]),
        ("a --from spectrum --adapt a --to srgb", [1.0; 3]),
        ("even.csv --from spectrum --to xyy", [0.3333, 0.3333, 1.0]),
        ("d65 --from spectrum --reflectance grey.csv --to xyy", [0.3127, 0.3290, 0.18]),
    ] {
        let value = answer(folder.path(), &format!("color {line}"))["value"].take();
        assert_near(serde_json::from_value::<[f64; 3]>(value).unwrap(), expected, 1e-4);
    }

    let pair = answer(folder.path(), "color 50,2.5,0 73,25,-18 --from lab");
    assert_near([pair["delta_e_2000"].as_f64().unwrap()], [27.1492], 1e-4);
    for (lights, are_metamers) in [("a 2856K", true), ("a d65", false), ("e even.csv", false)] {
        let verdict = answer(folder.path(), &format!("color {lights} --from spectrum"));
        assert_eq!(verdict["metamers"], are_metamers, "{lights}");
    }
    let laser = answer(folder.path(), "color 532nm --from spectrum");
    assert_eq!([&laser["dominant_wavelength"], &laser["purity"]], [532.0, 1.0]);
}

#[test]
fn the_diagram_marks_a_colour_where_it_lies() {
    let folder = tempfile::tempdir().unwrap();
    answer(folder.path(), "color #336699 --plot diagram.png");
    let diagram = Image::load(folder.path().join("diagram.png")).unwrap();
    // It has x = 0.211 and y = 0.222, at a thousand pixels a unit from (75, 930).
    assert_eq!(diagram.view().get(75 + 211, 930 - 222), Some(&[0x33u8, 0x66, 0x99, 0xff]));
    answer(folder.path(), "color --plot diagram.svg");
    assert!(fs::read_to_string(folder.path().join("diagram.svg")).unwrap().contains("<polyline"));
}

#[test]
fn linear_images_are_tone_mapped_and_encoded_ones_only_converted() {
    let folder = tempfile::tempdir().unwrap();
    let image = |line: &str| {
        let output = answer(folder.path(), &format!("image {line} --backend cpu"));
        let path = folder.path().join(output["output"].as_str().unwrap());
        (Image::load(path).unwrap(), output["warnings"].clone())
    };
    light(16, 16, |x, y| [x as f32 / 8.0, y as f32 / 64.0, 0.5])
        .save(folder.path().join("in.exr"))
        .unwrap();

    let (shown, warnings) = image("in.exr -o shown.png");
    assert_eq!(warnings, json!([]));
    assert!((240..255).contains(&shown.to_srgb8()[15][0]), "the highlight should roll off");
    assert!(image("shown.png -o again.png").0 == shown);

    let (hdr, _) = image("in.exr -o pq.png --display pq --bit-depth 16 --tonemap none");
    assert!(matches!(hdr.pixels(), Pixels::Coded16(DisplaySpace::Pq, _)));
    let (back, _) = image("pq.png -o back.hdr --exposure 1 --region 15,8,1,1");
    assert_near(values(&back)[0], [3.75, 0.25, 1.0], 0.02);

    let (jpeg, warnings) = image("in.exr -o p3.jpg --display p3");
    assert_eq!(jpeg.pixels().display(), Some(DisplaySpace::Srgb));
    assert!(warnings[0].as_str().unwrap().contains("8-bit sRGB"));
    row(&[[f32::NAN; 3]]).save(folder.path().join("nan.exr")).unwrap();
    assert!(image("nan.exr -o nan.png").1[0].as_str().unwrap().contains("1 pixel holds NaN"));
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("bad.csv"), "400,1\n500,lots\n").unwrap();
    fs::write(folder.path().join("dark.csv"), "400,0\n500,0\n").unwrap();
    row(&[[0.5; 3]]).save(folder.path().join("in.png")).unwrap();
    for (line, cause) in [
        ("color 1,0,0 --to oklab", "'oklab' for '--to <SPACE>' [possible values: srgb, linear"),
        ("color 1,0 --from lab", "1,0: lab takes the numbers L,a,b"),
        ("color #336699 --from hsv", "is sRGB, not hsv"),
        ("color 0.3,0,1 --from xyy", "no colour has these values"),
        ("color bad.csv", "add --from spectrum"),
        ("color bad.csv --from spectrum", "bad.csv: line 2: \"lots\" is not a number"),
        ("color dark.csv --from spectrum", "dark.csv: the spectrum has no visible light"),
        ("color none.csv --from spectrum", "none.csv: No such file"),
        ("color --form lab 1,2,3", "no such flag"),
        ("color 1,1,1 --adapt 600K", "too far from white"),
        ("color 20 --from kelvin", "from 500 to 1000000 K"),
        ("color --plot out.pdf", "out.pdf: the extension must be"),
        ("image bad.csv -o out.png", "bad.csv: not an image"),
        ("image in.png -o in.png", "also an input"),
        ("image in.png -o out.png --region 0,0,2,1", "the region 0,0,2,1 leaves the 1x1 picture"),
        ("image in.png -o out.png --white-balance 30", "from 1500 to 40000 kelvin, not 30"),
        ("render -o out.png --glare 2", "--glare"),
        ("render -o out.png --display dci", "possible values: srgb, gamma22, p3, pq, hlg"),
    ] {
        let Output { status, stdout, stderr } = run(folder.path(), line);
        let message = String::from_utf8(stderr).unwrap();
        assert!(message.contains(cause) && message.lines().count() == 1, "{line}: {message}");
        assert_eq!((status.code(), stdout.len()), (Some(2), 0), "{line}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
}
