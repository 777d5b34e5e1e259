//! Swapchains, the software fallback, and what the window system can do to a window.

use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use serde_json::json;

use crate::desktop::*;
use crate::window::Window;

#[test]
fn validation_stays_clean_through_fifty_resizes_and_the_exit() {
    let mut random = fastrand::Rng::with_seed(5);
    for (desktop, backend) in Desktop::each([LAVAPIPE, SWIFTSHADER]) {
        for mode in ["fifo", "mailbox"] {
            let common = format!("wedge.obj {backend} --msaa 1 --background #204060");
            let flags = format!("{common} --size 64x64 --present {mode} --validate");
            let window = Window::open(&desktop, &flags);
            for step in 0..50 {
                // The panel is in the top left, so only a frame of the new size fills this corner.
                let [width, height] = [300 + step * 2, random.usize(20..60)];
                window.xdotool(&format!("windowsize ID {width} {height}"));
                window.wait_for_picture("a frame of the new size", |picture| {
                    picture.len() == width * height && picture[width - 1] == [0x20, 0x40, 0x60]
                });
            }
            window.keys("h");
            window.xdotool("windowsize ID 1 1 windowsize ID 500 9 windowsize ID 90 70");
            window.shows(&format!("{common} --size 90x70"));
            let summary = window.quit();
            assert!(summary["frames"].as_u64() > Some(50), "{summary}");
            assert_eq!(summary["present_mode"], mode);
            assert_eq!(summary["frames_in_flight"], 2);
            // Mesa adds images of its own accord for mailbox.
            let images = summary["swapchain_images"].as_u64().unwrap();
            assert!(images == 3 || (images > 3 && (backend, mode) == (LAVAPIPE, "mailbox")));
        }
    }
}

#[test]
fn the_window_shows_what_render_writes() {
    for (desktop, backend) in Desktop::each([LAVAPIPE, CPU]) {
        let common = format!("{backend} --size 161x97 --sun 0.4,0.8,0.5 --glare 0.2");
        let window = Window::open(&desktop, &format!("view {common} --no-panel"));
        window.shows(&common);
        for pass in ["albedo", "normal", "depth", "id"] {
            window.keys("n");
            window.shows(&format!("{common} --pass {pass}"));
        }
        window.quit();
    }
}

#[test]
fn stereo_and_a_transparent_background_are_shown_too() {
    let Some(desktop) = Desktop::with(LAVAPIPE) else { return };
    let common = format!("wedge.obj {LAVAPIPE} --size 61x40 --msaa 1");
    let stereo = format!("{common} --stereo side-by-side");
    let window = Window::open(&desktop, &format!("{stereo} --no-panel"));
    window.shows(&format!("{stereo} --size 60x40"));
    window.quit();

    let window = Window::open(&desktop, &format!("{common} --background transparent --no-panel"));
    let picture =
        window.wait_for_picture("a chequer", |it| [it[0], it[12]] == [[0x70; 3], [0x90; 3]]);
    let mut pairs = picture.iter().zip(desktop.render(&common));
    assert!(pairs.all(|(found, opaque)| opaque == [0x60; 3] || *found == opaque));
    window.quit();
}

#[test]
fn the_present_mode_changes_while_running_and_falls_back_to_fifo() {
    for (desktop, backend) in Desktop::each([LAVAPIPE, SWIFTSHADER]) {
        for (presses, wanted) in [("v", "mailbox"), ("v v", "immediate"), ("v v v", "relaxed")] {
            let common = format!("wedge.obj {backend} --size 48x48 --msaa 1");
            let window = Window::open(&desktop, &format!("{common} --no-panel --validate"));
            let before = window.shows(&common);
            window.keys(presses);
            window.wait_for_picture("a notice of the mode", |picture| *picture != before);
            // Every key before this one has had its frame once this has.
            window.xdotool("windowsize ID 200 150");
            window
                .wait_for_picture("a later frame", |picture| picture.get(199) == Some(&before[0]));
            let is_offered = backend == LAVAPIPE || wanted == "mailbox";
            if !is_offered {
                window.says(&format!("no {wanted} mode, so it presents with fifo"));
            }
            assert_eq!(window.quit()["present_mode"], if is_offered { wanted } else { "fifo" });
        }
    }
}

#[test]
fn two_buffers_are_given_where_the_surface_allows() {
    for (desktop, backend) in Desktop::each([LAVAPIPE, SWIFTSHADER]) {
        let flags = "--size 32x32 --buffers 2 --frames 8 --no-panel --validate";
        let summary = desktop.json(&format!("wedge.obj {backend} {flags}"));
        let (images, warnings) = match backend {
            LAVAPIPE => (3, json!(["this surface takes 3 images, not 2"])),
            _ => (2, json!([])),
        };
        assert_eq!(
            (&summary["swapchain_images"], &summary["warnings"]),
            (&json!(images), &warnings)
        );
        assert_eq!((&summary["backend"], &summary["frames"]), (&json!("vulkan"), &json!(8)));
    }
}

#[test]
fn with_no_driver_the_cpu_draws_and_vulkan_says_why_it_cannot() {
    let Some(mut desktop) = Desktop::with(CPU) else { return };
    desktop.hide_drivers();
    let window = Window::open(&desktop, "wedge.obj --size 120x90 --no-panel");
    window.shows("wedge.obj --size 120x90");
    window.xdotool("windowsize ID 70 110");
    window.shows("wedge.obj --size 70x110");
    window.keys("b");
    window.says("carrying on with the CPU");
    let summary = window.quit();
    assert_eq!((&summary["backend"], &summary["swapchain_images"]), (&json!("cpu"), &json!(0)));
    assert!(refusal(&mut desktop.twinframe("--backend vulkan"), 3).contains("driver"));
}

#[test]
fn what_cannot_be_shown_is_refused_in_one_line() {
    let Some(desktop) = Desktop::with(CPU) else { return };
    for line in ["", "view", "wedge.obj", "--json --threads 2 wedge.obj --backend vulkan"] {
        let message = refusal(desktop.twinframe(line).env_remove("DISPLAY"), 3);
        assert!(
            message.contains("no display") && message.contains("twinframe render"),
            "{message}"
        );
    }
    for (line, cause) in [
        ("missing.glb", "missing.glb"),
        ("rendr wedge.obj", "render"),
        ("wedge.obj --camera 3", "camera"),
        ("wedge.obj --size 99999x9", "99999"),
        ("--frames 0", "--frames"),
        ("--buffers 4", "--buffers"),
    ] {
        let message = refusal(&mut desktop.twinframe(line), 2);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn minimising_and_a_change_of_scale_are_survived() {
    let Some(()) = has_tools(&["openbox", "xprop"]) else { return };
    for (desktop, backend) in Desktop::each([LAVAPIPE, CPU]) {
        let mut manager = desktop.command("openbox", "--sm-disable");
        let _manager =
            Process(manager.stderr(Stdio::null()).stdout(Stdio::null()).spawn().unwrap());
        let root = || String::from_utf8(desktop.tool("xprop", "-root")).unwrap();
        poll_until(|| root().contains("_NET_CLIENT_LIST").then_some(())).unwrap();

        let common = format!("wedge.obj {backend}");
        let mut window =
            Window::open(&desktop, &format!("{common} --size 150x60 --no-panel --validate"));
        window.shows(&format!("{common} --size 150x60"));
        window.xdotool("windowminimize --sync ID windowactivate --sync ID");
        window.shows(&format!("{common} --size 150x60"));
        // The scale is the root's, and a desktop's settings daemon would announce the change.
        for place in ["-root".to_owned(), format!("-id {}", window.id)] {
            let change = "-f RESOURCE_MANAGER 8s -set RESOURCE_MANAGER Xft.dpi:192";
            desktop.tool("xprop", &format!("{place} {change}"));
        }
        window.shows(&format!("{common} --size 300x120"));
        // On a busy machine, Openbox can be left with no active window. Once this one has gone,
        // xdotool fails, which does no harm.
        poll_until(|| {
            let close = format!("windowactivate {} sleep 0.1 key alt+F4", window.id);
            desktop.command("xdotool", &close).output().unwrap();
            window.process.0.try_wait().unwrap()
        });
        window.summary();
    }
}

#[test]
fn when_nothing_moves_nothing_is_drawn() {
    for (desktop, backend) in Desktop::each([LAVAPIPE, CPU]) {
        let common = format!("wedge.obj {backend} --size 64x64");
        let window = Window::open(&desktop, &format!("{common} --no-panel"));
        window.shows(&common);
        for step in 0..20 {
            window.point_at([step, step]);
            sleep(Duration::from_millis(20));
        }
        // The window system asks for a frame when the window appears.
        let frames = window.quit()["frames"].as_u64().unwrap();
        assert!(frames <= 3, "{frames} frames");
    }
}

#[test]
fn memory_is_flat_over_two_thousand_frames() {
    for (desktop, backend) in Desktop::each([LAVAPIPE, CPU]) {
        // The panel's graph makes a new mesh for every frame.
        let flags = "--size 96x96 --msaa 1 --frames 2000 --present mailbox";
        let mut window = Window::open(&desktop, &format!("wedge.obj {backend} {flags}"));
        let status = format!("/proc/{}/status", window.process.0.id());
        let mut kibibytes = Vec::<u64>::new();
        while window.process.0.try_wait().unwrap().is_none() {
            let status = std::fs::read_to_string(&status).unwrap_or_default();
            let resident = status.lines().find_map(|line| line.strip_prefix("RssAnon:"));
            kibibytes.extend(
                resident.map(|it| it.trim_end_matches("kB").trim().parse::<u64>().unwrap()),
            );
            sleep(Duration::from_millis(10));
        }
        assert_eq!(window.summary()["frames"], 2000);
        let [middle, late] =
            [kibibytes.len() / 2, kibibytes.len() * 9 / 10].map(|at| kibibytes[at]);
        eprintln!("{middle} KiB half way, {late} KiB near the end");
        assert!(late < middle + 1024, "{middle} KiB grew to {late}");
    }
}
