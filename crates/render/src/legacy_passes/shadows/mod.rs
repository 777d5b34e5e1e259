//! Shadows, by one of four methods, and the ground that catches them.
//!
//! Shadow maps and projective textures are drawn before the scene, whose shaders look them up.
//! Volumes and planar shadows mark the stencil, one light at a time, and that light is then added
//! to what is not marked.

// The methods.
mod maps;
mod planar;
mod projective;
mod volume;

// The ground.
mod ground;
mod occlusion;

// What they are made from.
mod cascades;
mod casters;
mod lamp;
mod silhouette;
mod window;

pub use self::maps::Maps;
pub use self::silhouette::HullCache;
pub use self::volume::deepened;

use twinframe_gpu::frame::{Blend, Compare, DepthState, Draw, Pipeline, TargetId};
use twinframe_scene::settings::shader;
use twinframe_scene::settings::shadows::ShadowMethod;

use self::casters::Casters;
use self::ground::Ground;
use self::lamp::Lamp;
use super::builder::{Builder, Lighting};
use super::queue::{Kind, Queue};
use super::scene::Behind;
use super::stage::Stage;
use super::stencil;
use crate::shading::features;

/// What the scene's pass has still to draw.
#[derive(Default)]
pub struct Shadows {
    stencilled: Vec<Marks>,
    ground: Option<Ground>,
}

/// Draws that leave the stencil other than 0 in the shadow of one light.
struct Marks {
    light: usize,
    draws: Vec<Draw>,
}

/// Adds the passes that come before the scene's, and prepares the rest.
pub fn draw(builder: &mut Builder, stage: &Stage, queue: &Queue, hulls: &mut HullCache) -> Shadows {
    let settings = &builder.settings.shadows;
    if settings.method == ShadowMethod::Off {
        if stage.ground.is_some() && settings.mirror == 0.0 {
            builder.warnings.push("the ground shows only shadows, and they are off".to_owned());
        }
        return Shadows::default();
    }
    let lamps = Lamp::choose(builder);
    let shader = builder.settings.shader(shader::Stage::Fragment);
    let is_stencilled = matches!(settings.method, ShadowMethod::Volume | ShadowMethod::Planar);
    if let Some(shader) = shader.filter(|_| is_stencilled && !lamps.is_empty()) {
        let warning =
            "gets no volume or planar shadows: use shadow maps, and read light_visibility";
        builder.warnings.push(format!("{} {warning}", shader.name));
    }
    let surfaces_receive = shader.is_none_or(|it| it.traits.reads_shadows && !is_stencilled);
    if (lamps.is_empty() || !surfaces_receive) && stage.ground.is_none() {
        return Shadows::default();
    }
    let casters = Casters::new(builder, stage);
    let ground = stage.ground.and_then(|plane| Ground::new(builder, &casters, &lamps, plane));

    let mut stencilled = Vec::new();
    match settings.method {
        _ if lamps.is_empty() || (is_stencilled && !surfaces_receive) => {}
        ShadowMethod::Map => maps::draw(builder, queue, &casters, &lamps, ground.as_ref()),
        ShadowMethod::Projective => projective::draw(builder, &casters, &lamps, ground.as_ref()),
        ShadowMethod::Volume => stencilled = volume::marks(builder, &casters, &lamps, hulls),
        ShadowMethod::Planar => stencilled = planar::marks_on_receiver(builder, &casters, &lamps),
        ShadowMethod::Off => {}
        _ => unreachable!(),
    }
    if !stencilled.is_empty() && has_mirror(builder, stage) {
        let warning = "a mirror shows no volume or planar shadows: it needs the stencil itself";
        builder.warnings.push(warning.to_owned());
    }
    Shadows { stencilled, ground }
}

fn has_mirror(builder: &Builder, stage: &Stage) -> bool {
    !stage.mirrors.is_empty() || (stage.ground.is_some() && builder.settings.shadows.mirror > 0.0)
}

impl Shadows {
    /// Draws what is solid, with its shadows.
    pub fn solid_draws(
        &self,
        builder: &mut Builder,
        queue: &Queue,
        all: Lighting,
        opaque_scene: Option<TargetId>,
    ) -> Vec<Draw> {
        if self.stencilled.is_empty() {
            return queue.solid(&mut builder.frame, all.set, |kind| all.pipeline(kind));
        }
        let all_receive = builder.settings.shadows.method == ShadowMethod::Volume;
        let receives = |kind: &Kind| all_receive || kind.tag.receives;
        let others =
            builder.lights.only(|light| self.stencilled.iter().all(|marks| marks.light != light));
        let others = builder.lighting_by(&others, opaque_scene);
        let mut draws = queue.solid(&mut builder.frame, others.set, |kind| {
            others.pipeline(kind).filter(|_| receives(kind))
        });
        draws.extend(queue.solid(&mut builder.frame, all.set, |kind| {
            all.pipeline(kind).filter(|_| !receives(kind))
        }));

        for marks in &self.stencilled {
            draws.push(stencil::clear(&mut builder.frame, all.set));
            draws.extend_from_slice(&marks.draws);
            let light = builder.lights.only(|light| light == marks.light);
            let light = builder.lighting_by(&light, opaque_scene).with(features::DIRECT_ONLY);
            let added = queue.solid(&mut builder.frame, light.set, |kind| {
                let is_lit = receives(kind) && !kind.has(features::UNLIT);
                light.pipeline(kind).filter(|_| is_lit).map(added_outside_shadow)
            });
            // Of surfaces in one plane the last is seen, so it must be the one that gets the light.
            draws.extend(added.into_iter().rev());
        }
        draws
    }

    pub fn ground_draws(
        &self,
        builder: &mut Builder,
        lighting: Lighting,
        behind: Behind,
    ) -> Vec<Draw> {
        self.ground.as_ref().map_or_else(Vec::new, |ground| ground.draws(builder, lighting, behind))
    }
}

fn added_outside_shadow(pipeline: Pipeline) -> Pipeline {
    Pipeline {
        depth: DepthState { compare: Compare::Equal, write: false },
        stencil: Some(stencil::ONCE_WHERE_CLEAR),
        blend: Blend::Add,
        ..pipeline
    }
}
