//! The window, run as users run it: on an X server of its own, with real input from xdotool.

#[path = "../support/mod.rs"]
mod support;

mod cameras;
mod capture;
mod click;
mod comparison;
mod desktop;
mod drop;
mod faults;
mod loading;
mod panel;
mod presentation;
mod shaders;
mod window;
