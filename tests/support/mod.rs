//! What the integration tests share: the public corpus, the back ends, and glTF built in code.

#![allow(dead_code, reason = "each test binary uses its own part of this")]

pub mod corpus;
pub mod drivers;
pub mod model;
pub mod parity;
pub mod picture;
pub mod scenes;
pub mod shape;

/// Says what a test has to leave out. Continuous integration must have everything, so there it fails.
pub fn lacking(what: &str) {
    assert!(std::env::var_os("CI").is_none(), "{what} is missing");
    eprintln!("left out: {what} is missing");
}
