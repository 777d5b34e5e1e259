//! A folder to run the program in, and readers of what it prints.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};
use twinframe::Image;

/// The square from -1 to 1 at z = 0.
pub const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n";
/// Puts the square on the middle 8x8 pixels.
pub const HEAD_ON: &str = "--eye 0,0,5 --target 0,0,0 --ortho 4 --size 16x16";
pub const MIDDLE: usize = 8 * 16 + 8;

/// A working folder that holds `square.obj`.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::write(folder.path("square.obj"), SQUARE).unwrap();
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Makes the folders on the way.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn image(&self, name: &str) -> Image {
        Image::load(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        self.names_in(".")
    }

    pub fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_twinframe"));
        command.args(line.split(' ').filter(|word| !word.is_empty())).current_dir(&self.0);
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    pub fn run_without_vulkan(&self, line: &str) -> Output {
        let nowhere = self.path("no-driver.json");
        let variables = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].map(|name| (name, &nowhere));
        self.command(line).envs(variables).output().unwrap()
    }

    pub fn pipe(&self, line: &str, input: &[u8]) -> Output {
        let mut command = self.command(line);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        child.wait_with_output().unwrap()
    }

    pub fn json(&self, line: &str, exit_code: i32) -> Value {
        parse(self.run(&format!("{line} --json")), exit_code)
    }

    pub fn render(&self, flags: &str, output: &str) -> Image {
        self.json(&format!("render square.obj {HEAD_ON} {flags} -o {output}"), 0);
        Image::load(self.path(output)).unwrap()
    }

    pub fn backends(&self) -> &'static [&'static str] {
        if self.has_vulkan() { &["cpu", "trace", "vulkan"] } else { &["cpu", "trace"] }
    }

    pub fn has_vulkan(&self) -> bool {
        let has_vulkan = self.json("devices", 0)["vulkan"] != json!([]);
        if !has_vulkan {
            assert!(std::env::var_os("CI").is_none(), "there is no Vulkan device");
            eprintln!("left out: what needs a Vulkan device");
        }
        has_vulkan
    }
}

pub fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

pub fn parse(output: Output, exit_code: i32) -> Value {
    assert_eq!(output.status.code(), Some(exit_code), "{}", text(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

pub fn assert_refused(output: &Output, exit_code: i32, cause: &str) {
    let message = text(&output.stderr);
    assert_eq!(output.status.code(), Some(exit_code), "{cause}: {message}");
    assert_eq!(message.lines().count(), 1, "{message}");
    assert!(message.starts_with("error: ") && message.contains(cause), "{cause}: {message}");
    assert_eq!(text(&output.stdout), "");
}

pub fn numbers(array: &Value) -> Vec<f64> {
    array.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

/// A camera of the JSON, as flags.
pub fn flags_of(camera: &Value) -> String {
    let flag = |(key, value): (&String, &Value)| format!(" --{key} {value}").replace('"', "");
    camera.as_object().unwrap().iter().map(flag).collect()
}
