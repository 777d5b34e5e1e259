//! The panel, on both back ends.
