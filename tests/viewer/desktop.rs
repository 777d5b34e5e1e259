//! A private X server and a working folder.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::Value;
use twinframe::Image;

use crate::support::lacking;

/// Long enough for a software driver on a busy machine. Only a test that fails waits this long.
const TIMEOUT: Duration = Duration::from_secs(90);

/// A wedge with a colour at each corner, which looks different from every side.
pub const WEDGE: &str = "v -1 -1 -1 1 0 0\nv 2 -1 -1 0 1 0\nv -1 1 -1 0 0 1\nv -1 -1 1 1 1 0\n\
                         f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
pub const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n";

pub const LAVAPIPE: &str = "--backend vulkan --device llvmpipe";
pub const SWIFTSHADER: &str = "--backend vulkan --device SwiftShader";
pub const CPU: &str = "--backend cpu";

pub type Picture = Vec<[u8; 3]>;

/// Ends with the test.
pub struct Process(pub Child);

pub struct Desktop {
    pub display: String,
    /// For the programs that it runs.
    pub variables: Vec<(&'static str, String)>,
    folder: tempfile::TempDir,
    _server: Process,
}

impl Desktop {
    /// Its folder holds `wedge.obj`. `None` if a tool is missing, or a driver that `backend` names.
    pub fn with(backend: &str) -> Option<Self> {
        if let Some((_, name)) = backend.split_once("--device ")
            && !twinframe::devices().unwrap_or_default().iter().any(|it| it.name.contains(name))
        {
            lacking(&format!("the Vulkan device {name}"));
            return None;
        }
        has_tools(&["Xvfb", "xdotool", "xwd"])?;
        let mut server = Command::new("Xvfb");
        server.args("-displayfd 1 -screen 0 800x720x24 -nolisten tcp -noreset".split(' '));
        let mut server =
            Process(server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut number).unwrap();
        let (display, folder) = (format!(":{}", number.trim()), tempfile::tempdir().unwrap());
        let desktop = Self { display, variables: Vec::new(), folder, _server: server };
        desktop.write("wedge.obj", WEDGE);
        Some(desktop)
    }

    /// One for each of these back ends that is there.
    pub fn each<const N: usize>(backends: [&str; N]) -> impl Iterator<Item = (Self, &str)> {
        let desktops = backends.into_iter().filter_map(|it| Some((Self::with(it)?, it)));
        desktops.inspect(|(_, backend)| eprintln!("on {backend}"))
    }

    pub fn hide_drivers(&mut self) {
        self.use_driver("no-driver.json");
    }

    pub fn use_driver(&mut self, manifest: &str) {
        let manifest = self.path(manifest).display().to_string();
        self.variables
            .extend(["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].map(|name| (name, manifest.clone())));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy_owned(fs::read(self.path(name)).unwrap_or_default())
    }

    pub fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command.args(line.split_whitespace()).current_dir(&self.folder);
        command
            .env("DISPLAY", &self.display)
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("WAYLAND_SOCKET");
        command.envs(self.variables.clone());
        command
    }

    pub fn twinframe(&self, line: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_twinframe"), line)
    }

    /// Runs a tool that must succeed.
    #[track_caller]
    pub fn tool(&self, program: &str, line: &str) -> Vec<u8> {
        succeeded(self.command(program, line).output().unwrap())
    }

    /// Runs Twinframe to its end.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        let output = self.twinframe(line).arg("--json").output().unwrap();
        serde_json::from_slice(&succeeded(output)).unwrap()
    }

    #[track_caller]
    pub fn render(&self, flags: &str) -> Picture {
        self.json(&format!("render {flags} -o rendered.png"));
        self.picture("rendered.png")
    }

    pub fn picture(&self, name: &str) -> Picture {
        let image = Image::load(self.path(name)).unwrap();
        image.to_srgb8().iter().map(|&[red, green, blue, _]| [red, green, blue]).collect()
    }
}

impl Drop for Process {
    /// On SIGTERM, an X server removes its socket.
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            _ = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
            _ = self.0.wait();
        }
    }
}

#[track_caller]
fn succeeded(output: Output) -> Vec<u8> {
    assert!(
        output.status.success(),
        "{}: {}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}

/// The one line of a run that must fail with this exit code.
#[track_caller]
pub fn refusal(command: &mut Command, exit_code: i32) -> String {
    let output = command.output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), message.lines().count()), (Some(exit_code), 1), "{message}");
    message
}

pub fn has_tools(tools: &[&str]) -> Option<()> {
    let folders: Vec<_> = std::env::split_paths(&std::env::var_os("PATH")?).collect();
    let missing = tools.iter().find(|tool| !folders.iter().any(|it| it.join(tool).is_file()));
    missing.map(|tool| lacking(tool)).is_none().then_some(())
}

/// Tries until there is an answer. `None` if none comes.
pub fn poll_until<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < TIMEOUT {
        if let Some(answer) = attempt() {
            return Some(answer);
        }
        sleep(Duration::from_millis(10) + start.elapsed() / 10);
    }
    None
}
