//! The ground's ambient occlusion, which anchors the scene where no light casts a shadow.
//! occlusion.frag works it out from height maps of the scene's lowest and highest surfaces.

use glam::{DVec3, DVec4};
use twinframe_gpu::frame::{Binding, Blend, Format, Frame, Load, Pipeline, Target};
use twinframe_shaders::ShaderId;
use twinframe_shaders::glsl::occlusion_frag::{Constants, binding};

use super::casters::{CasterView, Casters};
use crate::bindings::{self, block, clamped};
use crate::passes::lighting::{Inputs, ViewSet};
use crate::passes::{fullscreen, plan};
use crate::space;

/// The occlusion is smooth, so its map has a texel for this many pixels of the picture's side.
const PIXELS_PER_TEXEL: u32 = 8;

/// A square of the ground that all casters stand on or over.
pub struct Footprint {
    pub centre: DVec3,
    pub radius: f64,
    /// Of the highest caster.
    pub height: f64,
}

/// `ground` is the block that ground.glsl declares. Returns the map.
pub fn draw(frame: &mut Frame, casters: &Casters, area: &Footprint, ground: Binding) -> Binding {
    let (viewport, all) = (casters.scene.viewport, Vec::from_iter(&casters.all));
    let side = (viewport.size.max_element() / PIXELS_PER_TEXEL).clamp(64, 128);
    let heights_side = 2 * side.next_power_of_two();
    let [underside, top] = [("underside", -1.0), ("top", 1.0)].map(|(name, nearer)| {
        let levels = heights_side.ilog2() + 1;
        let target = Target { levels, ..Target::new(name, [heights_side; 2], Format::Rgba16Float) };
        let draws = casters.draws(frame, &all, &top_view(area, nearer, viewport.view.eye));
        Binding::Target(plan::geometry_pass(frame, target, [0.0; 4], draws), clamped())
    });

    let view = ViewSet::new(frame, viewport, Inputs::default());
    let pipeline = Pipeline {
        constants: Constants::default().words(),
        ..Pipeline::new(ShaderId::OcclusionVert, ShaderId::OcclusionFrag)
    };
    let maps = block!(HeightMaps { texels_per_radius: heights_side as f32 / 2.0 });
    let mut draw = fullscreen::draw(frame, pipeline, view.id, maps.words());
    let set = [(binding::GROUND, ground), (binding::UNDERSIDE, underside), (binding::TOP, top)];
    draw.binding_sets[1] = Some(frame.add_binding_set("heights", bindings::by_number(set)));
    let target = Target::new("ground occlusion", [side; 2], Format::Rgba16Float);
    Binding::Target(plan::color_pass(frame, target, Load::Overwrite, vec![draw]), clamped())
}

/// Draws heights in radii. The highest wins if `nearer` is 1, and the lowest if it is -1.
fn top_view(area: &Footprint, nearer: f64, eye: DVec3) -> CasterView {
    let &Footprint { centre, radius, height } = area;
    let [x, y, z] = DVec3::AXES.map(|axis| space::plane(axis / radius, centre));
    let depth = DVec4::W * 0.5 + y * (nearer * 0.4 / (height / radius).max(1.0));
    // Rounding must not cut away a face that lies on the ground.
    let mut view = CasterView::depth([x, z, depth, DVec4::W], Some(y + DVec4::W * 1e-4), eye);
    (view.state.fragment, view.state.blend) = (ShaderId::CasterFrag.into(), Blend::Replace);
    view
}
