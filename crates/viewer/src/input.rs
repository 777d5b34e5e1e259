//! Turns the mouse and held keys into moves of the camera, and tells a click from a drag.
//!
//! These come straight from the window's events, and not from the panel's once-a-frame summary, so
//! a drag or a tap that begins and ends within one slow frame still counts.

use std::f64::consts::PI;
use std::time::{Duration, Instant};

use glam::{DVec2, DVec3};
use winit::event::{MouseButton, MouseScrollDelta};
use winit::keyboard::{KeyCode, ModifiersState};

use super::camera::{Handle, Pose};
use super::keys::Motion;
use super::stage::Stage;

/// A press moves at once as far as holding the key this long would. Holding it goes on from there.
const TAP: Duration = Duration::from_millis(50);
/// In radians a second.
const TURN_RATE: f64 = 1.2;
/// For each notch of the wheel.
const ZOOM_STEP: f64 = 1.15;
const PIXELS_A_NOTCH: f64 = 50.0;
/// The pixels that a hand may slip by in a click.
const SLIP: f64 = 3.0;

#[derive(Default)]
pub struct Input {
    /// In pixels, while it is over the window or dragging.
    pub cursor: Option<DVec2>,
    pub modifiers: ModifiersState,
    pub is_flying: bool,
    pub handle: Handle,
    drag: Option<MouseButton>,
    /// Where the left button went down, until the mouse leaves that place.
    click: Option<DVec2>,
    /// Each with the time up to which it has had its effect.
    held: Vec<(KeyCode, Motion, Instant)>,
}

impl Input {
    pub fn is_moving(&self) -> bool {
        !self.held.is_empty()
    }

    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    pub fn press_button(&mut self, button: MouseButton) {
        self.click = self.cursor.filter(|_| button == MouseButton::Left && self.drag.is_none());
        self.drag.get_or_insert(button);
    }

    /// Returns the place of a click, if this ends one.
    pub fn release_button(&mut self, button: MouseButton) -> Option<DVec2> {
        self.drag.take_if(|dragging| *dragging == button).and(self.click.take())
    }

    pub fn move_cursor(&mut self, to: DVec2, stage: &mut Stage) {
        let (Some(from), Some(button)) = (self.cursor.replace(to), self.drag) else { return };
        if self.click.is_some_and(|pressed| pressed.distance(to) <= SLIP) {
            return;
        }
        let from = self.click.take().unwrap_or(from);
        // The scene follows the mouse, so the camera goes against it.
        let shares = (to - from) * DVec2::new(-1.0, 1.0) / f64::from(stage.settings.height);
        if shares == DVec2::ZERO {
            return;
        }
        stage.steer(|pose| match button {
            MouseButton::Left if self.modifiers.shift_key() => pose.pan(shares),
            MouseButton::Left if self.is_flying => {
                pose.turn(DVec3::new(-shares.y, shares.x, 0.0) * pose.fov)
            }
            MouseButton::Left => pose.orbit(shares * PI),
            _ => pose.pan(shares),
        });
    }

    pub fn scroll(&self, delta: MouseScrollDelta, stage: &mut Stage) {
        let notches = match delta {
            MouseScrollDelta::LineDelta(_, lines) => f64::from(lines),
            MouseScrollDelta::PixelDelta(pixels) => pixels.y / PIXELS_A_NOTCH,
        };
        self.apply(Motion::Slide(DVec3::NEG_Z), notches * libm::log(ZOOM_STEP), stage);
    }

    pub fn press_key(&mut self, place: KeyCode, motion: Motion, stage: &mut Stage) {
        if self.held.iter().all(|held| held.0 != place) {
            self.apply(motion, TAP.as_secs_f64(), stage);
            self.held.push((place, motion, Instant::now() + TAP));
        }
    }

    pub fn release_key(&mut self, place: KeyCode) {
        self.held.retain(|held| held.0 != place);
    }

    /// For when the window loses the keyboard, and so will not hear of releases.
    pub fn release_all(&mut self) {
        (self.held, self.drag, self.click) = Default::default();
    }

    /// Moves as the keys that are held have asked since the last call.
    pub fn advance(&mut self, now: Instant, stage: &mut Stage) {
        for index in 0..self.held.len() {
            let (_, motion, since) = self.held[index];
            if now > since {
                self.apply(motion, (now - since).as_secs_f64(), stage);
                self.held[index].2 = now;
            }
        }
    }

    fn apply(&self, motion: Motion, seconds: f64, stage: &mut Stage) {
        // In flight, crossing the scene takes four seconds, or one with Shift.
        let bounds = stage.scene.snapshot().bounds;
        let pace = if self.modifiers.shift_key() { 1.0 } else { 0.25 };
        let speed = bounds.min.distance(bounds.max) * pace;
        stage.steer(|pose: &mut Pose| match motion {
            Motion::Slide(way) if self.is_flying => pose.fly(way * speed * seconds),
            Motion::Slide(way) => {
                pose.pan(way.truncate() * seconds);
                pose.zoom(libm::exp(-way.z * seconds));
            }
            Motion::Turn(about) if self.is_flying || about.z != 0.0 => {
                pose.turn(about * TURN_RATE * seconds)
            }
            Motion::Turn(about) => pose.orbit(DVec2::new(-about.y, about.x) * TURN_RATE * seconds),
            Motion::Nudge(way) => {
                let scale = if self.handle == Handle::Up { 1.0 } else { pose.distance };
                pose.nudge(self.handle, way * scale * seconds);
            }
        });
    }
}
