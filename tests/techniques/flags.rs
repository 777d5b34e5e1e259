//! The command line's flags for the techniques.

use std::path::Path;
use std::process::{Command, Output};

use twinframe::Image;

use crate::painted;

/// Renders a ball in a folder that also holds `map.png`.
fn render(folder: &Path, flags: &str) -> Output {
    let ball = "version = 1\n[[nodes]]\nshape = 'sphere'\nsegments = 12\n\
                material = { color_map = { pattern = 'checker', cells = 16, repeat = 4 } }\n\
                [[nodes]]\nshape = 'points'\npoints = [[0.5, 0.5, 0]]";
    std::fs::write(folder.join("ball.toml"), ball).unwrap();
    painted([8, 4], |uv| [uv.x, uv.y, uv.x * uv.y]).save(folder.join("map.png")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_twinframe"));
    command.current_dir(folder).args("render --backend cpu --size 48x48 -o out.png".split(' '));
    command.args(flags.split_whitespace()).arg("ball.toml").output().unwrap()
}

#[test]
fn each_flag_gives_a_picture_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let mut seen: Vec<(&str, Image)> = Vec::new();
    for flags in [
        "",
        "--shading flat",
        "--shading gouraud",
        "--shading lambert",
        "--shading lambert --shading-rate face",
        "--shading phong",
        "--shading phong --highlight #ff0000",
        "--shading blinn-phong",
        "--shading ashikhmin",
        "--shading ashikhmin --shininess 10,1000",
        "--shading toon",
        "--shading toon --bands 6",
        "--shading unlit",
        "--wireframe",
        "--wireframe=overlay",
        "--wireframe --wire-color #00ff00",
        "--wireframe --line-width 3",
        "--point-size 9",
        "--filter nearest",
        "--filter bilinear",
        "--anisotropy 16",
        "--bump map.png",
        "--bump map.png --bump-height -0.5",
        "--bump map.png --texture-repeat 3",
        "--displacement map.png --subdivisions 1",
        "--displacement map.png --subdivisions 1 --displacement-height -0.2",
        "--light-map map.png",
        "--light-map map.png --light-map-intensity 3",
        "--reflection 0.5",
        "--reflection-map map.png",
        "--texture-1d map.png",
        "--texture-1d #ff0000,#0000ff",
        "--texture-1d #ff0000,#0000ff --texture-1d-axis -1,0,0",
        "--texture-3d checker",
    ] {
        let output = render(folder.path(), flags);
        assert!(output.status.success(), "{flags}: {}", String::from_utf8_lossy(&output.stderr));
        let image = Image::load(folder.path().join("out.png")).unwrap();
        let twin = seen.iter().find(|(_, earlier)| *earlier == image);
        assert_eq!(twin.map(|(flags, _)| flags), None, "{flags}");
        seen.push((flags, image));
    }
}

#[test]
fn a_wrong_value_is_refused_with_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    for (flags, cause) in [
        ("--shading gourand", "gouraud"),
        ("--anisotropy 17", "from 1 to 16, not 17"),
        ("--anisotropy 0", "from 1 to 16, not 0"),
        ("--anisotropy 4 --filter nearest", "needs the trilinear filter"),
        ("--line-width -1", "--line-width must be from"),
        ("--line-width nan", "not NaN"),
        ("--shininess 1,2,3", "one or two exponents"),
        ("--bump absent.png", "--bump: absent.png"),
        ("--light-map ball.toml", "--light-map: ball.toml"),
        ("--subdivisions 11", "from 0 to 10"),
        ("--texture-1d #ff0000,blue", "#rrggbb"),
        ("--texture-1d-axis 0,0,0", "not zero"),
        ("--texture-3d granite", "not marble, wood, checker or a file"),
        ("--texture-3d map.png", "map.png: a 3D texture must be a column"),
    ] {
        let output = render(folder.path(), flags);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(cause), "{flags}: {message}");
        assert!(!folder.path().join("out.png").exists());
    }
}
