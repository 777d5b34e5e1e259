//! Draws normals, depths or ids, as 32-bit floats that go straight to the output.

use super::builder::Builder;
use super::queue::Queue;
use crate::frame::Format;

pub fn draw(builder: &mut Builder, queue: &Queue) {
    let lighting = builder.lighting(None);
    // Numbers cannot be blended, so everything is solid.
    let draws = queue.solid(&mut builder.frame, lighting.set, |kind| lighting.pipeline(kind));
    builder.frame.region = builder.settings.needed_pixels();
    let target = builder.picture("data", Format::Rgba32Float, 1);
    builder.geometry_pass(target, [0.0; 4], draws);
}
