//! Maps how much of the environment the scene hides from the ground, which grounds it where no
//! light casts a shadow. occlusion.frag works that out from the scene's lowest and highest surfaces.

use glam::{DVec3, DVec4};
use twinframe_gpu::frame::{
    Attachment, Binding, Compare, DepthState, Format, Load, Pass, Pipeline, Target,
};
use twinframe_image::{Sampler, Wrap};
use twinframe_shaders::ShaderId;

use super::casters::{Casters, Casting};
use super::ground::Footprint;
use crate::legacy_passes::builder::Builder;
use crate::legacy_passes::{fullscreen, space};
use crate::shading::block::Block;

/// The occlusion is smooth, so its map has a texel for this many pixels of the picture's side.
const PIXELS_A_TEXEL: u32 = 8;

/// `ground` is the block that ground.glsl declares. Returns the map.
pub fn draw(
    builder: &mut Builder,
    casters: &Casters,
    footprint: &Footprint,
    ground: Binding,
) -> Binding {
    let side =
        (builder.settings.width.max(builder.settings.height) / PIXELS_A_TEXEL).clamp(64, 128);
    let heights_side = 2 * side.next_power_of_two();
    let [underside, top] = [("underside", -1.0), ("top", 1.0)].map(|(name, nearer)| {
        let levels = heights_side.ilog2() + 1;
        let target = Target { levels, ..Target::new(name, [heights_side; 2], Format::Rgba16Float) };
        let all: Vec<_> = casters.all.iter().collect();
        let draws = casters.draws(builder, &all, &plan_view(footprint, nearer, builder.view.eye));
        Binding::Target(builder.geometry_pass(target, [0.0; 4], draws), clamped())
    });

    let lighting = builder.lighting(None);
    let frame = &mut builder.frame;
    let pipeline = Pipeline {
        constants: vec![0; ShaderId::OcclusionFrag.interface().constant_count as usize],
        ..Pipeline::new(ShaderId::OcclusionVert, ShaderId::OcclusionFrag)
    };
    let mut draw = fullscreen::draw(
        frame,
        pipeline,
        lighting.set,
        Block::new().with(heights_side as f32 / 2.0),
    );
    draw.binding_sets[1] = Some(frame.add_binding_set("heights", vec![ground, underside, top]));
    let target = frame.add_target(Target::new("ground occlusion", [side; 2], Format::Rgba16Float));
    let color = Some(Attachment { target, load: Load::Overwrite });
    frame.passes.push(Pass {
        name: "ground occlusion",
        color,
        depth_stencil: None,
        draws: vec![draw],
    });
    Binding::Target(target, clamped())
}

/// Draws heights in radii. The highest wins if `nearer` is 1, and the lowest if it is -1.
fn plan_view(
    &Footprint { centre, radius, height }: &Footprint,
    nearer: f64,
    eye: DVec3,
) -> Casting {
    let [x, y, z] = DVec3::AXES.map(|axis| space::plane(axis / radius, centre));
    let depth = DVec4::W * 0.5 + y * (nearer * 0.4 / (height / radius).max(1.0));
    let state = Pipeline {
        depth: DepthState { compare: Compare::Greater, write: true },
        ..Pipeline::new(ShaderId::TriangleVert, ShaderId::CasterFrag)
    };
    // Rounding must not cut away a face that lies on the ground.
    let floor = Some(y + DVec4::W * 1e-4);
    Casting { clip_from_world: space::matrix_from_eye([x, z, depth, DVec4::W], eye), floor, state }
}

fn clamped() -> Sampler {
    Sampler { wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() }
}
