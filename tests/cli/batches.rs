//! Many models in one command.

use serde_json::{Value, json};

use crate::folder::{Folder, SQUARE, assert_refused, parse, text};

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
const BATCH: &str = "render models --size 16x16 -o out/deep/{name}.png";

/// Three models, the second of them damaged, among things that are not models.
fn with_models() -> Folder {
    let folder = Folder::new();
    for (name, contents) in [
        ("c.toml", "# A ball.\nversion = 1\n[[nodes]]\nshape = 'sphere'"),
        ("b.glb", "glTF\x02\0\0\0"),
        ("a.OBJ", TRIANGLE),
        ("a.mtl", "newmtl red"),
        ("._a.obj", "\0\x05\x16\x07"),
        ("Cargo.toml", "[package]\nversion = '1.0.0'"),
        ("more/a.obj", SQUARE),
    ] {
        folder.write(&format!("models/{name}"), contents);
    }
    folder
}

fn statuses(answer: &Value) -> Vec<&str> {
    answer["results"].as_array().unwrap().iter().map(|it| it["status"].as_str().unwrap()).collect()
}

#[test]
fn a_bad_file_is_reported_and_the_rest_go_on() {
    let folder = with_models();
    let output = folder.run(BATCH);
    assert_eq!(output.status.code(), Some(1));
    let [error] = text(&output.stderr).lines().collect::<Vec<_>>()[..] else {
        panic!("{output:?}")
    };
    assert!(error.starts_with("error: models/b.glb: ") && error.matches("b.glb").count() == 1);
    let lines = "wrote out/deep/a.png\nwrote out/deep/c.png\n2 written, 0 skipped, 1 failed";
    assert!(text(&output.stdout).starts_with(lines), "{output:?}");
    assert_eq!(folder.names_in("out/deep"), ["a.png", "c.png"]);

    let answer = folder.json(BATCH, 1);
    assert_eq!(statuses(&answer), ["written", "failed", "written"]);
    assert_eq!(answer["results"][1]["error"], error["error: ".len()..]);
    assert_eq!(answer["results"][2]["input"], "models/c.toml");
}

#[test]
fn a_batch_draws_what_single_commands_do() {
    let folder = with_models();
    let models = ["models/c.toml", "square.obj", "models/a.OBJ"];
    for backend in folder.backends() {
        let flags = format!("--size 24x24 --sun 1,2,3 --samples 2 --backend {backend}");
        let all =
            folder.json(&format!("render {} {flags} -o all/{{name}}.png", models.join(" ")), 0);
        for (model, result) in models.iter().zip(all["results"].as_array().unwrap()) {
            let one = folder.json(&format!("render {model} {flags} -o one.png"), 0);
            assert!(folder.read("one.png") == folder.read(result["output"].as_str().unwrap()));
            assert_eq!(one["camera"], result["camera"]);
        }
    }
}

#[test]
fn a_model_that_cannot_be_drawn_or_written_fails_alone() {
    let folder = with_models();
    let own = "version = 1\n[[nodes]]\nshape = 'box'\n[[nodes]]\ncamera = 'perspective'\ntranslate = [0, 0, 4]";
    folder.write("own.toml", own);
    let answer = folder.json("render square.obj own.toml --camera 0 --size 8x8", 1);
    assert_eq!(statuses(&answer), ["failed", "written"]);
    assert!(answer["results"][0]["error"].as_str().unwrap().starts_with("square.obj: there is no"));

    let long = "x".repeat(250);
    folder.write(&format!("{long}.obj"), SQUARE);
    let line = format!("render own.toml {long}.obj square.obj --size 8x8 --turntable 3");
    let answer = folder.json(&format!("{line} -o {{name}}-{{frame}}.png"), 1);
    assert_eq!(statuses(&answer), ["written", "failed", "written"]);
}

#[test]
fn skipping_resumes_without_loading_what_is_done() {
    let folder = with_models();
    folder.write("out/deep/b.png", "done before it was damaged");
    folder.write("out/deep/c.png", "");
    let answer = folder.json(&format!("{BATCH} --skip-existing"), 0);
    assert_eq!(statuses(&answer), ["written", "skipped", "written"]);
    assert_eq!([&answer["written"], &answer["skipped"], &answer["failed"]], [2, 1, 0]);
    assert_eq!(folder.read("out/deep/b.png"), b"done before it was damaged");
    let one = folder.json("render models/b.glb -o out/deep/b.png --skip-existing", 0);
    assert_eq!(one["status"], "skipped");
}

#[test]
fn a_recursive_batch_keeps_the_tree() {
    let folder = with_models();
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", folder.path("models/more/loop")).unwrap();
    assert_eq!(folder.json(&format!("{BATCH} --recursive"), 1)["written"], 3);
    assert_eq!(folder.names_in("out/deep/more"), ["a.png"]);
}

#[test]
fn a_name_stays_text() {
    let folder = Folder::new();
    folder.write("{frame}.obj", SQUARE);
    let line = "render {frame}.obj - --size 8x8 --turntable 1 -o out/{name}{frame}.png --json";
    assert_eq!(parse(folder.pipe(line, SQUARE.as_bytes()), 0)["warnings"], json!([]));
    assert_eq!(folder.names_in("out"), ["stdin0000.png", "{frame}0000.png"]);
}

#[test]
fn what_would_do_harm_is_refused_before_any_work() {
    let folder = with_models();
    folder.write("models/a.png", b"\x89PNG\r\n\x1a\n made by a paint program");
    folder.write("sky0002.png", "a panorama");
    folder.write("empty/notes.txt", "");
    let before = folder.names();
    for (flags, cause) in [
        ("models models/more -o out/{name}.png", "models/a.OBJ and models/more/a.obj would both"),
        ("square.obj ./square.obj", "would both be written to square.png"),
        ("models -o out.png", "put {name} in -o"),
        ("models -o out/{name}/../same.png", "would both"),
        ("models -o -", "would both"),
        ("models/more -o -", "for one model"),
        ("models -o out/", "out/{name}.png"),
        ("models -o square.obj/{name}.png", "no folder square.obj"),
        ("models -o models/{name}.png", "texture"),
        ("square.obj sky0002.png", "sky0002.png: it is also an input"),
        ("--env sky0002.png --turntable 3 -o sky{frame}.png", "also an input"),
        ("empty", "empty: holds no"),
        ("models --env missing.hdr", "missing.hdr"),
        ("square.obj models/a.OBJ --fov 200", "field of view"),
        ("square.obj models/a.OBJ --size 0x1", "0x1"),
    ] {
        assert_refused(&folder.run(&format!("render {flags}")), 2, cause);
        assert_eq!(folder.names(), before, "{flags}");
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_stops_the_batch_and_leaves_nothing() {
    let folder = with_models();
    let script = "trap '' XFSZ; ulimit -f 0; exec \"$0\" render square.obj models/a.OBJ --size 8x8";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_twinframe")]).current_dir(folder.path("."));
    assert_refused(&shell.output().unwrap(), 3, "square.png");
    assert_eq!(folder.names(), ["models", "square.obj"]);
}
