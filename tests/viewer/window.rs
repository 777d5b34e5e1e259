//! A running viewer, seen and worked from outside.

use std::fs::File;

use serde_json::Value;

use crate::desktop::{Desktop, Picture, Process, poll_until};

pub struct Window<'a> {
    pub desktop: &'a Desktop,
    pub id: u32,
    pub process: Process,
}

impl<'a> Window<'a> {
    /// Returns once it has the keyboard and has begun to draw.
    pub fn open(desktop: &'a Desktop, line: &str) -> Self {
        let mut command = desktop.twinframe(&format!("{line} --json"));
        command.stdout(File::create(desktop.path("summary.json")).unwrap());
        command.stderr(File::create(desktop.path("messages.txt")).unwrap());
        let mut window = Self { desktop, id: 0, process: Process(command.spawn().unwrap()) };
        window.id = window.wait("a window", || {
            // Openbox, just started, can leave a request to show a window unread until its next event.
            _ = desktop.command("xprop", "-root -f NUDGE 8s -set NUDGE 1").output();
            let mut search =
                desktop.command("xdotool", "search --onlyvisible --name Twinframe.[(]");
            String::from_utf8(search.output().ok()?.stdout).ok()?.trim().parse().ok()
        });
        window.xdotool("windowfocus --sync ID");
        window
    }

    /// `ID` stands for the window.
    pub fn xdotool(&self, line: &str) -> String {
        let output = self.desktop.tool("xdotool", &line.replace("ID", &self.id.to_string()));
        String::from_utf8(output).unwrap().trim().to_owned()
    }

    pub fn keys(&self, keys: &str) {
        self.xdotool(&format!("key {keys}"));
    }

    pub fn point_at(&self, [x, y]: [usize; 2]) {
        self.xdotool(&format!("mousemove --window ID {x} {y}"));
    }

    pub fn drag(&self, button: u8, from: [usize; 2], to: [usize; 2]) {
        self.point_at(from);
        self.xdotool(&format!("mousedown {button}"));
        self.point_at(to);
        self.xdotool(&format!("mouseup {button}"));
    }

    /// What is on the screen, from `xwd`'s dump: a header, a palette, and rows of BGRX.
    pub fn picture(&self) -> Picture {
        let mut dump = self.desktop.command("xwd", &format!("-silent -nobdrs -id {}", self.id));
        let dump = dump.output().unwrap().stdout;
        let Some(header) = dump.get(..100) else { return Picture::new() };
        let field = |at: usize| u32::from_be_bytes(header.as_chunks().0[at]) as usize;
        let pixels = dump[field(0) + 12 * field(19)..].as_chunks().0;
        pixels.iter().map(|&[blue, green, red, _]| [red, green, blue]).collect()
    }

    pub fn messages(&self) -> String {
        self.desktop.read("messages.txt")
    }

    /// Fails at once if the viewer has ended in an error.
    #[track_caller]
    pub fn wait<T>(&self, what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
        let has_failed = || self.messages().lines().any(|line| line.starts_with("error: "));
        let answer = poll_until(|| if has_failed() { Some(None) } else { attempt().map(Some) });
        let Some(Some(answer)) = answer else { panic!("{what} never came\n{}", self.messages()) };
        answer
    }

    #[track_caller]
    pub fn wait_for_picture(&self, what: &str, suits: impl Fn(&Picture) -> bool) -> Picture {
        self.wait(what, || Some(self.picture()).filter(|it| !it.is_empty() && suits(it)))
    }

    /// Waits until the window shows what `render` gives with these flags, to the byte.
    #[track_caller]
    pub fn shows(&self, flags: &str) -> Picture {
        let expected = self.desktop.render(flags);
        self.wait_for_picture(&format!("the picture of `{flags}`"), |found| *found == expected)
    }

    #[track_caller]
    pub fn says(&self, text: &str) {
        self.wait(&format!("`{text}`"), || self.messages().contains(text).then_some(()));
    }

    #[track_caller]
    pub fn is_titled(&self, text: &str) {
        self.wait(text, || self.xdotool("getwindowname ID").contains(text).then_some(()));
    }

    /// Presses P, and returns what that prints.
    #[track_caller]
    pub fn view(&self) -> String {
        let views = || -> Vec<String> {
            self.messages().lines().filter(|it| it.starts_with("--eye")).map(Into::into).collect()
        };
        let before = views().len();
        self.keys("p");
        self.wait("the view", || views().into_iter().nth(before))
    }

    #[track_caller]
    pub fn quit(self) -> Value {
        self.keys("Escape");
        self.summary()
    }

    /// Waits for a clean end.
    #[track_caller]
    pub fn summary(mut self) -> Value {
        let status = poll_until(|| self.process.0.try_wait().unwrap());
        assert!(status.is_some_and(|it| it.success()), "{status:?}\n{}", self.messages());
        assert!(!self.messages().contains("error: "), "{}", self.messages());
        serde_json::from_str(&self.desktop.read("summary.json")).unwrap()
    }
}
