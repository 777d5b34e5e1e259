//! RenderDoc captures, opened by RenderDoc's own tool.

use crate::desktop::*;
use crate::window::Window;

const COMMON: &str = "wedge.obj --size 64x64 --device llvmpipe";

fn desktop() -> Option<Desktop> {
    has_tools(&["renderdoccmd"]).and_then(|()| Desktop::with(LAVAPIPE))
}

/// Checks that a capture holds the scene's draw and our names, and returns its passes' labels.
#[track_caller]
fn labels(desktop: &Desktop, capture: &str) -> Vec<String> {
    desktop.tool("renderdoccmd", &format!("convert -f {capture} -o calls.xml -c xml"));
    let calls = desktop.read("calls.xml");
    for text in ["vkCmdDrawIndexed", ">depth<", ">instances and uniforms<", " indices<"] {
        assert!(calls.contains(text), "{capture} lacks {text}");
    }
    let label = |rest: &str| Some(rest.split_once('>')?.1.split_once('<')?.0.to_owned());
    calls.split("name=\"pLabelName\"").skip(1).filter_map(label).collect()
}

#[test]
fn render_captures_its_frame_with_no_display_and_no_launcher() {
    let Some(desktop) = desktop() else { return };
    let mut render =
        desktop.twinframe(&format!("render {COMMON} --capture frame.rdc -o frame.png"));
    assert!(render.env_remove("DISPLAY").output().unwrap().status.success());
    assert_eq!(labels(&desktop, "frame.rdc"), ["scene", "display"]);
    assert!(desktop.picture("frame.png") == desktop.render(COMMON));
}

#[test]
fn the_window_captures_its_first_frame_and_the_next_after_a_key() {
    let Some(desktop) = desktop() else { return };
    let window = Window::open(&desktop, &format!("{COMMON} --capture frame.rdc"));
    window.says("wrote frame.rdc");
    window.keys("F9");
    window.says("wrote frame-1.rdc");
    window.quit();
    assert!(labels(&desktop, "frame.rdc").contains(&"present".to_owned()));
    assert_eq!(labels(&desktop, "frame-1.rdc"), ["scene", "display", "overlay", "present"]);
}

#[test]
fn the_key_works_without_the_flag() {
    let Some(desktop) = desktop() else { return };
    let window = Window::open(&desktop, COMMON);
    window.keys("F9");
    window.says("wrote wedge-1.rdc");
    window.quit();
    assert_eq!(labels(&desktop, "wedge-1.rdc"), ["scene", "display"]);
}

#[test]
fn without_renderdoc_the_message_says_what_to_install() {
    let Some(mut desktop) = Desktop::with(LAVAPIPE) else { return };
    // The loader finds layers under the data folders, and drivers by a variable of their own.
    let nowhere = desktop.path("nowhere").display().to_string();
    let folders = ["XDG_DATA_DIRS", "XDG_DATA_HOME", "XDG_CONFIG_DIRS"];
    desktop.variables.extend(folders.map(|name| (name, nowhere.clone())));
    for command in ["render", "view"] {
        let message =
            refusal(&mut desktop.twinframe(&format!("{command} {COMMON} --capture a.rdc")), 3);
        assert!(message.contains("install") && message.contains("librenderdoc"), "{message}");
    }
    let window = Window::open(&desktop, COMMON);
    window.keys("F9");
    window.says("a capture needs RenderDoc");
    window.quit();
}

#[test]
fn a_capture_cannot_replace_a_model_or_go_nowhere() {
    let Some(desktop) = Desktop::with(CPU) else { return };
    for (file, cause) in [("wedge.obj", ".rdc"), ("missing/frame.rdc", "no folder")] {
        let message = refusal(&mut desktop.twinframe(&format!("render --capture {file}")), 2);
        assert!(message.contains(cause), "{message}");
    }
}
