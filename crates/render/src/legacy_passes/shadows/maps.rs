//! Shadow maps, after Williams: the casters' depth as each light sees it.

use glam::{DVec2, DVec3, DVec4};
use rayon::prelude::*;
use twinframe_gpu::frame::{
    Attachment, Binding, Compare, DepthState, Format, Load, Pass, Target, TargetId,
};
use twinframe_scene::settings::shadows::ShadowMethod;
use twinframe_scene::{Bounds, Settings};
use twinframe_shaders::ShaderId;

use super::cascades::Audience;
use super::casters::{Caster, Casters, Casting};
use super::ground::Ground;
use super::lamp::{Lamp, MOST_LAMPS};
use super::window::{self, LampFrame, Rectangle, Window};
use crate::legacy_passes::builder::Builder;
use crate::legacy_passes::queue::{GRAIN, Queue};
use crate::legacy_passes::{space, stencil};
use crate::shading::block::Block;

/// The layout of the block in shadows.glsl.
const MOST_LAYERS: usize = 6 * MOST_LAMPS;
const WORDS_BEFORE_LAYERS: usize = 4 + 16 * MOST_LAMPS;
const WORDS_A_LAYER: usize = 8;

/// Unless a size is asked for, all layers together have at most this many texels for each pixel,
/// or those of a picture of 1024 by 1024.
const TEXELS_A_PIXEL: f64 = 2.0;

/// Even a small picture gets this side if the budget allows, as it costs next to nothing.
const SHARP_SIDE: f64 = 512.0;

/// A gibibyte of depth.
const MOST_TEXELS: f64 = (1 << 28) as f64;

/// All that the scene's shaders need to look shadows up.
#[derive(Clone, Default)]
pub struct Maps {
    target: Option<TargetId>,
    side: u32,
    lamps: Vec<MappedLamp>,
    /// The face and the window of each.
    layers: Vec<(usize, Rectangle)>,
}

#[derive(Clone)]
struct MappedLamp {
    frame: LampFrame,
    /// Depth is x times the distance along the axis, or its reciprocal if the light spreads, plus y.
    depth: DVec2,
    layers: std::ops::Range<usize>,
}

/// What one lamp is to draw.
pub struct Subject<'a> {
    pub lamp: &'a Lamp,
    pub casters: Vec<&'a Caster<'a>>,
    /// What lies behind this plane casts nothing.
    pub floor: Option<DVec4>,
}

pub fn draw(
    builder: &mut Builder,
    queue: &Queue,
    casters: &Casters,
    lamps: &[Lamp],
    ground: Option<&Ground>,
) {
    let stage = casters.stage;
    let receivers =
        if super::has_mirror(builder, stage) { stage.scene.bounds } else { queue.bounds };
    let subject = |lamp| Subject { lamp, casters: casters.of(lamp).collect(), floor: None };
    draw_layers(builder, casters, lamps.iter().map(subject).collect(), receivers, ground);
}

/// Adds a pass for each layer, and hands the maps to the builder.
pub fn draw_layers(
    builder: &mut Builder,
    casters: &Casters,
    mut subjects: Vec<Subject>,
    receivers: Bounds,
    ground: Option<&Ground>,
) {
    subjects.retain(|subject| !subject.casters.is_empty());
    if subjects.is_empty() || (receivers == Bounds::EMPTY && ground.is_none()) {
        return;
    }
    let audience = Audience::new(builder, casters.stage, receivers, ground);
    let fit = |subject: &Subject| {
        let boxes = subject.casters.iter().map(|caster| caster.instance.bounds);
        let bounds = boxes.fold(Bounds::EMPTY, Bounds::union);
        let frame = LampFrame::new(subject.lamp, &bounds);
        let windows = window::fit(subject.lamp, &frame, &subject.casters, &audience);
        (frame, depth_terms(subject.lamp, &frame, &bounds), windows)
    };
    let fitted: Vec<_> = subjects.iter().map(fit).collect();
    let windows: Vec<_> = fitted.iter().flat_map(|(.., windows)| windows).collect();
    if windows.is_empty() {
        return;
    }
    let side = choose_side(builder, &windows);
    let format = Format::DepthLayers(windows.len() as u32);
    let target = builder.frame.add_target(Target::new("shadow maps", [side; 2], format));

    let mut maps = Maps { target: Some(target), side, ..Maps::default() };
    // The filter reaches past a caster's edge, and must find room there in its turn.
    let margin = f64::from(builder.settings.shadows.filter + 2);
    for (subject, (frame, depth, windows)) in subjects.iter().zip(fitted) {
        let first = maps.layers.len();
        for mut window in windows {
            window.settle(side.into(), margin);
            let face = frame.face(window.face);
            let shown = subject
                .casters
                .par_iter()
                .with_min_len(GRAIN)
                .filter(|caster| window.may_show(&face, caster));
            let shown: Vec<_> = shown.copied().collect();
            let casting = casting(&face, window.rectangle, depth, subject.floor, builder.view.eye);
            let draws = casters.draws(builder, &shown, &casting);
            let depth_stencil = Some(Attachment { target, load: Load::Clear((0.0, 0)) });
            builder.frame.passes.push(Pass {
                name: "shadow map",
                color: None,
                depth_stencil,
                draws,
            });
            maps.layers.push((window.face, window.rectangle));
        }
        if maps.layers.len() > first {
            builder.lights.mapped.push(subject.lamp.light);
            maps.lamps.push(MappedLamp { frame, depth, layers: first..maps.layers.len() });
        }
    }
    builder.shadow_maps = maps;
}

/// Depth is reversed, and more than 0 for every caster.
fn depth_terms(lamp: &Lamp, frame: &LampFrame, casters: &Bounds) -> DVec2 {
    let slack = (1e-5 * space::diagonal(casters)).max(1e-30);
    match lamp.position() {
        // On any face, a point is more than half as deep as it is far.
        Some(position) => DVec2::new(slack.max(0.5 * space::distance(casters, position)), 0.0),
        None => {
            let (near, far) = space::span(frame.rows[2], casters);
            let (near, far) = (near - 1e3 * slack, far + 1e3 * slack);
            DVec2::new(-1.0, far) / (far - near)
        }
    }
}

fn casting(
    face: &LampFrame,
    window: Rectangle,
    depth: DVec2,
    floor: Option<DVec4>,
    eye: DVec3,
) -> Casting {
    let ([x, y, z], w) = (face.rows, face.w());
    let (middle, half_size) = (window.min.midpoint(window.max), window.size() / 2.0);
    let z = if face.spreads { DVec4::W * depth.x } else { z * depth.x + DVec4::W * depth.y };
    let rows = [(x - w * middle.x) / half_size.x, (y - w * middle.y) / half_size.y, z, w];
    let mut state = stencil::colorless(ShaderId::CasterVert, None);
    state.depth = DepthState { compare: Compare::Greater, write: true };
    Casting { clip_from_world: space::matrix_from_eye(rows, eye), floor, state }
}

fn choose_side(builder: &mut Builder, windows: &[&Window]) -> u32 {
    let &Settings { width, height, ref shadows, .. } = builder.settings;
    let side_for = |texels: f64| (texels / windows.len() as f64).sqrt();
    let most = side_for(MOST_TEXELS) as u32;
    if let Some(side) = shadows.map_size {
        if side > most {
            let layers = windows.len();
            builder.warnings.push(format!(
                "{layers} shadow maps fit in memory at {most} texels a side, not {side}"
            ));
        }
        return side.min(most);
    }
    let pixels = (f64::from(width) * f64::from(height)).max(1024.0 * 1024.0);
    let wanted = windows.iter().map(|window| window.wanted_side).fold(SHARP_SIDE, f64::max);
    let side = wanted.min(side_for(TEXELS_A_PIXEL * pixels)).min(4096.0) as u32;
    // Coarse steps spare a moving view from making a new target every frame.
    side.next_multiple_of(128).min(most)
}

impl Maps {
    /// The block and the layers that shadows.glsl declares, for a world whose origin is at `eye`.
    pub fn bindings(&self, eye: DVec3, settings: &Settings) -> [Binding; 2] {
        let shadows = &settings.shadows;
        // A projective texture is looked up at the greatest distance, so that all in it is shadow.
        let has_depth = if shadows.method == ShadowMethod::Projective { 0.0 } else { 1.0 };
        let mut head = Block::new()
            .with(1.0 / self.side.max(1) as f32)
            .with(shadows.filter as i32 / 2)
            .with(shadows.slope_bias * has_depth)
            .with(shadows.normal_bias * has_depth);
        for MappedLamp { frame, depth, layers } in &self.lamps {
            head = (frame.rows.iter())
                .fold(head, |block, &row| block.with(space::from_eye(row, eye).as_vec4()))
                .with(depth.as_vec2() * has_depth)
                .with(layers.start as i32)
                .with(layers.end as i32);
        }
        let mut words = head.words();
        words.resize(WORDS_BEFORE_LAYERS, 0);
        for &(face, window) in &self.layers {
            let layer = Block::new()
                .with(window.size().recip().as_vec2())
                .with((-window.min / window.size()).as_vec2())
                .with(window.size().as_vec2() / self.side as f32)
                .with(face as f32);
            words.extend(layer.words());
        }
        words.resize(WORDS_BEFORE_LAYERS + WORDS_A_LAYER * MOST_LAYERS, 0);
        [Binding::Uniforms(words), self.target.map_or(Binding::Unused, Binding::DepthLayers)]
    }
}
