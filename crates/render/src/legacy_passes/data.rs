//! Draws normals, depths or ids, as 32-bit floats that go straight to the output.

use twinframe_gpu::frame::{Binding, Format, Frame, TargetId};
use twinframe_scene::Settings;
use twinframe_shaders::ShaderId;

use super::builder::Builder;
use super::fullscreen::Filter;
use super::queue::Queue;
use super::stage::Stage;
use super::{Drawn, Passes};
use crate::shading::features;

pub fn draw(builder: &mut Builder, queue: &Queue) {
    solids(builder, queue, 0, 1);
}

fn solids(builder: &mut Builder, queue: &Queue, features: u32, samples: u32) -> TargetId {
    let lighting = builder.lighting(None).with(features);
    // Numbers cannot be blended, so everything is solid.
    let draws = queue.solid(&mut builder.frame, lighting.set, |kind| lighting.pipeline(kind));
    builder.frame.region = builder.settings.needed_pixels();
    let target = builder.picture("data", Format::Rgba32Float, samples);
    builder.geometry_pass(target, [0.0; 4], draws)
}

impl Passes {
    /// The id pass of geometry that has been restyled, and has labels in its tangents' signs. A pixel
    /// holds the id, the label and the depth: at its centre, or at one of the four samples of MSAA.
    pub fn labels(
        &mut self,
        Drawn { scene, view, own }: &Drawn,
        settings: &Settings,
        sample: Option<u32>,
    ) -> Frame {
        let stage = Stage::new(scene, view, settings, &mut self.flats);
        let mut builder = Builder::new(scene, view, settings, own.as_ref(), &mut self.resources);
        let queue = Queue::new(&mut builder, &stage, |_, _| true);
        let data = solids(&mut builder, &queue, features::TANGENTS, sample.map_or(1, |_| 4));
        if let Some(sample) = sample {
            let output = builder.picture("one sample", Format::Rgba32Float, 1);
            let pick = Filter::new(ShaderId::PickFrag, vec![Binding::Input(data)]);
            pick.constants([sample]).pass(&mut builder.frame, "one sample", output);
        }
        builder.finish().0
    }
}
