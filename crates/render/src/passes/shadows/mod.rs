//! Shadows, by one of four methods, and the ground that catches them.
//!
//! Shadow maps and projective textures are drawn before the scene, whose shaders look them up.
//! Volumes and planar shadows mark the stencil, one light at a time, and that light is then added
//! to what is not marked.

// The methods.
mod maps;
mod planar;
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
use super::draw_list::{DrawList, PipelineKey, UNCHANGED};
use super::lighting::{Inputs, ShadowMaps, ViewSet};
use super::plan::Plan;
use super::scene_view::SceneView;
use super::stencil;
use super::viewport::Viewport;

/// What the scene's pass needs in order to show shadows.
#[derive(Default)]
pub struct Shadows {
    pub maps: Option<ShadowMaps>,
    pub ground: Option<GroundShadows>,
    stencilled: Vec<StencilShadow>,
    /// Whether those fall on every surface, and not only on the tagged receivers.
    all_receive: bool,
}

/// Adds the passes that come before the scene's, and prepares the rest. `seen` bounds what is in view.
pub fn draw(
    plan: &mut Plan,
    scene: &SceneView,
    seen: Bounds,
    settings: &ShadowSettings,
) -> Shadows {
    let method = settings.method;
    if method == ShadowMethod::Off {
        if scene.visible_ground.is_some_and(|ground| ground.reflectance == 0.0) {
            plan.warn("the ground shows only shadows, and they are off");
        }
        return Shadows::default();
    }
    let lights = ShadowLight::choose(plan, scene.viewport);
    let uses_stencil = matches!(method, ShadowMethod::Volume | ShadowMethod::Planar);
    let shader = scene.shaders.fragment();
    if let Some(shader) = shader.filter(|_| uses_stencil && !lights.is_empty()) {
        let advice = "use shadow maps, and read light_visibility";
        plan.warn(format!("{} gets no volume or planar shadows: {advice}", shader.name));
    }
    let surfaces_receive = shader.is_none_or(|it| it.traits.reads_shadows && !uses_stencil);
    if (lights.is_empty() || !surfaces_receive) && scene.visible_ground.is_none() {
        return Shadows::default();
    }
    let skips = lights.is_empty() || (uses_stencil && !surfaces_receive);
    let casters = &Casters::new(&mut plan.frame, scene, lights);
    let ground = GroundShadows::new(plan, casters, uses_stencil);
    let on_ground = ground.as_ref().map(|ground| ground.bounds);
    if !skips && !settings.ground {
        planar::warn_if_none_fall(plan, casters, method);
    }

    let (mut maps, mut stencilled) = (None, Vec::new());
    match (method, scene.receiver) {
        _ if skips => {}
        (ShadowMethod::Volume, _) => stencilled = volume::mark(plan, casters),
        (ShadowMethod::Planar, Some(it)) => stencilled = planar::mark(&mut plan.frame, casters, it),
        (ShadowMethod::Map | ShadowMethod::Projective, _) => {
            maps = maps::draw(plan, casters, seen, on_ground, settings);
        }
        _ => {}
    }
    if !stencilled.is_empty() && scene.has_mirror() {
        plan.warn("a mirror shows no volume or planar shadows: it needs the stencil itself");
    }
    Shadows { maps, ground, stencilled, all_receive: method == ShadowMethod::Volume }
}

impl Shadows {
    /// Draws what is solid, with its stencil shadows. `all` has all of the viewport's lights.
    pub fn solid_draws(
        &self,
        frame: &mut Frame,
        visible: &DrawList,
        all: ViewSet,
        viewport: &Viewport,
        inputs: Inputs,
    ) -> Vec<Draw> {
        if self.stencilled.is_empty() {
            return visible.solid(frame, all, UNCHANGED);
        }
        let receives = |key: &PipelineKey| self.all_receive || key.tag.receives;
        let others = viewport.lit_by(|light| self.stencilled.iter().all(|it| it.light != light));
        let others = ViewSet::new(frame, &others, inputs);
        let mut draws = visible.solid(frame, others, &|key, it| receives(key).then_some(it));
        draws.extend(visible.solid(frame, all, &|key, it| (!receives(key)).then_some(it)));

        for shadow in &self.stencilled {
            draws.push(stencil::clear(frame, all.id));
            draws.extend_from_slice(&shadow.draws);
            let light = viewport.lit_by(|light| light == shadow.light);
            let light = ViewSet::new(frame, &light, inputs).with(features::DIRECT_ONLY);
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
