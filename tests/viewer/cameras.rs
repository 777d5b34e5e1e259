//! The mouse and the camera's keys.

use glam::DVec3;

use crate::desktop::*;
use crate::window::Window;

const COMMON: &str = "wedge.obj --size 600x300 --msaa 1 --eye 0,0,8 --target 0,0,0";

/// The eye, the target and the up direction.
fn vectors(window: &Window) -> [DVec3; 3] {
    let flags = window.view();
    ["--eye", "--target", "--up"].map(|flag| {
        let text = flags.split(' ').skip_while(|word| *word != flag).nth(1).unwrap();
        DVec3::from_slice(&text.split(',').map(|it| it.parse().unwrap()).collect::<Vec<_>>())
    })
}

#[track_caller]
fn assert_near(found: DVec3, expected: DVec3) {
    assert!(found.distance(expected) < 1e-3, "found {found}, expected {expected}");
}

#[test]
fn the_mouse_orbits_pans_and_zooms_and_the_printed_flags_render_that_view() {
    let Some(desktop) = Desktop::with(CPU) else { return };
    let window = Window::open(&desktop, &format!("{COMMON} --no-panel"));
    let home = window.shows(COMMON);
    // Half the picture's height is a quarter turn.
    window.drag(1, [250, 100], [100, 100]);
    assert_near(vectors(&window)[0], DVec3::X * 8.0);
    window.xdotool("click 4");
    let distance = vectors(&window)[0].x;
    assert!(distance < 7.0, "{distance}");
    window.drag(3, [100, 100], [100, 130]);
    let height = 2.0 * distance * libm::tan(22.5_f64.to_radians());
    assert_near(vectors(&window)[1], DVec3::Y * height / 10.0);

    window.drag(1, [100, 100], [137, 121]);
    window.shows(&format!("wedge.obj --msaa 1 {}", window.view()));
    window.keys("Return");
    window.wait_for_picture("the first view", |picture| *picture == home);
    window.quit();
}

#[test]
fn the_digits_give_the_standard_views() {
    let Some(desktop) = Desktop::with(CPU) else { return };
    let window = Window::open(&desktop, &format!("{COMMON} --no-panel"));
    for (key, back) in [("1", DVec3::Z), ("3", DVec3::X), ("7", DVec3::Y), ("KP_9", DVec3::ONE)] {
        window.keys(key);
        let [eye, target, _] = vectors(&window);
        assert_near((eye - target).normalize(), back.normalize());
        assert_near(target, DVec3::X / 2.0);
    }
    window.keys("5");
    assert!(window.view().contains("--ortho"));
    window.keys("5");
    assert!(window.view().contains("--fov 45 "));
    window.quit();
}

#[test]
fn flight_follows_the_view_and_x_y_and_z_move_one_vector() {
    let Some(desktop) = Desktop::with(CPU) else { return };
    let window = Window::open(&desktop, &format!("{COMMON} --no-panel"));
    window.keys("f q Up Left");
    let [eye, target, up] = vectors(&window);
    assert_near(eye, DVec3::Z * 8.0);
    assert!(target.x < 0.0 && target.y > 0.0 && up.x < 0.0, "{target} {up}");
    window.xdotool("keydown w sleep 0.3 keyup w");
    let flown = vectors(&window)[0] - eye;
    assert_near(flown.normalize(), (target - eye).normalize());

    window.keys("Return x");
    let [eye, target, _] = vectors(&window);
    assert!(eye.x > 0.0 && (eye.y, eye.z, target) == (0.0, 8.0, DVec3::ZERO), "{eye} {target}");
    window.keys("g shift+y");
    let [same_eye, target, _] = vectors(&window);
    assert!(same_eye == eye && target.y < 0.0 && target.x == 0.0, "{same_eye} {target}");
    window.keys("Return g x");
    assert!(vectors(&window)[2].x > 0.0);
    window.quit();
}
