//! Files that are dropped, typed, changed and saved while the window is open.

use twinframe::{Image, Pixels};

use crate::desktop::*;
use crate::drop::drop_file;
use crate::window::Window;

const SIZE: &str = "--size 300x300 --msaa 1";

#[test]
fn a_dropped_model_or_panorama_is_shown_and_a_bad_one_keeps_the_scene() {
    for (desktop, backend) in Desktop::each([LAVAPIPE, CPU]) {
        let flags = format!("{SIZE} {backend}");
        desktop.write("square.obj", SQUARE);
        desktop.write("broken.gltf", "{ \"asset\": ");
        let sky = Image::from_pixels(8, 4, Pixels::Linear(vec![[1.0, 0.2, 0.1, 1.0]; 32]));
        sky.unwrap().save(desktop.path("sky.hdr")).unwrap();

        // The first model's camera is not the next one's.
        let first = format!("wedge.obj {flags} --eye 0,0,50 --target 0,0,0");
        let window = Window::open(&desktop, &format!("{first} --no-panel --validate"));
        let wedge = window.shows(&first);
        drop_file(&window, "broken.gltf");
        window.says("broken.gltf");
        let top = ..300 * 200;
        window.wait_for_picture("the reason", |it| it[top] == wedge[top] && *it != wedge);
        drop_file(&window, "square.obj");
        window.shows(&format!("square.obj {flags}"));
        window.is_titled("square.obj");
        drop_file(&window, "sky.hdr");
        window.shows(&format!("square.obj {flags} --env sky.hdr"));
        window.quit();
    }
}

#[test]
fn a_model_is_read_again_when_it_or_its_materials_change() {
    let Some(desktop) = Desktop::with(CPU) else { return };
    let common = format!("model.obj {SIZE}");
    let painted = format!("mtllib paint.mtl\nusemtl paint\n{SQUARE}");
    desktop.write("model.obj", &painted);
    desktop.write("paint.mtl", "newmtl paint\nKd 1 0 0\n");
    let window = Window::open(&desktop, &format!("{common} --no-panel"));
    let red = window.shows(&common);
    desktop.write("paint.mtl", "newmtl paint\nKd 0 0.5 0\n");
    assert!(window.shows(&common) != red);

    // The user's view outlasts a save that is broken, and the one that mends it.
    window.keys("3");
    let view = window.view();
    desktop.write("model.obj", "v 0 0 0\nf 1 2 9\n");
    window.says("model.obj");
    desktop.write("model.obj", WEDGE);
    window.shows(&format!("model.obj --msaa 1 {view}"));
    window.quit();
}

#[test]
fn a_typed_path_opens_and_a_screenshot_leaves_out_the_panel() {
    let Some(desktop) = Desktop::with(CPU) else { return };
    desktop.write("square.obj", SQUARE);
    let window = Window::open(&desktop, &format!("wedge.obj {SIZE} --no-panel"));
    let wedge = window.shows(&format!("wedge.obj {SIZE}"));
    window.keys("o");
    window.wait_for_picture("the question", |picture| *picture != wedge);
    // Several of these letters are keys too.
    window.xdotool("type square.obj");
    window.keys("Return");
    let square = window.shows(&format!("square.obj {SIZE}"));
    window.keys("h F2 F2");
    window.says("wrote square-2.png");
    assert!(desktop.picture("square-1.png") == square);
    window.quit();
}
