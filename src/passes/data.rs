//! Draws normals, depths or ids, as 32-bit floats that go straight to the output.

use super::builder::Builder;
use super::queue::Queue;
use crate::frame::Format;

pub fn draw(builder: &mut Builder, queue: &Queue) {
    let view_set = builder.view_set(None);
    let target = builder.picture("data", Format::Rgba32Float, 1);
    builder.geometry_pass(target, [0.0; 4], queue.draws(view_set, None));
}
