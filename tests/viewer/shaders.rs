//! Custom shaders that are saved while the window is open.

use crate::desktop::*;
use crate::window::Window;

fn shader(body: &str) -> String {
    let head = "#version 450\n#include \"twinframe.glsl\"\n#include \"tint.glsl\"\n";
    format!("{head}layout(location = 0) out vec4 result;\nvoid main() {{ {body} }}\n")
}

#[test]
fn a_saved_shader_is_shown_and_a_bad_one_keeps_the_last_good() {
    for (desktop, backend) in Desktop::each([LAVAPIPE, CPU]) {
        let common = format!("wedge.obj --size 300x300 --msaa 1 --shader custom.frag {backend}");
        desktop.write("tint.glsl", "const vec4 TINT = vec4(1, 0, 0, 1);\n");
        desktop.write("custom.frag", &shader("result = TINT;"));
        let window = Window::open(&desktop, &format!("{common} --no-panel --validate"));
        let red = window.shows(&common);
        desktop.write("tint.glsl", "const vec4 TINT = vec4(0, 0.5, 0, 1);\n");
        let green = window.shows(&common);
        let top = ..300 * 160;
        assert!(green[top] != red[top]);

        let endless = "result = vec4(0); while (result.x >= frame.time) result.x += 1.0;";
        for (body, error) in [("result = TYPO;", "custom.frag:5"), (endless, "does not end")] {
            desktop.write("custom.frag", &shader(body));
            window.says(error);
            window.wait_for_picture("the reason", |it| it[top] == green[top] && *it != green);
        }
        desktop.write("custom.frag", &shader("result = TINT.rbga;"));
        assert!(window.shows(&common) != green);
        window.quit();
    }
}

#[test]
fn space_starts_the_clock_of_a_shader_in_a_still_scene() {
    let Some(desktop) = Desktop::with(CPU) else { return };
    let common = "wedge.obj --size 200x200 --shader custom.frag";
    desktop.write("tint.glsl", "\n");
    desktop.write("custom.frag", &shader("result = vec4(vec3(step(0.1, frame.time)), 1);"));
    let window = Window::open(&desktop, &format!("{common} --no-panel"));
    let dark = window.shows(common);
    window.keys("space");
    let lit = window.wait_for_picture("a later time", |it| *it != dark);
    assert!(lit[200 * 100 + 100] > dark[200 * 100 + 100]);
    window.quit();
}
