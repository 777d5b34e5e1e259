//! The command line, run as users run it.

mod batches;
mod cameras;
mod folder;
mod sequences;

use std::fs;

use serde_json::{Value, json};
use twinframe::{Image, Pixels};

use folder::{Folder, HEAD_ON, MIDDLE, SQUARE, assert_refused, parse, text};

#[test]
fn the_help_shows_the_usage() {
    let output = Folder::new().run("--help");
    assert!(output.status.success() && text(&output.stdout).contains("Usage: twinframe"));
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let output = folder.run(&format!("completions {shell}"));
        assert!(output.status.success() && text(&output.stdout).contains("skip-existing"));
    }
    assert_refused(&folder.run("completions dos"), 2, "bash");

    folder.write("script", folder.run("completions bash").stdout);
    let press_tab = ". ./script; COMP_WORDS=(twinframe render --turn); COMP_CWORD=2; \
                     _twinframe twinframe --turn render; echo ${COMPREPLY[*]}";
    let mut bash = std::process::Command::new("bash");
    let output = bash.args(["-c", press_tab]).current_dir(folder.path(".")).output().unwrap();
    assert_eq!(text(&output.stdout), "--turntable\n");
}

#[test]
fn outputs_are_named_after_the_input() {
    let folder = Folder::new();
    for line in ["square.obj", "square.obj", "square.obj -o {name}-{name}.JPG", ""] {
        let output = folder.run(&format!("render --size 24x16 {line}"));
        assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), ""), "{line}");
    }
    assert_eq!(folder.names(), ["square-square.JPG", "square.obj", "square.png", "twinframe.png"]);
    let image = Image::load(folder.path("square.png")).unwrap();
    assert_eq!((image.width(), image.height()), (24, 16));
}

#[test]
fn the_default_output_spares_a_texture_of_the_same_name() {
    let folder = Folder::new();
    let texture = b"\x89PNG\r\n\x1a\n made by a paint program";
    fs::write(folder.path("square.png"), texture).unwrap();
    assert_refused(&folder.run("render square.obj"), 2, "texture");
    assert_eq!(fs::read(folder.path("square.png")).unwrap(), texture);
    assert_eq!(folder.render("", "square.png").width(), 16);
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let folder = Folder::new();
    folder.render("", "file.png");
    let piped = folder.pipe(&format!("render - -o - {HEAD_ON}"), SQUARE.as_bytes());
    assert!(piped.stdout == fs::read(folder.path("file.png")).unwrap());
    assert_eq!(
        parse(folder.pipe("diff - file.png --json", &piped.stdout), 0)["max_difference"],
        0.0
    );
}

#[test]
fn the_data_passes_hold_values_and_not_pictures() {
    let folder = Folder::new();
    let pass = |name| folder.render(&format!("--pass {name}"), "out.npy").into_pixels();
    let (Pixels::Depth(depths), Pixels::Normal(normals), Pixels::Id(ids)) =
        (pass("depth"), pass("normal"), pass("id"))
    else {
        panic!("a pass has the wrong shape or type");
    };
    assert!((depths[MIDDLE] - 5.0).abs() < 1e-5 && depths[0] == 0.0);
    assert!((normals[MIDDLE][2] - 1.0).abs() < 1e-5 && normals[0] == [0.0; 3]);
    assert_eq!(ids.iter().filter(|&&id| id != 0).count(), 64);
}

#[test]
fn light_and_background_flags_reach_the_picture() {
    let folder = Folder::new();
    let corner = |flags| folder.render(flags, "out.png").to_srgb8()[0];
    assert_eq!(corner("--background #336699"), [0x33, 0x66, 0x99, 255]);
    assert_eq!(corner("--background transparent")[3], 0);
    assert_eq!(corner("--background env --env #336699 --tonemap none"), [0x33, 0x66, 0x99, 255]);

    let light =
        |flags: &str| match folder.render(&format!("--env none {flags}"), "out.exr").pixels() {
            Pixels::Linear(pixels) => pixels[MIDDLE][0],
            _ => panic!("an EXR holds linear light"),
        };
    let plain = light("--sun -1,0,2 --shadows off");
    assert!(plain > 0.1 && light("") == 0.0);
    assert!((light("--sun -1,0,2,30 --exposure -1") / plain - 5.0).abs() < 0.02);
}

#[test]
fn flags_override_a_scene_file_and_leave_the_rest() {
    let folder = Folder::new();
    let scene = "version = 1\n[render]\nsize = [32, 16]\nbackground = '#336699'\npass = 'albedo'\n\
                 [camera]\neye = [0, 0, 5]\ntarget = [0, 0, 0]\northo = 4\nstereo = 'side-by-side'\n\
                 [[nodes]]\nmodel = 'square.obj'";
    fs::write(folder.path("scene.toml"), scene).unwrap();
    let render = |flags: &str| {
        folder.json(&format!("render scene.toml {flags}"), 0);
        let image = Image::load(folder.path("scene.png")).unwrap();
        let pixels = image.to_srgb8();
        let covered = pixels.iter().filter(|&&pixel| pixel != pixels[0]).count();
        (image.width(), pixels[0], covered)
    };
    let blue = [0x33, 0x66, 0x99, 255];
    assert_eq!(render(""), (32, blue, 2 * 64));
    assert_eq!(render("--size 64x16 --background transparent"), (64, [0; 4], 2 * 64));
    assert_eq!(render("--stereo off --ortho 8"), (32, blue, 16));
    assert_eq!(render("--stereo off --eye 4,0,5 --target 4,0,0"), (32, blue, 32));
    assert_eq!(
        parse(folder.pipe("info - --json --allow-outside-files", scene.as_bytes()), 0)["triangles"],
        2
    );
}

#[test]
fn messages_name_a_setting_as_it_was_given() {
    let folder = Folder::new();
    let range = "must be from 64 to 8192 texels, not 3";
    assert_refused(&folder.run("render --shadow-size 3"), 2, &format!(" --shadow-size {range}"));
    folder.write("a.toml", "version = 1\nrender.shadow_size = 3");
    assert_refused(&folder.run("render a.toml"), 2, &format!("line 2: `shadow_size` {range}"));

    let output = folder.pipe("info - --json", format!("mtllib a.mtl\n{SQUARE}").as_bytes());
    for stream in [&output.stdout, &output.stderr] {
        assert!(text(stream).contains("; --allow-outside-files looks"), "{output:?}");
    }
    let warnings = &folder.json("render square.obj --size 8x8 --linear", 0)["warnings"];
    assert!(warnings[0].as_str().unwrap().starts_with("--linear had no effect"));
}

#[test]
fn info_counts_and_measures() {
    let folder = Folder::new();
    let info = folder.json("info square.obj", 0);
    assert_eq!((&info["triangles"], &info["warnings"]), (&json!(2), &json!([])));
    assert_eq!(info["bounds"], json!({ "min": [-1.0, -1.0, 0.0], "max": [1.0, 1.0, 0.0] }));
    let turned = folder.run("info square.obj --model-up z");
    assert!(text(&turned.stdout).contains("bounds      -1,0,-1 to 1,0,1\n"), "{turned:?}");
}

#[test]
fn bad_usage_gives_one_line_and_touches_nothing() {
    let folder = Folder::new();
    fs::write(folder.path("out.png"), "precious").unwrap();
    fs::write(folder.path("broken.glb"), b"glTF\x02\0\0\0\xff").unwrap();
    let render = [
        ("missing.glb", "missing.glb"),
        ("broken.glb", "broken.glb"),
        ("new\nline.glb", "new\\nline.glb"),
        ("--sise 4x4", "'--size'"),
        ("--size 64", "--size"),
        ("--size 0x64", "0x64"),
        ("--size 99999x99999", "16384"),
        ("--msaa 2", "--msaa"),
        ("--eye 1,2 --target 0,0,0", "--eye"),
        ("--eye 1,2,nan --target 0,0,0", "--eye"),
        ("--eye 1,2,3", "--target"),
        ("--eye 1,2,3 --target 1,2,3", "eye and target"),
        ("--fov 180", "field of view"),
        ("--fov 30 --ortho 2", "--ortho"),
        ("--camera 3", "camera"),
        ("--animation walk", "walk"),
        ("--variant red", "<INPUT>"),
        ("--background red", "--background"),
        ("--env missing.hdr", "missing.hdr"),
        ("--env out.png", "also an input"),
        ("--sun 0,0,0", "sun"),
        ("--shadows soft", "--shadows"),
        ("--projection isometric --fov 30", "--fov"),
        ("--shift 1", "--shift"),
        ("--separation 0.1", "need --stereo"),
        ("--stereo side-by-side --size 15x8", "even width"),
        ("--stereo anaglyph --convergence 0", "convergence"),
        ("--threads 0", "--threads"),
        // These come before the missing model, since outputs are checked first.
        ("missing.glb -o out.gif", "out.gif"),
        ("missing.glb -o nowhere/out.png", "no folder nowhere"),
        ("missing.glb -o out.hdr --pass id", "out.hdr"),
        ("missing.glb -o - --json", "standard output"),
    ];
    for (flags, cause) in render {
        assert_refused(&folder.run(&format!("render -o out.png {flags}")), 2, cause);
    }
    for (line, cause) in [
        ("paint", "paint"),
        ("diff out.png", "<B>"),
        ("diff out.png out.png", "out.png: not an image"),
        ("compare --report out.png", ".html"),
        ("compare --max-differing 3", "3%"),
        ("bench --frames 0", "--frames"),
        ("bench --trace out.png", ".json"),
    ] {
        assert_refused(&folder.run(line), 2, cause);
    }
    assert_eq!(fs::read(folder.path("out.png")).unwrap(), b"precious");
    assert_eq!(folder.names(), ["broken.glb", "out.png", "square.obj"]);
}

#[test]
fn a_missing_driver_stops_only_what_needs_it() {
    let folder = Folder::new();
    for line in ["render --backend vulkan", "compare", "bench --backend vulkan", "devices --check"]
    {
        assert_refused(&folder.run_without_vulkan(line), 3, "Vulkan");
    }
    assert_eq!(folder.names(), ["square.obj"]);

    let json = |line| parse(folder.run_without_vulkan(line), 0);
    assert_eq!(json("devices --json")["vulkan"], json!([]));
    assert_eq!(json("render square.obj --size 8x8 --json")["backend"], "cpu");
    let bench = json("bench square.obj --size 8x8 --frames 1 --json");
    assert_eq!(bench["results"].as_array().unwrap().len(), 1);
    assert!(bench["warnings"][0].as_str().unwrap().contains("Vulkan is left out"));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = Folder::new();
    for line in
        ["--help", "completions zsh", "info square.obj", "render square.obj --size 8x8 -o -"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(line).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), ""), "{line}");
    }
}

#[test]
fn diff_passes_or_fails_by_the_tolerance() {
    let folder = Folder::new();
    for (name, red) in [("a.png", 100), ("b.png", 105)] {
        let pixels = vec![[0; 4], [red, 0, 0, 255], [9; 4], [9; 4], [9; 4]];
        Image::from_pixels(5, 1, Pixels::Srgb8(pixels)).unwrap().save(folder.path(name)).unwrap();
    }
    assert_eq!(folder.json("diff a.png b.png", 0)["passed"], true);
    assert_eq!(folder.json("diff a.png b.png --strict --tolerance 5/255", 0)["passed"], true);
    assert_eq!(folder.json("diff a.png b.png --strict --max-differing 25%", 0)["passed"], true);

    let failed = folder.json("diff a.png b.png --strict --report report.html", 1);
    assert_eq!(failed["passed"], false);
    assert_eq!(
        (&failed["differing_fraction"], &failed["max_difference"]),
        (&json!(0.25), &json!(5.0))
    );
    assert!(failed["mean_flip"].as_f64().unwrap() > 0.0);
    assert!(fs::read_to_string(folder.path("report.html")).unwrap().contains("a.png"));
}

#[test]
fn compare_counts_the_model_and_not_the_backdrop() {
    let folder = Folder::new();
    let line = format!("compare square.obj {HEAD_ON} --background env");
    let own = folder.json(&format!("{line} --against cpu --isa portable --threads 1"), 0);
    assert_eq!((&own["covered_pixels"], &own["max_difference"]), (&json!(64), &json!(0.0)));
    if folder.has_vulkan() {
        let other = folder.json(&line, 0);
        assert!(other["a"].as_str().unwrap().starts_with("vulkan"));
        assert_eq!((&other["covered_pixels"], &other["passed"]), (&json!(64), &json!(true)));
    }
}

#[test]
fn bench_times_every_back_end_and_writes_a_trace() {
    let folder = Folder::new();
    let bench = folder.json("bench square.obj --size 64x64 --frames 3 --trace trace.json", 0);
    let results = bench["results"].as_array().unwrap();
    let backends: Vec<_> =
        results.iter().map(|result| result["backend"].as_str().unwrap()).collect();
    assert_eq!(backends, if folder.has_vulkan() { &["cpu", "vulkan"][..] } else { &["cpu"] });

    let trace: Value =
        serde_json::from_slice(&fs::read(folder.path("trace.json")).unwrap()).unwrap();
    let events = trace["traceEvents"].as_array().unwrap();
    for (result, process) in results.iter().zip(1..) {
        assert!(["median_ms", "first_frame_ms"].iter().all(|key| result[key].as_f64() > Some(0.0)));
        assert!(result["device"].is_string() && result["stages"][0]["ms"].is_number());
        assert!(events.iter().any(|event| event["ph"] == "X" && event["pid"] == process));
    }
}

#[test]
fn a_device_passes_its_check_but_not_an_impossible_one() {
    let folder = Folder::new();
    if folder.has_vulkan() {
        let answer = folder.json("devices --check --device 0", 0);
        let checks = answer["checks"].as_array().unwrap();
        assert!(
            checks.len() > 1
                && checks.iter().all(|it| it["covered_pixels"].as_u64() > Some(10_000))
        );
        let exact = folder.json("devices --check --device 0 --tolerance 0 --max-differing 0", 1);
        assert_eq!(exact["passed"], false);
    }
}
