//! Draws the ground, a shadow catcher that shows nothing but the light that it loses.
//!
//! Nothing lies below it, so it is drawn like the sky, wherever nothing else has been. It has no
//! depth for a volume to be counted against; but on a plane a volume's shadow is the planar one.

use std::sync::LazyLock;

use glam::{DVec3, DVec4, Vec3Swizzles};
use twinframe_base::Shared;
use twinframe_gpu::frame::{Binding, BindingSetId, Blend, Draw, Frame, Mesh, Pipeline};
use twinframe_scene::Bounds;
use twinframe_shaders::{ShaderId, glsl::ground::OCCLUSION_REACH, glsl::ground_frag::binding};

use super::casters::Casters;
use super::light::StencilShadow;
use super::occlusion::{self, Footprint};
use super::planar;
use crate::bindings::block;
use crate::material::Specialisation;
use crate::passes::lighting::ViewSet;
use crate::passes::plan::Plan;
use crate::passes::viewport::Viewport;
use crate::passes::{instances, stencil};
use crate::{bindings, space};

/// In radii of the footprint: where the ground ends, however low the light.
const LONGEST_SHADOW: f64 = 64.0;

static SQUARE: LazyLock<Shared<Mesh>> = LazyLock::new(|| {
    let corners = vec![0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 1.0, 1.0];
    let indices = vec![0, 1, 2, 2, 1, 3].into();
    Mesh { name: "ground".to_owned(), indices, streams: vec![Some(corners.into())] }.into()
});

pub struct GroundShadows {
    /// Of the part of the ground that can be in shadow.
    pub bounds: Bounds,
    set: BindingSetId,
    stencilled: Vec<StencilShadow>,
}

impl GroundShadows {
    /// Adds the passes of its ambient occlusion. None if no ground is in view, or nothing casts.
    pub fn new(plan: &mut Plan, casters: &Casters, uses_stencil: bool) -> Option<Self> {
        let plane = casters.scene.visible_ground?.plane();
        let boxes = casters.all.iter().map(|caster| caster.instance.bounds);
        let Some(standing) = boxes.reduce(Bounds::union) else {
            plan.warn("nothing in the scene casts a shadow on the ground");
            return None;
        };
        let height = space::height(plane, standing.max);
        let centre = standing.min.midpoint(standing.max).with_y(-plane.w);
        // A tall, thin thing darkens much more than it stands on.
        let radius = (0.51 * (standing.max - standing.min).xz().max_element()).max(0.3 * height);
        if radius <= 0.0 {
            return None;
        }
        let footprint = Footprint { centre, radius, height };
        let bounds = shadowed(&footprint, &standing, casters, plane);

        let (frame, Viewport { view, lights, .. }) = (&mut plan.frame, casters.scene.viewport);
        let block = block!(Ground {
            low_corner: (bounds.min - view.eye).xz().as_vec2(),
            high_corner: (bounds.max - view.eye).xz().as_vec2(),
            centre: (centre - view.eye).as_vec3(),
            radius: radius as f32,
            clip_z: planar::distant_z(view, plane) as f32,
            ambient_light: lights.ambient * lights.gain
        });
        let block = Binding::Uniforms(block.words());
        let map = occlusion::draw(frame, casters, &footprint, block.clone());
        let set = bindings::by_number([(binding::GROUND, block), (binding::OCCLUSION_MAP, map)]);
        let set = frame.add_binding_set("ground", set);
        let stencilled = if uses_stencil { planar::mark(frame, casters, plane) } else { vec![] };
        Some(Self { bounds, set, stencilled })
    }

    pub fn draws(&self, frame: &mut Frame, view: ViewSet, is_over_nothing: bool) -> Vec<Draw> {
        let specialisation = Specialisation { features: view.features(true), ..Default::default() };
        let darken = |frame: &mut Frame, light: Option<usize>| {
            let pipeline = frame.add_pipeline(Pipeline {
                constants: specialisation.constants(view.counts),
                depth: stencil::NO_FURTHER,
                stencil: light.map(|_| stencil::WHERE_MARKED),
                // The lights' losses add up. Over a colour, blending each is the nearest to that.
                blend: if is_over_nothing { Blend::Add } else { Blend::Over },
                ..Pipeline::new(ShaderId::GroundVert, ShaderId::GroundFrag)
            });
            let stencilled_light = light.map_or(-1, |light| light as i32);
            Draw {
                binding_sets: [Some(view.id), Some(self.set)],
                push_constants: block!(GroundShadow { stencilled_light }).words(),
                ..instances::draw(pipeline, &SQUARE, 0, 1)
            }
        };
        let mut draws = vec![darken(frame, None)];
        for shadow in &self.stencilled {
            draws.push(stencil::clear(frame, view.id));
            draws.extend_from_slice(&shadow.draws);
            draws.push(darken(frame, Some(shadow.light)));
        }
        draws
    }
}

/// The part of the ground that loses any light to what is in a box.
fn shadowed(footprint: &Footprint, standing: &Bounds, all: &Casters, plane: DVec4) -> Bounds {
    let &Footprint { centre, radius, .. } = footprint;
    let [mut bounds, limit] = [OCCLUSION_REACH.into(), LONGEST_SHADOW].map(|radii: f64| {
        let reach = DVec3::new(1.0, 0.0, 1.0) * radius * radii;
        Bounds { min: centre - reach, max: centre + reach }
    });
    for light in all.lights.iter().filter(|light| light.is_over(plane)) {
        for corner in space::corners(*standing) {
            let shadow = planar::projection(plane, light.source) * corner.extend(1.0);
            if shadow.w <= 0.0 {
                return limit;
            }
            // The extra 5% leaves room for the filter's blur.
            let offset = 1.05 * (shadow.truncate() / shadow.w - centre);
            bounds = bounds.including((centre + offset).clamp(limit.min, limit.max));
        }
    }
    bounds
}
