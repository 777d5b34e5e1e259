//! The rasteriser: the passes make a frame, and the back end runs it.

use std::time::Instant;

use twinframe_base::{Result, Shared};
use twinframe_gpu::{Profile, frame::Frame};
use twinframe_image::{Image, Region};

use super::engine::{Context, Engine, OnProgress, OnSample, Request};
use super::output;
use crate::passes::{self, PrimitiveIds};
use crate::prepare::RenderScene;

pub struct Rasterizer;

/// The one way from a scene to a frame, for pictures and for the viewer's swapchain.
pub fn frame(context: &mut Context, Request { scene, view, settings, .. }: Request) -> Frame {
    let plan = passes::frame(&context.scenes.prepare(scene.snapshot(), settings), view, settings);
    context.warnings = plan.warnings;
    plan.frame
}

fn draw(context: &mut Context, request: Request) -> Result<()> {
    let frame = frame(context, request);
    context.backend.draw(&frame)
}

impl Engine for Rasterizer {
    fn render(&mut self, context: &mut Context, request: Request, _: OnProgress) -> Result<Image> {
        draw(context, request)?;
        output::read(&mut *context.backend, request.settings)
    }

    fn bench(&mut self, context: &mut Context, requests: &[Request]) -> Result<(Instant, Profile)> {
        requests.iter().try_for_each(|&request| draw(context, request))?;
        Ok((Instant::now(), context.backend.profile()?))
    }

    fn primitive_ids(
        &mut self,
        context: &mut Context,
        Request { scene, view, settings, .. }: Request,
        region: Region,
        samples: u32,
        on_sample: OnSample,
    ) -> Result<(Shared<RenderScene>, Vec<[f32; 4]>)> {
        let scene = context.scenes.prepare(scene.snapshot(), settings);
        let ids = PrimitiveIds::new(&scene, view, settings);
        let mut draw = |sample| -> Result<Vec<[f32; 4]>> {
            context.backend.draw(&ids.frame(region, sample))?;
            Ok(bytemuck::cast_slice(&context.backend.read_output()?.words).to_vec())
        };
        for sample in 0..samples {
            on_sample(&ids.drawn, sample as usize, &draw(Some(sample))?);
        }
        Ok((ids.drawn.clone(), draw(None)?))
    }
}
