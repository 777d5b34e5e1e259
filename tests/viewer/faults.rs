//! What real drivers do and software ones never will, played by `mock_driver.c` over lavapipe.

use serde_json::json;

use crate::desktop::*;
use crate::window::Window;

const DEVICE_LOST: i32 = -4;
const SURFACE_LOST: i32 = -1_000_000_000;
const OUT_OF_DATE: i32 = -1_000_001_004;
const SUBOPTIMAL: i32 = 1_000_001_003;
const TIMEOUT: i32 = 2;

const COMMON: &str = "wedge.obj --size 80x60 --msaa 1";

/// Each fault is a call, which of them counting from 1, and what it returns.
fn mocked(faults: &[(&str, u32, i32)]) -> Option<Desktop> {
    has_tools(&["cc"])?;
    let mut desktop = Desktop::with(LAVAPIPE)?;
    desktop.write("mock.c", include_str!("mock_driver.c"));
    desktop.tool("cc", "-shared -fPIC -Wall -Werror mock.c -o mock.so -ldl");
    let driver = json!({ "library_path": desktop.path("mock.so"), "api_version": "1.3.0" });
    desktop
        .write("mock.json", &json!({ "file_format_version": "1.0.0", "ICD": driver }).to_string());
    desktop.use_driver("mock.json");
    let faults = faults.iter().map(|(call, count, code)| format!(" {call}:{count}:{code}"));
    desktop
        .variables
        .extend([("MOCK_REAL", "libvulkan_lvp.so".into()), ("MOCK_FAULTS", faults.collect())]);
    Some(desktop)
}

#[test]
fn a_frame_is_recorded_while_the_last_is_drawn_and_nothing_is_read_back() {
    let Some(desktop) = mocked(&[]) else { return };
    // With the panel, each frame has an upload too.
    desktop.json(&format!("{COMMON} {LAVAPIPE} --frames 30"));
    let calls = desktop.read("calls.txt");
    assert!(!calls.contains("read-back"));
    let frames: Vec<_> = calls.split("present").collect();
    assert_eq!(frames.len(), 31);
    for pair in frames[10..30].windows(2) {
        let fences: Vec<_> = pair[0].lines().filter_map(|it| it.strip_prefix("submit ")).collect();
        assert!(!fences.is_empty() && !pair[1].contains("idle"), "{pair:?}");
        assert!(fences.iter().all(|fence| !pair[1].contains(&format!("wait {fence}"))), "{pair:?}");
    }
}

#[test]
fn a_stale_swapchain_and_a_lost_surface_are_replaced() {
    let faults = [
        ("acquire", 2, OUT_OF_DATE),
        ("acquire", 3, OUT_OF_DATE),
        ("acquire", 6, TIMEOUT),
        ("acquire", 9, SURFACE_LOST),
        ("present", 8, OUT_OF_DATE),
        ("present", 10, SUBOPTIMAL),
        ("present", 12, SURFACE_LOST),
    ];
    let Some(desktop) = mocked(&faults) else { return };
    let summary = desktop.json(&format!("{COMMON} {LAVAPIPE} --frames 20 --validate --no-panel"));
    assert_eq!((&summary["backend"], &summary["warnings"]), (&json!("vulkan"), &json!([])));
    let calls = desktop.read("calls.txt");
    // Only the timeout needs no new swapchain.
    assert_eq!([calls.matches("fault").count(), calls.matches("swapchain").count()], [7, 7]);
}

#[test]
fn a_frame_that_was_out_of_date_is_drawn_again_unasked() {
    let Some(desktop) = mocked(&[1, 2, 3, 4].map(|count| ("acquire", count, OUT_OF_DATE))) else {
        return;
    };
    let window = Window::open(&desktop, &format!("{COMMON} {LAVAPIPE} --no-panel"));
    window.shows(&format!("{COMMON} {LAVAPIPE}"));
    window.quit();
}

#[test]
fn after_the_device_is_lost_the_cpu_carries_on() {
    for call in ["acquire", "submit", "present"] {
        let Some(desktop) = mocked(&[(call, 6, DEVICE_LOST)]) else { return };
        let common = "wedge.obj --size 300x300 --msaa 1";
        let window = Window::open(&desktop, &format!("{common} {LAVAPIPE} --no-panel"));
        window.wait("the loss", || {
            window.keys("Left");
            window.messages().contains("DEVICE_LOST; carrying on with the CPU").then_some(())
        });
        window.keys("Return");
        // The message stays, at the bottom.
        let expected = desktop.render(&format!("{common} {CPU}"));
        let top = ..300 * 200;
        window.wait_for_picture("the CPU's", |it| it[top] == expected[top] && *it != expected);
        assert_eq!(window.quit()["backend"], "cpu");
    }
}

#[test]
fn an_hdr_swapchain_is_taken_where_offered_and_gets_the_right_signal() {
    // sRGB's #808080 is 0.2159 of a white of 203 cd/m². That is 0.4280 in PQ, and 0.5477 in scRGB.
    for (name, format, grey) in [("hdr10", "64 1000104008", 109), ("scrgb", "97 1000104002", 140)] {
        let Some(mut desktop) = mocked(&[]) else { return };
        desktop.variables.push(("MOCK_FORMAT", format.into()));
        let flags = format!("{COMMON} {LAVAPIPE} --background #808080 --no-panel");
        let window = Window::open(&desktop, &flags);
        let is_grey = |picture: &Picture| picture[0].iter().all(|code| code.abs_diff(grey) <= 1);
        let direct = window.wait_for_picture(name, is_grey);
        // The CPU's picture is 8-bit sRGB, and goes through the overlay pass.
        window.keys("b n");
        window.wait_for_picture(name, |picture| is_grey(picture) && *picture != direct);
        assert_eq!(window.quit()["color_space"], name);
        assert_eq!(desktop.json(&format!("{flags} --sdr --frames 1"))["color_space"], "srgb");
    }
}
