//! Changes what is drawn, where a style asks for other geometry than the scene's.

use std::borrow::Cow;

use crate::scene::{Settings, Snapshot};

#[derive(Default)]
pub struct Stylist {}

impl Stylist {
    /// What the last snapshot asked for and cannot have.
    pub fn warnings(&self) -> &[String] {
        &[]
    }

    pub fn restyle<'a>(&mut self, snapshot: &'a Snapshot, _: &Settings) -> Cow<'a, Snapshot> {
        Cow::Borrowed(snapshot)
    }
}
