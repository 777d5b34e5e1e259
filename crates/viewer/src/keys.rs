//! What each key does. The help in the window is made from the same tables.

use glam::DVec3;
use winit::keyboard::{Key, KeyCode, NamedKey};

use super::camera::StandardView;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    ResetCamera,
    LookFrom(StandardView),
    ToggleOrthographic,
    ToggleFlying,
    NextHandle,
    PrintView,
    SwitchBackend,
    NextComparison,
    ToggleMagnifier,
    ToggleTracing,
    NextPass,
    NextPresentMode,
    TogglePlaying,
    OpenFile,
    TogglePanel,
    ToggleHelp,
    Screenshot,
    Reload,
    Capture,
    ToggleFullScreen,
    Quit,
}

/// Keys that act once, by their labels.
pub const SHORTCUTS: &[(&str, Action, &str)] = &[
    ("Enter", Action::ResetCamera, "reset the camera"),
    ("1", Action::LookFrom(StandardView::Front), "front view"),
    ("3", Action::LookFrom(StandardView::Right), "side view"),
    ("7", Action::LookFrom(StandardView::Top), "top view"),
    ("9", Action::LookFrom(StandardView::Isometric), "isometric view"),
    ("5", Action::ToggleOrthographic, "orthographic or perspective"),
    ("F", Action::ToggleFlying, "fly or orbit"),
    ("G", Action::NextHandle, "X, Y and Z move the eye, the target or up"),
    ("P", Action::PrintView, "print the view as flags for render"),
    ("B", Action::SwitchBackend, "switch back end"),
    ("C", Action::NextComparison, "split view, difference, or one back end"),
    ("M", Action::ToggleMagnifier, "magnifier"),
    ("T", Action::ToggleTracing, "refine with the ray tracer"),
    ("N", Action::NextPass, "next pass"),
    ("V", Action::NextPresentMode, "next present mode"),
    ("Space", Action::TogglePlaying, "play or pause"),
    ("O", Action::OpenFile, "open a model or a panorama"),
    ("H", Action::TogglePanel, "hide or show the panel"),
    ("F1", Action::ToggleHelp, "these keys"),
    ("F2", Action::Screenshot, "save a screenshot"),
    ("F5", Action::Reload, "read the file again"),
    ("F9", Action::Capture, "capture the next frame with RenderDoc"),
    ("F11", Action::ToggleFullScreen, "full screen"),
    ("Escape", Action::Quit, "quit"),
];

/// What [`motion`] and the mouse do.
pub const NAVIGATION: &[(&str, &str)] = &[
    ("Click", "the pixel's triangle and values, on both back ends"),
    ("Drag", "orbit; in flight, look around"),
    ("Right drag", "pan; so do middle drag and Shift+drag"),
    ("Wheel", "zoom; in flight, go forward"),
    ("Arrows", "orbit; in flight, pitch and yaw"),
    ("W, S", "zoom; in flight, go forward and back"),
    ("A, D", "slide left and right"),
    ("PgUp, PgDn", "slide up and down"),
    ("Q, E", "roll"),
    ("X, Y, Z", "move along that axis; back with Shift"),
];

/// What a key does for as long as it is held.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    /// Right, up and back in the view.
    Translate(DVec3),
    /// Pitch, yaw and roll.
    Rotate(DVec3),
    /// Along one of the world's axes.
    Nudge(DVec3),
}

pub fn action(key: &Key, code: KeyCode) -> Option<Action> {
    let name = match (key, code) {
        // Some layouts need Shift for digits, and the number pad needs Num Lock.
        (_, KeyCode::Digit1 | KeyCode::Numpad1) => "1".to_owned(),
        (_, KeyCode::Digit3 | KeyCode::Numpad3) => "3".to_owned(),
        (_, KeyCode::Digit5 | KeyCode::Numpad5) => "5".to_owned(),
        (_, KeyCode::Digit7 | KeyCode::Numpad7) => "7".to_owned(),
        (_, KeyCode::Digit9 | KeyCode::Numpad9) => "9".to_owned(),
        (Key::Character(text), _) => text.to_uppercase(),
        (Key::Named(named), _) => format!("{named:?}"),
        _ => return None,
    };
    SHORTCUTS.iter().find(|(known, ..)| *known == name).map(|&(_, action, _)| action)
}

pub fn motion(key: &Key, is_shifted: bool) -> Option<Motion> {
    let sign = if is_shifted { -1.0 } else { 1.0 };
    Some(match key {
        Key::Named(NamedKey::ArrowUp) => Motion::Rotate(DVec3::X),
        Key::Named(NamedKey::ArrowDown) => Motion::Rotate(DVec3::NEG_X),
        Key::Named(NamedKey::ArrowLeft) => Motion::Rotate(DVec3::Y),
        Key::Named(NamedKey::ArrowRight) => Motion::Rotate(DVec3::NEG_Y),
        Key::Named(NamedKey::PageUp) => Motion::Translate(DVec3::Y),
        Key::Named(NamedKey::PageDown) => Motion::Translate(DVec3::NEG_Y),
        Key::Character(text) => match text.to_uppercase().as_str() {
            "W" => Motion::Translate(DVec3::NEG_Z),
            "S" => Motion::Translate(DVec3::Z),
            "A" => Motion::Translate(DVec3::NEG_X),
            "D" => Motion::Translate(DVec3::X),
            "Q" => Motion::Rotate(DVec3::Z),
            "E" => Motion::Rotate(DVec3::NEG_Z),
            "X" => Motion::Nudge(DVec3::X * sign),
            "Y" => Motion::Nudge(DVec3::Y * sign),
            "Z" => Motion::Nudge(DVec3::Z * sign),
            _ => return None,
        },
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_key_as_the_window_does() {
        let manual = include_str!("../../../docs/viewer.md");
        let presses = SHORTCUTS.iter().map(|&(key, _, effect)| (key, effect));
        for (key, effect) in presses.chain(NAVIGATION.iter().copied()) {
            assert!(manual.contains(&format!("| {key} | {effect} |")), "{key}: {effect}");
        }
    }
}
