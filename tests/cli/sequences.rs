//! Turntables and animations.

use std::io::Cursor;

use glam::{DMat4, DVec3};
use serde_json::{Value, json};
use twinframe::Image;

use crate::folder::{Folder, assert_refused, flags_of, numbers};

/// A ball that goes 4 to the right in a second.
const ROLLING: &str = "version = 1\n[[nodes]]\nshape = 'sphere'\n\
    keyframes = [{ time = 0, translate = [0, 0, 0] }, { time = 1, translate = [4, 0, 0] }]\n";
/// Long, lopsided, and far from the origin.
const PLANK: &str = "version = 1\n[[nodes]]\nshape = 'box'\nscale = [6, 0.5, 1]\ntranslate = [50, 0, 9]\n\
    [[nodes]]\nshape = 'sphere'\ntranslate = [52.5, 1, 9]";

fn frames(answer: &Value) -> &[Value] {
    answer["frames"].as_array().unwrap()
}

fn eye(frame: &Value) -> DVec3 {
    let pose = DMat4::from_cols_slice(&numbers(&frame["camera"]["pose"])).transpose();
    pose.inverse().w_axis.truncate()
}

/// How far the model reaches from the middle of the picture, as a share of the way to its edge.
fn reach(image: &Image) -> f64 {
    let (width, height) = (image.width() as usize, image.height() as usize);
    let share = |at: usize, all: usize| ((2 * at + 1) as f64 / all as f64 - 1.0).abs();
    let covered = image.coverage().into_iter().enumerate().filter(|pixel| pixel.1);
    let reaches = covered.map(|(at, _)| share(at % width, width).max(share(at / width, height)));
    reaches.reduce(f64::max).expect("the picture is blank")
}

#[test]
fn all_frames_are_framed_at_once_and_snugly() {
    let folder = Folder::new();
    folder.write("plank.toml", PLANK);
    folder.write("ball.toml", ROLLING);
    for shot in [
        "plank.toml --turntable 12",
        "ball.toml --fps 6",
        "ball.toml --turntable 9 --fps 6 --time 0",
    ] {
        for lens in
            ["", "--fov 90", "--projection cabinet", "--intrinsics 200,120,10,70", "--up 0,0,1"]
        {
            let line = format!("render {shot} {lens} --size 96x64 --pass id -o {{frame}}.npy");
            let answer = folder.json(&line, 0);
            let reach = |frame: &Value| reach(&folder.image(frame["output"].as_str().unwrap()));
            let furthest = frames(&answer).iter().map(reach).fold(0.0, f64::max);
            assert!((0.86..=0.9).contains(&furthest), "{line}: {furthest}");

            let (first, rest) = frames(&answer).split_first().unwrap();
            let step = eye(first).distance(eye(&rest[0]));
            for (before, frame) in frames(&answer).iter().zip(rest) {
                assert!((eye(before).distance(eye(frame)) - step).abs() < 1e-9, "{line}");
                assert_eq!(frame["camera"]["ortho"], first["camera"]["ortho"]);
            }
            assert_eq!(step > 0.0, shot.contains("turntable"));
        }
    }
}

#[test]
fn a_turntable_takes_a_given_eye_round_its_target() {
    let folder = Folder::new();
    let line = "render --size 32x32 --eye 1,2,4 --target 1,0.5,1 --turntable 4 -o turn/{frame}.png";
    let answer = folder.json(line, 0);
    assert_eq!(folder.names_in("turn"), ["0000.png", "0001.png", "0002.png", "0003.png"]);
    for (frame, [x, z]) in frames(&answer).iter().zip([[1, 4], [4, 1], [1, -2], [-2, 1]]) {
        assert!(eye(frame).abs_diff_eq(DVec3::new(x.into(), 2.0, z.into()), 1e-9), "{frame}");
        for flags in [flags_of(&frame["camera"]), format!("--eye {x},2,{z} --target 1,0.5,1")] {
            folder.json(&format!("render --size 32x32 {flags} -o one.png"), 0);
            assert!(folder.read("one.png") == folder.read(frame["output"].as_str().unwrap()));
        }
    }
}

#[test]
fn an_animation_plays_from_its_start_to_just_short_of_its_end() {
    let folder = Folder::new();
    folder.write("ball.toml", ROLLING);
    let render = |flags: &str| folder.json(&format!("render ball.toml --size 32x16 {flags}"), 0);
    for (flags, times) in [
        ("--fps 2 --duration 2", json!([0.0, 0.5, 0.0, 0.5])),
        ("--fps 4 --time 3", json!([3.0])),
        ("--fps 2 --turntable 2", json!([null, null])),
        ("--fps 2 --turntable 3 --animation 0", json!([0.0, 0.5, 0.0])),
        ("--fps 4", json!([0.0, 0.25, 0.5, 0.75])),
        ("--fps 4 --time 0.375", json!([0.375, 0.625, 0.875])),
    ] {
        let answer = render(&format!("{flags} -o {{frame}}.png"));
        let found: Value = frames(&answer).iter().map(|frame| frame["time"].clone()).collect();
        assert_eq!((found, &answer["warnings"]), (times, &json!([])), "{flags}");

        let last = frames(&answer).last().unwrap();
        let time = last["time"].as_f64().unwrap_or_default();
        render(&format!("--time {time} {} -o one.png", flags_of(&last["camera"])));
        assert!(folder.read("one.png") == folder.read(last["output"].as_str().unwrap()), "{flags}");
    }
    let still = folder.json("render square.obj --size 8x8 --fps 10 -o still.gif", 0);
    assert!(still["warnings"][0].as_str().unwrap().contains("no animation"));
}

#[test]
fn the_scene_s_own_camera_follows_its_animation() {
    let folder = Folder::new();
    let camera = "[[nodes]]\ncamera = 'perspective'\n\
        keyframes = [{ time = 0, translate = [0, 0, 5] }, { time = 1, translate = [4, 0, 5] }]";
    folder.write("chase.toml", ROLLING.to_owned() + camera);
    let answer = folder.json("render chase.toml --size 8x8 --fps 2", 0);
    let eyes: Vec<_> = frames(&answer).iter().map(eye).collect();
    assert_eq!(eyes, [DVec3::new(0.0, 0.0, 5.0), DVec3::new(2.0, 0.0, 5.0)]);
}

#[test]
fn an_animated_file_holds_the_numbered_frames() {
    let folder = Folder::new();
    let line = "render --size 48x32 --turntable 3 --fps 20 --background transparent -o";
    for output in ["{frame}.png", "turn.png", "turn.gif"] {
        assert_eq!(frames(&folder.json(&format!("{line} {output}"), 0)).len(), 3);
    }
    assert!(folder.run(&format!("{line} -")).stdout == folder.read("turn.png"));

    let mut apng = png::Decoder::new(Cursor::new(folder.read("turn.png"))).read_info().unwrap();
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut gif = options.read_info(Cursor::new(folder.read("turn.gif"))).unwrap();
    for number in 0..3 {
        let expected = folder.image(&format!("000{number}.png")).to_srgb8().into_owned();
        let mut samples = vec![0; 48 * 32 * 4];
        apng.next_frame(&mut samples).unwrap();
        assert!(samples == expected.as_flattened());

        let frame = gif.read_next_frame().unwrap().unwrap();
        assert_eq!(frame.delay, 5);
        for (shown, wanted) in frame.buffer.as_chunks::<4>().0.iter().zip(expected) {
            assert_eq!(shown[3] == 255, wanted[3] >= 128);
            assert!(shown[3] == 0 || (0..3).all(|at| shown[at].abs_diff(wanted[at]) < 32));
        }
    }
    assert!(gif.read_next_frame().unwrap().is_none());
}

#[test]
fn skipping_draws_only_the_missing_frames() {
    let folder = Folder::new();
    folder.write("ball.toml", ROLLING);
    for frames in ["--fps 3", "--turntable 3"] {
        let line = format!("render ball.toml --size 16x16 {frames} -o {{frame}}.png");
        folder.json(&line, 0);
        let second = folder.read("0001.png");
        std::fs::remove_file(folder.path("0001.png")).unwrap();
        folder.write("0002.png", "kept");
        assert_eq!(folder.json(&format!("{line} --skip-existing"), 0)["status"], "written");
        assert!(folder.read("0001.png") == second && folder.read("0002.png") == b"kept");
        assert_eq!(folder.json(&format!("{line} --skip-existing"), 0)["status"], "skipped");
    }
}

#[test]
fn frames_that_could_not_be_written_are_refused() {
    let folder = Folder::new();
    folder.write("ball.toml", ROLLING);
    for (flags, cause) in [
        ("--turntable 0", "--turntable"),
        ("--fps 0", "above 0"),
        ("--fps -1", "above 0"),
        ("--duration 1", "--fps"),
        ("--fps 60 -o out.gif", "50 frames a second"),
        ("--fps 1e9 -o {frame}.png", "the limit is 10000"),
        ("--fps 5 --animation walk", "walk"),
        ("--turntable 4 -o out.jpg", "put {frame} in"),
        ("--turntable 4 -o {frame}.gif", "leave {frame} out"),
        ("-o {frame}.png", "without --turntable"),
    ] {
        assert_refused(&folder.run(&format!("render ball.toml {flags}")), 2, cause);
    }
    assert_eq!(folder.names(), ["ball.toml", "square.obj"]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_no_partial_file() {
    use std::process::Command;
    use std::time::{Duration, Instant};

    for (backend, output) in [("cpu", "all.gif"), ("trace", "all.png"), ("cpu", "{frame}.png")] {
        let folder = Folder::new();
        let line = "render square.obj --size 256x256 --turntable 10000 --samples 1";
        let line = format!("{line} --backend {backend} -o {{name}}/{output}");
        let (mut child, start) = (folder.command(&line).spawn().unwrap(), Instant::now());
        // The folder is made once the first frame is drawn.
        while !folder.path("square").exists() && start.elapsed() < Duration::from_secs(60) {
            std::thread::sleep(Duration::from_millis(20));
        }
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(130));
        for name in folder.names_in("square") {
            assert!(name.starts_with('0'), "{name} is left");
            assert_eq!(folder.image(&format!("square/{name}")).width(), 256);
        }
    }
}
