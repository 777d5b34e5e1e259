//! What each window event means to the app.

use glam::DVec2;
use twinframe_base::Result;
use winit::event::{ElementState, KeyEvent, WindowEvent};
use winit::keyboard::{KeyCode, PhysicalKey};

use super::App;
use crate::keys;

impl App {
    pub fn handle_event(&mut self, event: WindowEvent) -> Result<()> {
        if event == WindowEvent::RedrawRequested {
            return self.redraw();
        }
        _ = self.gui.input.on_window_event(&self.window, &event);
        self.pacing.needs_update = true;
        let is_over_gui = self.input.cursor.is_some_and(|cursor| self.gui.covers(cursor));
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.is_done = true,
            WindowEvent::Occluded(is_hidden) => self.set_hidden(is_hidden),
            WindowEvent::DroppedFile(path) => self.open(path),
            WindowEvent::ModifiersChanged(modifiers) => self.input.modifiers = modifiers.state(),
            WindowEvent::Focused(false) => self.input.release_all(),
            WindowEvent::KeyboardInput { event, is_synthetic, .. } => self.key(event, is_synthetic),
            WindowEvent::CursorMoved { position, .. } => {
                self.input.move_cursor(DVec2::new(position.x, position.y), &mut self.state)
            }
            WindowEvent::CursorLeft { .. } if self.input.drag.is_none() => self.input.cursor = None,
            WindowEvent::MouseInput { state: ElementState::Released, button, .. } => {
                if let Some(cursor) = self.input.release_button(button) {
                    // A pick is of one picture, so it stops any animation.
                    (self.state.playback.is_playing, self.clicked) =
                        (false, Some(cursor.as_uvec2()));
                }
            }
            WindowEvent::MouseInput { button, .. } if !is_over_gui => {
                self.input.press_button(button)
            }
            WindowEvent::MouseWheel { delta, .. } if !is_over_gui => {
                self.input.scroll(delta, &mut self.state)
            }
            WindowEvent::PinchGesture { delta, .. } if delta.is_finite() => {
                self.state.move_camera(|pose| pose.zoom(libm::exp(delta)))
            }
            _ => {}
        }
        Ok(())
    }

    /// A synthetic press is of a key that was already down when the window got the keyboard.
    fn key(&mut self, event: KeyEvent, is_synthetic: bool) {
        let KeyEvent { logical_key: key, physical_key, state, repeat, .. } = event;
        let code = if let PhysicalKey::Code(code) = physical_key { code } else { KeyCode::Fn };
        let modifiers = self.input.modifiers;
        if state == ElementState::Released {
            return self.input.held.retain(|held| held.0 != code);
        }
        let has_modifier = modifiers.control_key() || modifiers.alt_key() || modifiers.super_key();
        let is_typing = self.gui.wants_keys() || self.controls.has_file_prompt;
        if is_synthetic || repeat || has_modifier || is_typing {
            return;
        }
        if let Some(action) = keys::action(&key, code) {
            self.perform(action);
        } else if let Some(motion) = keys::motion(&key, modifiers.shift_key()) {
            self.input.press_key(code, motion, &mut self.state);
        }
    }
}
