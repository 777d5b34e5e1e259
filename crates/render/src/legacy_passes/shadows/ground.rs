//! A floor under the scene that shows nothing but the light that it loses.
//!
//! Nothing lies below it, so it is drawn like the sky, wherever nothing else has been. It has no
//! depth for a volume to be counted against; but on a plane a volume's shadow is the planar one.

use std::sync::LazyLock;

use glam::{DVec3, DVec4, Vec3, Vec3Swizzles};
use twinframe_base::Shared;
use twinframe_gpu::frame::{
    Binding, BindingSetId, Blend, Compare, DepthState, Draw, Mesh, Pipeline,
};
use twinframe_scene::Bounds;
use twinframe_scene::settings::shadows::ShadowMethod;
use twinframe_shaders::ShaderId;

use super::casters::Casters;
use super::lamp::Lamp;
use super::{Marks, occlusion, planar};
use crate::legacy_passes::builder::{Builder, Lighting};
use crate::legacy_passes::scene::Behind;
use crate::legacy_passes::{space, stencil};
use crate::shading::block::Block;
use crate::shading::features::Specialisation;

/// In radii of the footprint, as ground.glsl has it.
const OCCLUSION_REACH: f64 = 4.0;

/// Where the ground ends, however low the light.
const LONGEST_SHADOW: f64 = 64.0;

static SQUARE: LazyLock<Shared<Mesh>> = LazyLock::new(|| {
    let corners = vec![0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 1.0, 1.0];
    let indices = vec![0, 1, 2, 2, 1, 3].into();
    Mesh { name: "ground".to_owned(), indices, streams: vec![Some(corners.into())] }.into()
});

pub struct Ground {
    /// Of the part that can be in shadow.
    pub bounds: Bounds,
    set: BindingSetId,
    stencilled: Vec<Marks>,
}

/// A square of the ground that all casters stand on or over.
pub struct Footprint {
    pub centre: DVec3,
    pub radius: f64,
    /// Of the highest caster.
    pub height: f64,
}

impl Ground {
    /// None if nothing casts a shadow.
    pub fn new(
        builder: &mut Builder,
        casters: &Casters,
        lamps: &[Lamp],
        plane: DVec4,
    ) -> Option<Self> {
        let boxes = casters.all.iter().map(|caster| caster.instance.bounds);
        let Some(standing) = boxes.reduce(Bounds::union) else {
            builder.warnings.push("nothing in the scene casts a shadow on the ground".to_owned());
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
        let bounds = footprint.shaded(&standing, lamps, plane);

        let (settings, eye) = (builder.settings, builder.view.eye);
        let ambient = Vec3::from(settings.shadows.ambient) * settings.gain();
        let block = Block::new()
            .with((bounds.min - eye).xz().as_vec2())
            .with((bounds.max - eye).xz().as_vec2())
            .with((centre - eye).as_vec3())
            .with(radius as f32)
            .with(planar::distant_z(builder.view, plane) as f32)
            .with(ambient);
        let block = Binding::Uniforms(block.words());
        let occlusion = occlusion::draw(builder, casters, &footprint, block.clone());
        let set = builder.frame.add_binding_set("ground", vec![block, occlusion]);
        let stencilled = match settings.shadows.method {
            ShadowMethod::Volume | ShadowMethod::Planar => {
                planar::marks(builder, casters, lamps, plane)
            }
            _ => Vec::new(),
        };
        Some(Self { bounds, set, stencilled })
    }

    pub fn draws(&self, builder: &mut Builder, lighting: Lighting, behind: Behind) -> Vec<Draw> {
        let specialisation =
            Specialisation { features: lighting.receiver_features, ..Default::default() };
        let pipeline = Pipeline {
            constants: specialisation.constants(lighting.counts),
            depth: DepthState { compare: Compare::GreaterOrEqual, write: false },
            // The lights' losses add up. Over a colour, one on top of another is the nearest to that.
            blend: if behind == Behind::Nothing { Blend::Add } else { Blend::Over },
            ..Pipeline::new(ShaderId::GroundVert, ShaderId::GroundFrag)
        };
        let darken = |builder: &mut Builder, light: Option<usize>| Draw {
            pipeline: (builder.frame).add_pipeline(Pipeline {
                stencil: light.map(|_| stencil::WHERE_MARKED),
                ..pipeline.clone()
            }),
            binding_sets: [Some(lighting.set), Some(self.set)],
            mesh: SQUARE.clone(),
            indices: 0..6,
            first_instance_row: 0,
            instances: 1,
            push_constants: Block::new().with(light.map_or(-1, |light| light as i32)).words(),
        };
        let mut draws = vec![darken(builder, None)];
        for marks in &self.stencilled {
            draws.push(stencil::clear(&mut builder.frame, lighting.set));
            draws.extend_from_slice(&marks.draws);
            draws.push(darken(builder, Some(marks.light)));
        }
        draws
    }
}

impl Footprint {
    fn square(&self, radii: f64) -> Bounds {
        let reach = DVec3::new(1.0, 0.0, 1.0) * self.radius * radii;
        Bounds { min: self.centre - reach, max: self.centre + reach }
    }

    /// The part of the ground that loses any light to what is in a box.
    fn shaded(&self, standing: &Bounds, lamps: &[Lamp], plane: DVec4) -> Bounds {
        let (mut bounds, limit) = (self.square(OCCLUSION_REACH), self.square(LONGEST_SHADOW));
        for lamp in lamps.iter().filter(|lamp| lamp.is_over(plane)) {
            for corner in space::corners(*standing) {
                let shadow = planar::flattening(plane, lamp.source) * corner.extend(1.0);
                if shadow.w <= 0.0 {
                    return limit;
                }
                // The rest leaves room for the filter's blur.
                let offset = 1.05 * (shadow.truncate() / shadow.w - self.centre);
                bounds = bounds.including((self.centre + offset).clamp(limit.min, limit.max));
            }
        }
        bounds
    }
}
