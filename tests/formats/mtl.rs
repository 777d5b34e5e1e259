use twinframe::{Pass, Pixels, Scene};

use crate::samples::SQUARE_OBJ;
use crate::square;
use crate::support::*;

const BLACK: [u8; 4] = [0, 0, 0, 255];
const WHITE: [u8; 4] = [255; 4];

fn grey(level: u8) -> [u8; 4] {
    [level, level, level, 255]
}

fn folder(library: &str) -> Folder {
    let folder = Folder::new().with("a.obj", SQUARE_OBJ).with("paint.mtl", library);
    folder.with("map.png", four_colors()).with("my map.png", four_colors())
}

fn painted(statements: &str) -> Scene {
    folder(&format!("newmtl paint\n{statements}\n")).load("a.obj")
}

fn with_picture(statements: &str, picture: Vec<u8>) -> Scene {
    folder(&format!("newmtl paint\n{statements}\n")).with("it.png", picture).load("a.obj")
}

fn lit(scene: &Scene) -> [[u8; 4]; 4] {
    let Pixels::Srgb8(pixels) = square::render(scene, [0.0; 3], Pass::Color) else { panic!() };
    square::quadrants(&pixels)
}

#[test]
fn kd_is_srgb_unless_blender_wrote_it() {
    assert_cleanly_shows(&painted("Kd 0.2 0.4 0.6"), ["#336699"; 4]);
    assert_cleanly_shows(&painted("KD 0,2"), ["#333333"; 4]);
    assert_cleanly_shows(&painted("Kd 51 102 153"), ["#336699"; 4]);
    let library = "# Blender 4.2 MTL File: 'None'\nnewmtl paint\nKd 0.5 0.5 0.5\n";
    assert_cleanly_shows(&folder(library).load("a.obj"), ["#bcbcbc"; 4]);
}

#[test]
fn only_a_kd_with_a_hue_tints_its_map() {
    assert_cleanly_shows(&painted("Kd 0 0 0\nmap_Kd map.png"), FOUR_COLORS);
    assert_cleanly_shows(&painted("map_Kd map.png\nKd 0.588 0.588 0.588"), FOUR_COLORS);
    let tinted = ["#ff0000", "#00ff00", "#000000", "#ffff00"];
    assert_cleanly_shows(&painted("Kd 1 1 0\nmap_Kd map.png"), tinted);
}

#[test]
fn map_options_are_told_from_the_name() {
    for statement in [
        "-s 1 1 1 -clamp on my map.png",
        "-blendu off -mm 0 1 -o 0 -t 0 0 0 -texres 512 \"my map.png\"",
        "my map.png -bm 1 # a comment",
    ] {
        assert_cleanly_shows(&painted(&format!("map_Kd {statement}")), FOUR_COLORS);
    }
}

#[test]
fn scale_and_offset_count_from_the_bottom_left() {
    assert_shows(&painted("map_Kd -s 0.5 0.5 map.png"), ["#0000ff"; 4]);
    assert_shows(&painted("map_Kd -s 0.5 0.5 -o 0.5 0.5 map.png"), ["#00ff00"; 4]);
    assert_shows(&painted("map_Kd -o 1 0 map.png"), FOUR_COLORS);
    let clamped = ["#00ff00", "#00ff00", "#ffffff", "#ffffff"];
    assert_shows(&painted("map_Kd -o 1 0 -clamp on map.png"), clamped);
}

#[test]
fn opacity_follows_what_exporters_mean() {
    let cases = [("Tr 1", 255), ("Tr 0", 255), ("d 1\nTr 1", 255), ("d 0", 255), ("d 0.25", 64)];
    for (statements, alpha) in cases.into_iter().chain([("Tr 0.25", 191), ("d 0.25\nTr 0.25", 64)])
    {
        let found = lit(&painted(statements))[0][3];
        assert!(found.abs_diff(alpha) <= 1, "{statements} gives {found}");
    }
    assert_eq!(lit(&painted("d 0\nnewmtl other\nd 1"))[0][3], 0);
}

#[test]
fn masks_cut_holes() {
    let holed = ["#ff0000", "empty", "#0000ff", "#ffffff"];
    let mask = png(32, |x, y| if x >= 16 && y < 16 { BLACK } else { WHITE });
    assert_shows(&with_picture("map_Kd map.png\nmap_d it.png", mask.clone()), holed);
    let red_with_hole = ["#ff0000", "empty", "#ff0000", "#ff0000"];
    assert_shows(&with_picture("Kd 1 0 0\nmap_d it.png", mask), red_with_hole);

    let leaf = quartered([[255, 0, 0, 255], [0, 255, 0, 0], [0, 0, 255, 255], WHITE]);
    assert_shows(&with_picture("map_Kd it.png", leaf.clone()), holed);
    assert_shows(&with_picture("map_Kd it.png\nmap_d it.png", leaf), holed);
    assert_shows(&painted("map_Kd map.png\nmap_d map.png"), FOUR_COLORS);
}

#[test]
fn bump_takes_normals_or_heights() {
    let tilted = with_picture("map_Bump it.png", png(4, |_, _| [128, 204, 230, 255]));
    assert_normals(&tilted, [[0.0, 0.6, 0.8]; 4]);
    // Rising to the right and downwards by half of white: a slope of 0.5 x 0.005 x 100.
    let ramp = png(64, |x, y| grey(2 * (x + y) as u8));
    let Pixels::Normal(normals) =
        square::render(&with_picture("bump -bm 100 it.png", ramp), [0.0; 3], Pass::Normal)
    else {
        panic!()
    };
    for [x, y, _] in square::quadrants(&normals) {
        assert!((x + 0.24).abs() < 0.03 && (y - 0.24).abs() < 0.03, "{x} {y}");
    }
}

#[test]
fn maps_of_roughness_and_metal_match_the_same_factors() {
    let halves = || png(16, |x, _| if x < 8 { grey(51) } else { WHITE });
    for (map, other, factor) in [("map_Pr", "Pm 1", "Pr"), ("map_Pm", "Pr 0.3", "Pm")] {
        let mapped = lit(&with_picture(&format!("{other}\n{map} it.png"), halves()));
        let [left, right] = [0.2, 1.0].map(|it| lit(&painted(&format!("{other}\n{factor} {it}"))));
        assert_ne!(left, right);
        assert!(mapped[0][0].abs_diff(left[0][0]) <= 1 && mapped[1][0].abs_diff(right[1][0]) <= 1);
    }
}

#[test]
fn emission_shows_on_black() {
    assert_eq!(lit(&painted("Kd 0\nKs 0"))[0], BLACK);
    assert!(lit(&painted("Kd 0\nKs 0\nKe 0 1 0"))[0][1] > 200);
    assert!(lit(&painted("Kd 0\nKs 0\nKe 0\nmap_Ke map.png"))[2][2] > 200);
}

#[test]
fn libraries_are_found_by_what_the_statement_means() {
    for statement in ["my paint.mtl", "\"my paint.mtl\"", "other.mtl my paint.mtl"] {
        let folder = Folder::new().with("a.obj", SQUARE_OBJ.replace("paint.mtl", statement));
        let folder = folder.with("my paint.mtl", "newmtl Paint \nKd 1 0 0").with("other.mtl", "");
        assert_cleanly_shows(&folder.load("a.obj"), RED);
    }
    let renamed = Folder::new().with("a.obj", SQUARE_OBJ).with("a.mtl", "newmtl paint\nKd 1 0 0");
    assert_shows(&renamed.load("a.obj"), RED);
    let unused = folder("newmtl only\nKd 1 0 0").with("a.obj", SQUARE_OBJ.replace("usemtl", "#"));
    assert_shows(&unused.load("a.obj"), RED);
}

#[test]
fn materials_may_alternate_within_an_object() {
    let obj = "mtllib paint.mtl\nv -1 -1 0\nv 0 -1 0\nv 1 -1 0\nv -1 1 0\nv 0 1 0\nv 1 1 0
        usemtl a\nf 1 2 5\nusemtl b\nf 2 3 6 5\nusemtl a\nf 1 5 4\n";
    let scene = folder("newmtl a\nKd 1 0 0\nnewmtl b\nKd 0 0 1").with("a.obj", obj).load("a.obj");
    assert_shows(&scene, ["#ff0000", "#0000ff", "#ff0000", "#0000ff"]);
    assert_eq!(scene.info().instances, 2);
}

#[test]
fn what_is_missing_is_a_warning_and_the_model_still_draws() {
    let cases = [
        (painted("Kd 0 0 0\nmap_Kd lost.png"), "lost.png: no such file"),
        (with_picture("map_Kd it.png", b"not a picture".to_vec()), "texture it.png"),
        (painted("Kd spectral sky.rfl"), "\"spectral\" is not a number"),
        (painted("disp map.png"), "disp map is not drawn"),
        (folder("newmtl other").load("a.obj"), "\"paint\" is in no library"),
        (Folder::new().with("a.obj", SQUARE_OBJ).load("a.obj"), "paint.mtl: no such file"),
    ];
    for (scene, warning) in cases {
        assert_shows(&scene, PLAIN);
        assert_warns(&scene, warning);
        assert_eq!(scene.warnings().len(), 1);
    }
}
