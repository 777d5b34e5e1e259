//! Turns the mouse and held keys into moves of the camera, and tells a click from a drag.
//!
//! These come straight from the window's events, and not from the panel's once-a-frame summary, so
//! a drag or a tap that begins and ends within one slow frame still counts.

use std::f64::consts::PI;
use std::time::{Duration, Instant};

use glam::{DVec2, DVec3};
use winit::event::{MouseButton, MouseScrollDelta};
use winit::keyboard::{KeyCode, ModifiersState};

use super::camera::Handle;
use super::keys::Motion;
use super::state::ViewState;

/// A key press counts as held for at least this long.
const TAP: Duration = Duration::from_millis(50);
/// In radians a second.
const TURN_RATE: f64 = 1.2;
/// For each notch of the wheel.
const ZOOM_STEP: f64 = 1.15;
const PIXELS_PER_NOTCH: f64 = 50.0;
/// How far the mouse may move during a click, in pixels.
const CLICK_SLOP: f64 = 3.0;

#[derive(Default)]
pub struct Input {
    /// In pixels, while it is over the window or dragging.
    pub cursor: Option<DVec2>,
    pub modifiers: ModifiersState,
    pub is_flying: bool,
    pub handle: Handle,
    pub drag: Option<MouseButton>,
    /// Where the left button went down, until the mouse leaves that place.
    click: Option<DVec2>,
    /// The held keys, each with the time up to which it has been applied.
    pub held: Vec<(KeyCode, Motion, Instant)>,
}

impl Input {
    pub fn press_button(&mut self, button: MouseButton) {
        self.click = self.cursor.filter(|_| button == MouseButton::Left && self.drag.is_none());
        self.drag.get_or_insert(button);
    }

    /// Returns the position of a click, if this ends one.
    pub fn release_button(&mut self, button: MouseButton) -> Option<DVec2> {
        self.drag.take_if(|dragging| *dragging == button).and(self.click.take())
    }

    pub fn move_cursor(&mut self, to: DVec2, state: &mut ViewState) {
        let (Some(from), Some(button)) = (self.cursor.replace(to), self.drag) else { return };
        if self.click.is_some_and(|pressed| pressed.distance(to) <= CLICK_SLOP) {
            return;
        }
        let from = self.click.take().unwrap_or(from);
        // The scene follows the mouse, so the camera goes against it.
        let offset = (to - from) * DVec2::new(-1.0, 1.0) / f64::from(state.settings.height);
        if offset == DVec2::ZERO {
            return;
        }
        state.move_camera(|pose| match button {
            MouseButton::Left if self.modifiers.shift_key() => pose.pan(offset),
            MouseButton::Left if self.is_flying => {
                pose.turn(DVec3::new(-offset.y, offset.x, 0.0) * pose.fov)
            }
            MouseButton::Left => pose.orbit(offset * PI),
            _ => pose.pan(offset),
        });
    }

    pub fn scroll(&self, delta: MouseScrollDelta, state: &mut ViewState) {
        let notches = match delta {
            MouseScrollDelta::LineDelta(_, lines) => f64::from(lines),
            MouseScrollDelta::PixelDelta(pixels) => pixels.y / PIXELS_PER_NOTCH,
        };
        self.apply(Motion::Translate(DVec3::NEG_Z), notches * libm::log(ZOOM_STEP), state);
    }

    pub fn press_key(&mut self, code: KeyCode, motion: Motion, state: &mut ViewState) {
        if self.held.iter().all(|held| held.0 != code) {
            self.apply(motion, TAP.as_secs_f64(), state);
            self.held.push((code, motion, Instant::now() + TAP));
        }
    }

    /// For when the window loses the keyboard, and so gets no release events.
    pub fn release_all(&mut self) {
        (self.held, self.drag, self.click) = Default::default();
    }

    /// Applies the held keys for the time since the last call.
    pub fn advance(&mut self, now: Instant, state: &mut ViewState) {
        for index in 0..self.held.len() {
            let (_, motion, since) = self.held[index];
            if now > since {
                self.apply(motion, (now - since).as_secs_f64(), state);
                self.held[index].2 = now;
            }
        }
    }

    fn apply(&self, motion: Motion, seconds: f64, state: &mut ViewState) {
        // In flight, crossing the scene takes four seconds, or one with Shift.
        let bounds = state.scene.snapshot().bounds;
        let pace = if self.modifiers.shift_key() { 1.0 } else { 0.25 };
        let speed = bounds.min.distance(bounds.max) * pace;
        state.move_camera(|pose| match motion {
            Motion::Translate(direction) if self.is_flying => pose.fly(direction * speed * seconds),
            Motion::Translate(direction) => {
                pose.pan(direction.truncate() * seconds);
                pose.zoom(libm::exp(-direction.z * seconds));
            }
            Motion::Rotate(about) if self.is_flying || about.z != 0.0 => {
                pose.turn(about * TURN_RATE * seconds)
            }
            Motion::Rotate(about) => {
                pose.orbit(DVec2::new(-about.y, about.x) * TURN_RATE * seconds)
            }
            Motion::Nudge(direction) => {
                let scale = if self.handle == Handle::Up { 1.0 } else { pose.distance };
                pose.nudge(self.handle, direction * scale * seconds);
            }
        });
    }
}
