//! Shadow maps, after Williams: the casters' depth as each light sees it, filtered by PCF.
//! Projective texture shadows use the same layers.

use glam::{DVec2, DVec4, UVec2};
use rayon::prelude::*;
use twinframe_gpu::frame::{Attachment, Format, Load, Pass, Target};
use twinframe_scene::Bounds;
use twinframe_scene::settings::shadows::{ShadowMethod, ShadowSettings};

use super::cascades::Receivers;
use super::casters::{Caster, CasterView, Casters};
use super::frustum::{self, Frustum, LightSpace, Rectangle};
use super::light::ShadowLight;
use crate::bindings::block;
use crate::passes::instances::INSTANCES_PER_TASK;
use crate::passes::lighting::ShadowMaps;
use crate::passes::plan::Plan;
use crate::space;

/// Unless a size is asked for, all layers together have at most this many texels for each pixel,
/// or those of a picture of 1024 by 1024.
const TEXELS_PER_PIXEL: f64 = 2.0;

/// Even a small picture gets this side if the budget allows, as it costs next to nothing.
const SHARP_SIDE: f64 = 512.0;

/// A gibibyte of depth.
const MAX_TEXELS: f64 = (1 << 28) as f64;

/// What one light's maps are to hold.
struct MapCasters<'a> {
    light: &'a ShadowLight,
    casters: Vec<&'a Caster<'a>>,
    /// What lies behind this plane casts nothing.
    clip: Option<DVec4>,
}

/// What the maps of each light hold, and the bounds of what they fall on.
type Contents<'a> = (Vec<MapCasters<'a>>, Bounds);

/// Everything casts, and all that is `seen` receives. A mirror shows what is out of view too.
fn map_contents<'a>(all: &'a Casters, seen: Bounds) -> Contents<'a> {
    let of_light = |light| MapCasters { light, casters: all.of(light).collect(), clip: None };
    let receivers = if all.scene.has_mirror() { all.scene.bounds } else { seen };
    (all.lights.iter().map(of_light).collect(), receivers)
}

/// For projective textures: the outline of all but the receivers. No depths are compared, so there
/// is no bias to tune and nothing shadows itself.
fn projective_contents<'a>(all: &'a Casters) -> Contents<'a> {
    let scene = all.scene;
    let instances = scene.instances.iter().enumerate();
    let receivers = instances.filter(|&(index, _)| scene.tag(index).receives);
    let receivers = receivers.fold(Bounds::EMPTY, |all, (_, instance)| all.union(instance.bounds));
    let of_light = |light: &'a ShadowLight| {
        // Without clipping, what is behind the receiver would be projected back onto it.
        let clip = scene.receiver.filter(|&plane| light.is_over(plane));
        let casters = match clip {
            Some(plane) => all.over(plane, light).collect(),
            None => all.of(light).filter(|caster| !caster.tag.receives).collect(),
        };
        MapCasters { light, casters, clip }
    };
    (all.lights.iter().map(of_light).collect(), receivers)
}

/// Adds a pass for each layer. `ground` bounds the part of the ground that can be in shadow.
pub fn draw(
    plan: &mut Plan,
    casters: &Casters,
    seen: Bounds,
    ground: Option<Bounds>,
    settings: &ShadowSettings,
) -> Option<ShadowMaps> {
    let has_depth = settings.method != ShadowMethod::Projective;
    let (mut lights, receivers) =
        if has_depth { map_contents(casters, seen) } else { projective_contents(casters) };
    lights.retain(|light| !light.casters.is_empty());
    if lights.is_empty() || (receivers == Bounds::EMPTY && ground.is_none()) {
        return None;
    }
    let viewport = casters.scene.viewport;
    let receivers = Receivers::new(casters.scene, receivers, ground, settings.cascades);
    let fit = |MapCasters { light, casters, .. }: &MapCasters| {
        let bounds = casters.iter().map(|it| it.instance.bounds).fold(Bounds::EMPTY, Bounds::union);
        let space = LightSpace::new(light, &bounds);
        let frusta = frustum::fit(light, &space, casters, &receivers);
        (space, depth_terms(light, &space, &bounds), frusta)
    };
    let fitted: Vec<_> = lights.iter().map(fit).collect();
    let frusta: Vec<_> = fitted.iter().flat_map(|(.., frusta)| frusta).collect();
    if frusta.is_empty() {
        return None;
    }
    let side = choose_side(plan, &frusta, viewport.size, settings.map_size);
    let (frame, format) = (&mut plan.frame, Format::DepthLayers(frusta.len() as u32));
    let target = frame.add_target(Target::new("shadow maps", [side; 2], format));

    // A projective texture is looked up at the greatest distance, so that all in it is shadow.
    let mut block = block!(Shadows {
        texel: 1.0 / side as f32,
        filter_radius: settings.filter as i32 / 2,
        slope_bias: settings.slope_bias * f32::from(has_depth),
        normal_bias: settings.normal_bias * f32::from(has_depth)
    });
    let (mut frames, mut layers, eye) = (Vec::new(), 0, viewport.view.eye);
    for (light, (space, depth, frusta)) in lights.iter().zip(fitted) {
        let first_layer = layers;
        for mut frustum in frusta {
            // The filter reaches past a caster's edge, and must find room there in its turn.
            frustum.stabilise(side.into(), f64::from(settings.filter + 2));
            let (face, rectangle) = (space.face(frustum.face), frustum.rectangle);
            let shown = light.casters.par_iter().with_min_len(INSTANCES_PER_TASK).copied();
            let shown: Vec<_> = shown.filter(|caster| frustum.may_show(&face, caster)).collect();
            let view = CasterView::depth(projection(&face, rectangle, depth), light.clip, eye);
            let draws = casters.draws(frame, &shown, &view);
            let depth_stencil = Some(Attachment { target, load: Load::Clear((0.0, 0)) });
            frame.passes.push(Pass { name: "shadow map", color: None, depth_stencil, draws });
            block.layers[layers] = block!(ShadowLayer {
                scale: rectangle.size().recip().as_vec2(),
                offset: (-rectangle.min / rectangle.size()).as_vec2(),
                texel: rectangle.size().as_vec2() / side as f32,
                face: frustum.face as f32
            });
            layers += 1;
        }
        if layers > first_layer {
            let entry = &mut block.frames[frames.len()];
            [entry.depth_scale, entry.depth_offset] =
                (depth.as_vec2() * f32::from(has_depth)).into();
            (entry.first_layer, entry.end_layer) = (first_layer as i32, layers as i32);
            frames.push((light.light.index, space.rows));
        }
    }
    Some(ShadowMaps { target, block, frames, all_receive: has_depth })
}

/// Depth is x times the distance along the axis, or its reciprocal in perspective, plus y. It is
/// reversed, and more than 0 for every caster.
fn depth_terms(light: &ShadowLight, frame: &LightSpace, casters: &Bounds) -> DVec2 {
    let slack = (1e-5 * space::diagonal(casters)).max(1e-30);
    match light.position() {
        // On any face, a point is more than half as deep as it is far.
        Some(position) => DVec2::new(slack.max(0.5 * space::distance(casters, position)), 0.0),
        None => {
            let (near, far) = space::span(frame.rows[2], casters);
            let (near, far) = (near - 1e3 * slack, far + 1e3 * slack);
            DVec2::new(-1.0, far) / (far - near)
        }
    }
}

/// The rows of the matrix that draws a rectangle of a face.
fn projection(face: &LightSpace, shown: Rectangle, depth: DVec2) -> [DVec4; 4] {
    let ([x, y, z], w) = (face.rows, face.w());
    let (middle, half_size) = (shown.min.midpoint(shown.max), shown.size() / 2.0);
    let z = if face.is_perspective { DVec4::W * depth.x } else { z * depth.x + DVec4::W * depth.y };
    [(x - w * middle.x) / half_size.x, (y - w * middle.y) / half_size.y, z, w]
}

fn choose_side(plan: &mut Plan, frusta: &[&Frustum], picture: UVec2, asked: Option<u32>) -> u32 {
    let layers = frusta.len();
    let side_for = |texels: f64| (texels / layers as f64).sqrt();
    let most = side_for(MAX_TEXELS) as u32;
    if let Some(side) = asked {
        if side > most {
            let fit = format!("{layers} shadow maps fit in memory");
            plan.warn(format!("{fit} at {most} texels a side, not {side}"));
        }
        return side.min(most);
    }
    let pixels = picture.as_dvec2().element_product().max(1024.0 * 1024.0);
    let wanted = frusta.iter().map(|frustum| frustum.wanted_side).fold(SHARP_SIDE, f64::max);
    let side = wanted.min(side_for(TEXELS_PER_PIXEL * pixels)).min(4096.0) as u32;
    // Coarse steps spare a moving view from making a new target every frame.
    side.next_multiple_of(128).min(most)
}
