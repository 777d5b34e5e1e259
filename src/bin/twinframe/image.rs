//! `twinframe image`: tone-maps and converts an image.

use clap::Args;

use crate::failure::{Outcome, Result};
use crate::flags::Global;

#[derive(Args)]
pub struct Arguments {}

pub fn run(_: &Arguments, _: &Global) -> Result<Outcome> {
    Ok(Outcome::Done)
}
