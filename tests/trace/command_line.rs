//! The tracer as people run it.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;
use twinframe::Image;

fn twinframe(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_twinframe"));
    command.current_dir(folder).args(arguments.split(' '));
    command
}

fn json(output: Output) -> Value {
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
}

#[test]
fn each_example_renders_without_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["spheres", "cornell", "depth-of-field", "motion-blur"] {
        let example =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/trace/{name}.toml"));
        let mut command =
            twinframe(folder.path(), "render --backend trace --size 32x18 --samples 2 --json");
        let report = json(command.arg(example).output().unwrap());
        assert_eq!(
            (&report["backend"], &report["warnings"]),
            (&"trace".into(), &Value::Array(Vec::new()))
        );
        assert_eq!(Image::load(folder.path().join(format!("{name}.png"))).unwrap().width(), 32);
    }
}

#[test]
fn compare_and_bench_take_the_tracer() {
    let run = |arguments| json(twinframe(Path::new("."), arguments).output().unwrap());
    assert_eq!(run("compare --against trace --size 32x32 --pass depth --json")["passed"], true);
    let report = run("bench --backend trace --size 16x16 --samples 1 --frames 1 --json");
    assert_eq!(report["results"][0]["stages"][1]["name"], "trace");
}

#[test]
fn settings_out_of_range_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    for (flag, word) in [
        ("--samples 0", "samples"),
        ("--bounces 9999", "bounces"),
        ("--aperture -1", "aperture"),
        ("--focus 0", "focus"),
        ("--shutter nan", "shutter"),
        ("--sampler halton", "jittered"),
    ] {
        let output =
            twinframe(folder.path(), &format!("render --backend trace {flag}")).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{flag}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(word), "{flag}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_writes_the_picture_so_far() {
    use std::process::Stdio;
    use std::time::{Duration, Instant};

    let folder = tempfile::tempdir().unwrap();
    let mut command = twinframe(
        folder.path(),
        "render --backend trace --size 16x16 --samples 1000000 --json -o out.png",
    );
    let child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let catches_interrupts = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() & 2 != 0
    };
    let start = Instant::now();
    while !catches_interrupts() && start.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(20));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();

    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(0));
    assert!(json(output)["warnings"][0].as_str().unwrap().starts_with("stopped after"));
    let picture =
        crate::support::picture::srgb8(Image::load(folder.path().join("out.png")).unwrap());
    assert!(picture.iter().any(|pixel| *pixel != picture[0]));
}
