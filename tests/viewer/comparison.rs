//! Both back ends in one window, and the ray tracer.

use crate::desktop::*;
use crate::window::Window;

const WIDTH: usize = 240;
/// Of the built-in scene, whose textures the back ends filter a little differently.
const COMMON: &str = "--size 240x160 --msaa 1 --fov 30 --device llvmpipe";

fn both_pictures(desktop: &Desktop) -> [Picture; 2] {
    let pictures = ["vulkan", "cpu"].map(|it| desktop.render(&format!("{COMMON} --backend {it}")));
    assert!(pictures[0] != pictures[1]);
    pictures
}

#[test]
fn a_key_switches_back_end_whichever_the_window_started_on() {
    let Some(desktop) = Desktop::with(LAVAPIPE) else { return };
    let [vulkan, cpu] = both_pictures(&desktop);
    for order in [[("vulkan", &vulkan), ("cpu", &cpu)], [("cpu", &cpu), ("vulkan", &vulkan)]] {
        let flags = format!("{COMMON} --backend {} --no-panel --validate", order[0].0);
        let window = Window::open(&desktop, &flags);
        for (name, expected) in order {
            window.is_titled(&format!("({name})"));
            window.wait_for_picture(name, |picture| picture == expected);
            window.keys("b");
        }
        assert_eq!(window.quit()["backend"], order[0].0);
    }
}

#[test]
fn the_split_the_heat_map_and_the_magnifier_show_both_pictures() {
    let Some(desktop) = Desktop::with(LAVAPIPE) else { return };
    let [vulkan, cpu] = both_pictures(&desktop);
    let window = Window::open(&desktop, &format!("{COMMON} --no-panel --validate"));
    // Labels lie above these rows.
    let below_labels = || WIDTH * 64..vulkan.len();
    let is_split_at = |divider: usize, picture: &Picture| {
        let clear_of_line = below_labels().filter(|at| (at % WIDTH).abs_diff(divider) > 10);
        picture[WIDTH * 150 + divider] == [255; 3] && { clear_of_line }
            .all(|at| picture[at] == if at % WIDTH < divider { vulkan[at] } else { cpu[at] })
    };
    window.keys("c");
    window.wait_for_picture("the split", |picture| is_split_at(120, picture));
    window.point_at([120, 100]);
    window.xdotool("sleep 0.2 mousedown 1 sleep 0.2");
    window.point_at([60, 100]);
    window.wait_for_picture("the dragged split", |picture| is_split_at(60, picture));
    window.xdotool("mouseup 1");

    window.keys("c");
    window.wait_for_picture("the heat map", |picture| {
        below_labels().all(|at| (picture[at] == [0, 0, 4]) == (vulkan[at] == cpu[at]))
    });
    window.keys("c");
    window.wait_for_picture("one back end", |picture| *picture == vulkan);

    // In the magnifier, the pixel under the cursor becomes a run of eleven.
    let runs = |picture: &Picture, color| {
        picture.chunk_by(|a, b| a == b).filter(|run| run.len() == 11 && run[0] == color).count()
    };
    let under_cursor = vulkan[WIDTH * 70 + 120];
    window.point_at([120, 70]);
    window.keys("m");
    window.wait_for_picture("the magnifier", |it| {
        runs(it, under_cursor) >= runs(&vulkan, under_cursor) + 8
    });
    window.quit();
}

#[test]
fn a_key_refines_the_picture_to_the_ray_tracers() {
    let Some(desktop) = Desktop::with(CPU) else { return };
    let common = "wedge.obj --size 64x48 --samples 4 --sun 1,2,1";
    let window = Window::open(&desktop, &format!("{common} --no-panel"));
    let rasterised = window.shows(common);
    window.keys("t");
    assert!(window.shows(&format!("{common} --backend trace")) != rasterised);
    window.is_titled("(traced)");
    window.keys("n");
    window.shows(&format!("{common} --backend trace --pass albedo"));
    window.keys("n n n n t");
    window.shows(common);
    window.quit();
}

#[test]
fn a_long_trace_shows_better_and_better_pictures_and_can_be_left() {
    let Some(desktop) = Desktop::with(CPU) else { return };
    let common = "wedge.obj --size 24x16 --sun 1,2,1";
    let rasterised = desktop.render(common);
    let window =
        Window::open(&desktop, &format!("{common} --backend trace --samples 1000000 --no-panel"));
    let is_traced = |picture: &Picture| picture[0] == rasterised[0] && *picture != rasterised;
    let first = window.wait_for_picture("a traced picture", is_traced);
    window.wait_for_picture("a better one", |picture| is_traced(picture) && *picture != first);
    window.is_titled("(tracing)");
    assert_eq!(window.quit()["backend"], "trace");
}
