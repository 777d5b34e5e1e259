//! GLSL files, as the command line and scene files take them. With the feature `glsl`, the program
//! runs with an empty PATH.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use tempfile::TempDir;
use twinframe::{Image, Shader};

use crate::needs_compiler;
use crate::support::picture::linear;

const HEAD: &str = "#version 450\nlayout(location = 0) out vec4 result;\n";
const SCENE: &str = "version = 1\nnodes = [{ shape = 'box' }]\n";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("box.toml", SCENE)].iter().chain(files) {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_twinframe"));
    command.current_dir(folder).args("render --backend cpu --size 9x9 -o out.exr".split(' '));
    command.args(arguments.split(' '));
    if cfg!(feature = "glsl") {
        command.env("PATH", "");
    }
    command
}

#[track_caller]
fn middle(folder: &TempDir, arguments: &str) -> [f32; 4] {
    let Output { status, stderr, .. } = command(folder.path(), arguments).output().unwrap();
    let messages = String::from_utf8_lossy(&stderr);
    assert!(status.success() && !messages.contains("warning"), "{messages}");
    linear(Image::load(folder.path().join("out.exr")).unwrap())[40]
}

#[track_caller]
fn assert_refused(mut command: Command, parts: &[&str]) -> String {
    let Output { status, stderr, .. } = command.output().unwrap();
    let message = String::from_utf8(stderr).unwrap();
    assert_eq!(status.code(), Some(2), "{message}");
    assert!(parts.iter().all(|part| message.contains(part)), "{message}\nlacks: {parts:?}");
    message
}

#[test]
fn includes_are_built_in_or_lie_beside_their_file() {
    needs_compiler!();
    let main = format!(
        "\u{feff}{HEAD}#extension GL_GOOGLE_include_directive : require\r\n\
         #include \"twinframe.glsl\"\n# include \"lib/a.glsl\" // b.glsl too\n#include \"lib/b.glsl\"\n\
         /*\n#include \"commented.glsl\"\n*/\n#if 0\n#include \"absent.glsl\"\n#endif\n\
         void main() {{ result = vec4(A, B, frame.time, 1); }}"
    );
    let folder = folder(&[
        ("-dash.frag", &main),
        ("lib/a.glsl", "#include <twinframe.glsl>\n#include \"b.glsl\"\nconst float A = 2.0 * B;"),
        ("lib/b.glsl", "#pragma once\n#include \"a.glsl\"\nconst float B = \\\n0.25;"),
    ]);
    assert_eq!(middle(&folder, "box.toml --shader -dash.frag --time 3"), [0.5, 0.25, 3.0, 1.0]);

    let shader = Shader::load(folder.path().join("-dash.frag")).unwrap();
    let names: Vec<_> = shader.files().iter().map(|file| file.file_name().unwrap()).collect();
    assert_eq!(names, ["-dash.frag", "a.glsl", "b.glsl"]);
}

#[test]
fn the_stage_goes_by_the_name_or_a_pragma() {
    needs_compiler!();
    let paints = "layout(location = 3) out vec4 color; void main() { color = vec4(4, 2, 1, 1); }";
    let folder = folder(&[
        ("a.vert.glsl", &format!("#version 450\n{paints}")),
        ("b.glsl", &format!("#version 450\n#pragma shader_stage(vertex)\n{paints}")),
        ("c.glsl", &format!("{HEAD}layout(location = 3) in vec4 c; void main() {{ result = c; }}")),
    ]);
    for pair in ["--shader a.vert.glsl --shader c.glsl", "--shader c.glsl --shader b.glsl"] {
        assert_eq!(middle(&folder, &format!("box.toml {pair}")), [4.0, 2.0, 1.0, 1.0]);
    }
}

#[test]
fn an_error_has_its_file_and_line() {
    needs_compiler!();
    let folder = folder(&[
        (
            "a.frag",
            &format!("{HEAD}#include <twinframe.glsl>\n/*\n*/ void main() {{\nresult = oops;\n}}"),
        ),
        ("b.frag", &format!("{HEAD}#include \"b.glsl\"\nvoid main() {{}}")),
        ("b.glsl", "// A comment.\nfloat f() { return 1.0 +; }"),
        ("c.frag", &format!("{HEAD}\n#include \"absent.glsl\"\nvoid main() {{}}")),
    ]);
    for (file, parts) in [
        ("a.frag", ["a.frag:6: ", "'oops' : undeclared identifier"]),
        ("b.frag", ["b.glsl:2: ", "syntax error"]),
        ("c.frag", ["c.frag:4: ", "absent.glsl: no such file"]),
        ("d.frag", ["d.frag: ", "no such file"]),
    ] {
        assert_refused(command(folder.path(), &format!("box.toml --shader {file}")), &parts);
    }
}

#[test]
fn a_scene_file_names_shaders_under_the_rules_for_outside_files() {
    needs_compiler!();
    let showing = |include| format!("{HEAD}{include}\nvoid main() {{ result = vec4(HIDDEN); }}");
    let naming = |file| format!("{SCENE}[render]\nshader = {file}");
    let folder = folder(&[
        ("outside.glsl", "#define HIDDEN 2.0"),
        ("in/a.frag", &showing("#define HIDDEN 3.0")),
        ("in/b.frag", &showing("#/**/inc\\\nlude \"../outside.glsl\"")),
        ("in/a.toml", &naming("['a.frag']")),
        ("in/b.toml", &naming("'b.frag'")),
    ]);
    assert_eq!(middle(&folder, "in/a.toml"), [3.0, 3.0, 3.0, 1.0]);
    assert_refused(command(folder.path(), "in/b.toml"), &["line 4", "b.frag:3", "lies outside"]);
    assert_eq!(middle(&folder, "in/b.toml --allow-outside-files"), [2.0, 2.0, 2.0, 1.0]);
    assert_eq!(middle(&folder, "in/a.toml --shader in/b.frag"), [2.0, 2.0, 2.0, 1.0]);
}

#[test]
#[cfg(not(feature = "glsl"))]
fn without_a_compiler_the_error_says_what_to_install() {
    let folder = folder(&[("a.frag", HEAD)]);
    let mut command = command(folder.path(), "box.toml --shader a.frag");
    command.env("PATH", "");
    assert_refused(command, &["a.frag", "install", "glslc", "--features glsl"]);
}
