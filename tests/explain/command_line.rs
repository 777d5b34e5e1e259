//! `twinframe compare`, as users run it.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

/// Two squares side by side, of two materials, with names that look like markup.
const SQUARES: &str = "mtllib paints.mtl\no <b>wall</b>\nv -1 -1 0\nv 0 -1 0\nv 0 1 0\nv -1 1 0\n\
                       v 1 -1 0\nv 1 1 0\nusemtl red\nf 1 2 3\nf 1 3 4\nusemtl {{a}}\nf 2 5 6\nf 2 6 3\n";
const PAINTS: &str = "newmtl red\nKd 1 0 0\nnewmtl {{a}}\nKd 0 0 1\n";

/// The exit code, what was printed, and the report if there is one.
fn compare(flags: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("squares.obj"), SQUARES).unwrap();
    fs::write(folder.path().join("paints.mtl"), PAINTS).unwrap();
    let line =
        format!("compare squares.obj --eye 0,0,5 --target 0,0,0 --ortho 4.2 --size 32x32 {flags}");
    let mut command = Command::new(env!("CARGO_BIN_EXE_twinframe"));
    let output = command.args(line.split(' ')).current_dir(&folder).output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let report = fs::read_to_string(folder.path().join("report.html")).unwrap_or_default();
    (output.status.code().unwrap(), printed, report)
}

#[test]
fn a_pixel_is_given_as_text_and_as_json() {
    let (code, text, _) = compare("--against cpu --pixel 17,10");
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let expected = "pixel 17,10 is the same cpu cpu node 0 \"<b>wall</b>\" 0 \"<b>wall</b>\" \
                    material \"{{a}}\" \"{{a}}\" triangle 1 of primitive 1 1 of primitive 1 depth 5 5";
    assert!(code == 0 && words.contains(expected) && !words.contains("cause"), "{text}");

    // It counts from the corner of a region.
    let (_, text, _) = compare("--against cpu --region 10,10,20,20 --pixel 7,0 --json");
    let answer: Value = serde_json::from_str(&text).unwrap();
    let none = json!({ "coverage": 0, "depth_order": 0, "texturing": 0, "shading": 0, "tone": 0 });
    assert_eq!((&answer["causes"], &answer["worst_regions"]), (&none, &json!([])));
    let pixel = &answer["pixel"];
    assert_eq!((&pixel["x"], &pixel["cause"], &pixel["a"]), (&json!(7), &Value::Null, &pixel["b"]));
    assert_eq!(pixel["a"]["surface"]["triangle"], 1);
    assert_eq!(pixel["a"]["albedo"], json!([0.0, 0.0, 1.0, 1.0]));
}

#[test]
fn a_pixel_outside_the_picture_is_bad_input() {
    for (pixel, complaint) in [
        ("32,0", "the pixel 32,0 lies outside the 32x32 picture"),
        ("0,4294967295", "outside"),
        ("8,3 --region 4,4,8,8", "outside the 8x8 picture"),
        ("-1,0", "expected a column and a row"),
        ("1.5,2", "expected a column and a row"),
        ("7", "expected a column and a row"),
    ] {
        let (code, text, _) = compare(&format!("--against cpu --pixel {pixel}"));
        assert!(code == 2 && text.lines().count() == 1 && text.contains(complaint), "{text}");
    }
}

#[test]
fn the_causes_add_up_and_names_stay_text_in_the_report() {
    let flags = "--against trace --samples 16 --msaa 1 --shading unlit --report report.html";
    let (code, text, report) = compare(&format!("{flags} --json"));
    let answer: Value = serde_json::from_str(&text).unwrap();
    let differing = &answer["differing_pixels"];
    let counts =
        answer["causes"].as_object().unwrap().values().map(|count| count.as_u64().unwrap());
    assert_eq!((code, &json!(counts.sum::<u64>())), (1, differing));
    assert_eq!(answer["worst_regions"][0]["cause"], "coverage");
    assert!(report.contains("id=\"cause-map\"") && report.contains("&lt;b&gt;wall&lt;/b&gt;"));
    assert!(!report.contains("<b>wall"));
    assert!(
        compare(flags).1.contains(&format!(
            "by cause: coverage {}, depth order 0",
            answer["causes"]["coverage"]
        ))
    );
}
