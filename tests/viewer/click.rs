//! A click asks about a pixel.

use crate::desktop::*;
use crate::window::Window;

const COMMON: &str = "wedge.obj --size 600x400 --eye 3,2,6 --target 0,0,0";

/// The lines about a pixel.
fn answer(text: &str, [x, y]: [usize; 2]) -> Option<Vec<&str>> {
    let lines = text.lines().skip_while(|line| !line.starts_with(&format!("pixel {x},{y}")));
    Some(lines.take(10).collect::<Vec<_>>())
        .filter(|lines| lines.len() == 10 && text.ends_with('\n'))
}

#[test]
fn a_click_tells_what_compare_does_and_a_drag_does_not() {
    let Some(desktop) = Desktop::with(LAVAPIPE) else { return };
    let common = format!("{COMMON} {LAVAPIPE}");
    let window = Window::open(&desktop, &format!("{common} --no-panel --validate"));
    let plain = window.shows(&common);

    // The mouse slips by a pixel, which must not turn the camera.
    window.drag(1, [300, 180], [301, 180]);
    window.wait("the answer", || answer(&window.messages(), [300, 180]).map(|_| ()));
    let line = format!("compare {COMMON} --device llvmpipe --strict --pixel 300,180");
    let compared = String::from_utf8(desktop.twinframe(&line).output().unwrap().stdout).unwrap();
    assert!(compared.contains("3 of primitive 0"), "{compared}");
    assert_eq!(answer(&window.messages(), [300, 180]), answer(&compared, [300, 180]));
    let (top, bottom) = (..600 * 160, 600 * 300..);
    window.wait_for_picture("the table", |it| {
        it[top] == plain[top] && it[bottom.clone()] != plain[bottom.clone()]
    });

    // A drag that ends where it began is still one, and takes the table down.
    window.point_at([100, 50]);
    window.xdotool(
        "mousedown 1 mousemove_relative 40 0 mousemove_relative -- -40 0 mouseup 1 click 3",
    );
    window.shows(&format!("wedge.obj {LAVAPIPE} {}", window.view()));
    assert_eq!(window.messages().matches("pixel ").count(), 1);
    window.quit();
}

#[test]
fn with_no_driver_a_click_gives_the_cpus_values_alone() {
    let Some(mut desktop) = Desktop::with(CPU) else { return };
    desktop.hide_drivers();
    let window = Window::open(&desktop, &format!("{COMMON} --no-panel"));
    let [red, green, blue] = window.shows(COMMON)[600 * 180 + 300];
    window.drag(1, [300, 180], [300, 180]);
    let words = window.wait("the answer", || {
        let lines = answer(&window.messages(), [300, 180])?.join(" ");
        Some(lines.split_whitespace().collect::<Vec<_>>().join(" "))
    });
    assert!(words.contains("no Vulkan device to compare cpu node 0"), "{words}");
    assert!(words.contains("triangle 3 of primitive 0 depth"), "{words}");
    assert!(words.contains(&format!("codes {red} {green} {blue} 255 linear")), "{words}");
    window.quit();
}
