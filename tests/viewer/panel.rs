//! The panel, animation, and a scene file's own settings.

use crate::desktop::*;
use crate::window::Window;

const SLIDING_BOX: &str = r##"version = 1
[render]
size = [90, 60]
background = "#204060"
shading = "toon"
[camera]
eye = [1, 2, 5]
target = [0, 0, 0]
[[nodes]]
shape = "box"
keyframes = [{ time = 0, translate = [-1, 0, 0] }, { time = 2, translate = [1, 0, 0] }]
"##;

#[test]
fn both_back_ends_draw_the_same_overlay() {
    let pictures = Desktop::each([LAVAPIPE, CPU]).map(|(desktop, backend)| {
        let flags = "--size 400x200 --msaa 1 --background #ff0000 --no-panel --validate";
        let window = Window::open(&desktop, &format!("wedge.obj {backend} {flags}"));
        window.keys("F1");
        let white =
            |picture: &Picture| picture.iter().filter(|it| it[2] > 200 && it[0] > 200).count();
        let mut last = window.wait_for_picture("the keys", |picture| white(picture) > 200);
        let settled = window.wait("a steady picture", || {
            window.xdotool("sleep 0.3");
            (std::mem::replace(&mut last, window.picture()) == last).then(|| last.clone())
        });
        // The list is longer than the window, and is cut off at its own edge.
        assert!(settled[400 * 198..].iter().all(|pixel| pixel[2] < 200));
        window.quit();
        settled
    });
    if let [vulkan, cpu] = &pictures.collect::<Vec<_>>()[..] {
        let codes = vulkan.as_flattened().iter().zip(cpu.as_flattened());
        let differing = codes.filter(|(a, b)| a.abs_diff(**b) > 2).count();
        assert!(differing < vulkan.len() / 100, "{differing} channels differ");
    }
}

#[test]
fn a_click_in_the_panel_changes_its_setting_and_nothing_else() {
    const WIDTH: usize = 480;
    // Where the sections' titles are, from Camera to Ray tracer, and how far apart rows are.
    let (first_title, row) = (312, 24);
    let Some(desktop) = Desktop::with(CPU) else { return };
    // Several of these lie outside their sliders' ranges.
    let shot = "wedge.obj --size 480x520 --msaa 1 --exposure -9 --ambient 90 --env none";
    let window = Window::open(&desktop, shot);
    let beside_panel = |picture: &Picture| -> Picture {
        picture.chunks(WIDTH).flat_map(|row| row[330..].to_vec()).collect()
    };
    let click = |x: usize, y: usize| {
        let below = |picture: &Picture| picture[WIDTH * (y + 10)..].to_vec();
        let before = below(&window.picture());
        window.point_at([x, y]);
        window.xdotool("click 1");
        window.wait_for_picture("the click's effect", |picture| below(picture) != before);
    };
    let dark = beside_panel(&desktop.render(shot));
    window.wait_for_picture("the panel", |it| {
        it[WIDTH * 330 + 250] == [27; 3] && beside_panel(it) == dark
    });
    (2..7).rev().for_each(|section| click(55, first_title + section * row));
    // The sun is the third row of Light.
    click(119, first_title + 5 * row);
    let lit = beside_panel(&desktop.render(&format!("{shot} --sun 0.4,0.8,0.5")));
    assert!(lit != dark);
    window.wait_for_picture("the sun", |picture| beside_panel(picture) == lit);
    window.quit();
}

#[test]
fn a_scene_file_sets_the_window_up_and_its_animation_plays() {
    for (desktop, backend) in Desktop::each([LAVAPIPE, CPU]) {
        desktop.write("box.toml", SLIDING_BOX);
        let shot = format!("box.toml {backend} --msaa 1");
        let window = Window::open(&desktop, &format!("{shot} --no-panel --validate"));
        assert_eq!(window.shows(&shot).len(), 90 * 60);
        desktop
            .write("box.toml", &SLIDING_BOX.replace("#204060", "#604020").replace("2, 5", "1, 4"));
        let at_rest = window.shows(&shot);
        window.keys("space");
        let moved = window.wait_for_picture("movement", |picture| *picture != at_rest);
        window.wait_for_picture("more", |picture| *picture != at_rest && *picture != moved);
        window.keys("space");
        let view = window.view();
        assert!(view.contains("--time"), "{view}");
        let expected = desktop.render(&format!("{shot} {view}"));
        window.keys("F2");
        window.says("wrote box-1.png");
        assert!(desktop.picture("box-1.png") == expected);
        window.quit();
    }
}
