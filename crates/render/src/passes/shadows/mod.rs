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
mod frustum;
mod light;

use twinframe_gpu::frame::{Blend, Compare, DepthState, Draw, Frame, Pipeline};
use twinframe_scene::Bounds;
use twinframe_scene::settings::shadows::{ShadowMethod, ShadowSettings};
use twinframe_shaders::glsl::features;

use self::casters::Casters;
use self::ground::GroundShadows;
use self::light::{ShadowLight, StencilShadow};
use self::maps::MapCasters;
use super::draw_list::{DrawList, PipelineKey, UNCHANGED};
use super::lighting::{ShadowMaps, ViewSet};
use super::plan::Plan;
use super::stencil;
use super::tagging::TaggedScene;
use super::viewport::Viewport;
use crate::prepare::Lights;

/// The shadows that are drawn within the scene's pass.
#[derive(Default)]
pub struct Shadows {
    stencilled: Vec<StencilShadow>,
    /// Whether those fall on every surface, and not only on the tagged receivers.
    all_receive: bool,
    pub ground: Option<GroundShadows>,
}

/// Adds the passes that come before the scene's, and prepares the rest. `visible` bounds what is in view.
pub fn draw(
    plan: &mut Plan,
    scene: &TaggedScene,
    viewport: &Viewport,
    lights: &Lights,
    visible: Bounds,
    settings: &ShadowSettings,
) -> (Option<ShadowMaps>, Shadows) {
    let method = settings.method;
    if method == ShadowMethod::Off {
        if scene.ground.is_some_and(|ground| ground.reflectance == 0.0) {
            plan.warn("the ground shows only shadows, and they are off");
        }
        return Default::default();
    }
    let casting = &ShadowLight::choose(plan, lights, viewport.view.eye);
    let uses_stencil = matches!(method, ShadowMethod::Volume | ShadowMethod::Planar);
    let shader = scene.scene.shaders.fragment();
    if let Some(shader) = shader.filter(|_| uses_stencil && !casting.is_empty()) {
        let advice = "use shadow maps, and read light_visibility";
        plan.warn(format!("{} gets no volume or planar shadows: {advice}", shader.name));
    }
    let surfaces_receive = shader.is_none_or(|it| it.traits.reads_shadows && !uses_stencil);
    if (casting.is_empty() || !surfaces_receive) && scene.ground.is_none() {
        return Default::default();
    }
    let casters = &Casters::new(&mut plan.frame, scene, viewport, lights);
    let ground = GroundShadows::new(plan, casters, casting, lights, uses_stencil);
    let ground_bounds = ground.as_ref().map(|ground| ground.bounds);

    let (mut maps, mut stencilled) = (None, Vec::new());
    let skips = casting.is_empty() || (uses_stencil && !surfaces_receive);
    if matches!(method, ShadowMethod::Planar | ShadowMethod::Projective)
        && !skips
        && !settings.ground
    {
        planar::warn_if_none_fall(plan, casters, casting, method);
    }
    match method {
        _ if skips => {}
        ShadowMethod::Volume => stencilled = volume::mark(plan, casters, casting),
        ShadowMethod::Planar => {
            let mark = |plane| planar::mark(&mut plan.frame, casters, casting, plane);
            stencilled = scene.receiver.map(mark).unwrap_or_default();
        }
        ShadowMethod::Projective => {
            let (each, receivers) = projective::casters_and_receivers(casters, casting);
            maps = maps::draw(plan, casters, each, receivers, ground_bounds, settings);
        }
        _ => {
            // A mirror shows what is out of view.
            let receivers = if scene.has_mirror() { scene.scene.bounds } else { visible };
            let all =
                |light| MapCasters { light, casters: casters.of(light).collect(), clip: None };
            let each = casting.iter().map(all).collect();
            maps = maps::draw(plan, casters, each, receivers, ground_bounds, settings);
        }
    }
    if !stencilled.is_empty() && scene.has_mirror() {
        plan.warn("a mirror shows no volume or planar shadows: it needs the stencil itself");
    }
    (maps, Shadows { stencilled, all_receive: method == ShadowMethod::Volume, ground })
}

impl Shadows {
    /// Draws what is solid, with its stencil shadows. `all` has all lights, and `with_lights` binds
    /// some of them, by index.
    pub fn solid_draws(
        &self,
        frame: &mut Frame,
        visible: &DrawList,
        all: ViewSet,
        with_lights: impl Fn(&mut Frame, &dyn Fn(usize) -> bool) -> ViewSet,
    ) -> Vec<Draw> {
        if self.stencilled.is_empty() {
            return visible.solid(frame, all, UNCHANGED);
        }
        let receives = |key: &PipelineKey| self.all_receive || key.tag.receives;
        let others =
            with_lights(frame, &|light| self.stencilled.iter().all(|it| it.light != light));
        let mut draws = visible.solid(frame, others, &|key, it| receives(key).then_some(it));
        draws.extend(visible.solid(frame, all, &|key, it| (!receives(key)).then_some(it)));

        for shadow in &self.stencilled {
            draws.push(stencil::clear(frame, all.id));
            draws.extend_from_slice(&shadow.draws);
            let light =
                with_lights(frame, &|light| light == shadow.light).with(features::DIRECT_ONLY);
            let added = visible.solid(frame, light, &|key, pipeline| {
                (receives(key) && !key.has(features::UNLIT)).then_some(Pipeline {
                    depth: DepthState { compare: Compare::Equal, write: false },
                    stencil: Some(stencil::ONCE_WHERE_CLEAR),
                    blend: Blend::Add,
                    ..pipeline
                })
            });
            // Of coplanar surfaces the last is seen, so it must be the one that gets the light.
            draws.extend(added.into_iter().rev());
        }
        draws
    }
}
