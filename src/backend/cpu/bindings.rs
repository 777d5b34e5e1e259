//! Settles, once for each pipeline and its binding sets, what the kernels read and from where.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use twinframe_compiler::{ChannelRead, FIRST_UNIFORM_BLOCK};
use twinframe_shaders::ShaderId;
use twinframe_simd::sampler::{self, Channels, Fetch, Group, Window};
use twinframe_simd::shader::BLOCKS;

use super::pipelines::{Compiled, Pipelines};
use super::targets::Targets;
use super::textures::{Bundle, Source};
use crate::error::Result;
use crate::frame::{Binding, DrawState, Frame, TargetId, usage};
use crate::image::{Filter, Sampler, Wrap};

/// The two slices of a fragment shader. They share bundles, so the alpha test warms the cache for shading.
pub const COLOR: usize = 0;
pub const DISCARD: usize = 1;

/// What each draw state of a visit reads.
pub struct Plans {
    plans: Vec<(DrawState, Arc<Compiled>, [Vec<GroupPlan>; 2])>,
    indices: FxHashMap<DrawState, usize>,
}

#[derive(Default)]
struct GroupPlan {
    fetches: Vec<(Texels, Sampler, Channels)>,
    ones: Vec<usize>,
}

enum Texels {
    Bundle(Arc<Bundle>),
    Target(TargetId),
}

/// A draw state, ready for the kernels.
pub struct Bound<'a> {
    pub pipeline: &'a Compiled,
    pub constants: &'a [u32],
    pub vertex_blocks: [&'a [u32]; BLOCKS],
    pub fragment_blocks: [&'a [u32]; BLOCKS],
    /// By slice.
    pub textures: [Vec<Group<'a>>; 2],
    pub instance_rows: usize,
}

impl Plans {
    pub fn new(
        frame: &Frame,
        passes: Range<usize>,
        pipelines: &mut Pipelines,
        mut bundle: impl FnMut(&[Source]) -> Result<Arc<Bundle>>,
    ) -> Result<Self> {
        let compiled = frame
            .pipelines
            .iter()
            .map(|pipeline| pipelines.get(pipeline))
            .collect::<Result<Vec<_>>>()?;
        let (mut plans, mut indices) = (Vec::new(), FxHashMap::default());
        for state in frame.passes[passes].iter().flat_map(usage::states) {
            if *indices.entry(state).or_insert(plans.len()) < plans.len() {
                continue;
            }
            let pipeline = &compiled[state.pipeline.0];
            let mut groups = [Vec::new(), Vec::new()];
            for (color, discard) in
                pipeline.color_demand.groups.iter().zip(&pipeline.discard_demand.groups)
            {
                let [color, discard] = plan_group(frame, state, [color, discard], &mut bundle)?;
                groups[COLOR].push(color);
                groups[DISCARD].push(discard);
            }
            plans.push((state, pipeline.clone(), groups));
        }
        Ok(Self { plans, indices })
    }

    /// Where a state comes in [`Plans::bind`].
    pub fn index(&self, state: DrawState) -> usize {
        self.indices[&state]
    }

    pub fn bind<'a>(&'a self, frame: &'a Frame, targets: &'a Targets) -> Vec<Bound<'a>> {
        let bind =
            |(state, compiled, groups): &'a (DrawState, Arc<Compiled>, [Vec<GroupPlan>; 2])| {
                let pipeline = &frame.pipelines[state.pipeline.0];
                Bound {
                    pipeline: compiled,
                    constants: &pipeline.constants,
                    vertex_blocks: uniform_blocks(frame, *state, pipeline.vertex),
                    fragment_blocks: uniform_blocks(frame, *state, pipeline.fragment),
                    textures: groups
                        .each_ref()
                        .map(|groups| groups.iter().map(|group| group.bind(targets)).collect()),
                    instance_rows: pipeline.vertex.interface().instance_rows() as usize,
                }
            };
        self.plans.iter().map(bind).collect()
    }
}

fn uniform_blocks(frame: &Frame, state: DrawState, shader: ShaderId) -> [&[u32]; BLOCKS] {
    let uniforms =
        shader.interface().resources.iter().filter_map(|resource| {
            match usage::binding(frame, state, resource) {
                Some(Binding::Uniforms(words)) => Some(words),
                _ => None,
            }
        });
    let mut blocks = [&[][..]; BLOCKS];
    blocks[FIRST_UNIFORM_BLOCK..]
        .iter_mut()
        .zip(uniforms)
        .for_each(|(block, words)| *block = words);
    blocks
}

/// Channels that can be interleaved, and for each slice the output rows that they go to.
struct Gathering {
    sampler: Sampler,
    sources: Vec<Source>,
    rows: [Vec<(usize, usize)>; 2],
}

impl Gathering {
    /// The source's place, if it is here already or can be added.
    fn admit(&mut self, source: &Source, sampler: Sampler) -> Option<usize> {
        if sampler != self.sampler || !source.can_join(&self.sources[0]) {
            return None;
        }
        self.sources.iter().position(|known| known == source).or_else(|| {
            self.sources.push(source.clone());
            self.sources.truncate(self.sources.len() - usize::from(!Source::fit(&self.sources)));
            self.sources.iter().position(|known| known == source)
        })
    }
}

fn plan_group(
    frame: &Frame,
    state: DrawState,
    reads: [&[ChannelRead]; 2],
    bundle: &mut impl FnMut(&[Source]) -> Result<Arc<Bundle>>,
) -> Result<[GroupPlan; 2]> {
    let resources = &frame.pipelines[state.pipeline.0].fragment.interface().resources;
    let mut plans = <[GroupPlan; 2]>::default();
    let mut gatherings: Vec<Gathering> = Vec::new();
    for (slice, plan) in plans.iter_mut().enumerate() {
        for reads in reads[slice].chunk_by(|a, b| a.resource == b.resource) {
            match usage::binding(frame, state, &resources[reads[0].resource]) {
                Some(Binding::Texture(texture, sampler)) => {
                    for read in reads {
                        match Source::of(texture, read.channel) {
                            Some(source) => {
                                gather(&mut gatherings, source, *sampler, slice, read.row)
                            }
                            None => plan.ones.push(read.row),
                        }
                    }
                }
                Some(&Binding::Target(target, sampler)) => {
                    plan.fetches.push((
                        Texels::Target(target),
                        sampler,
                        float_channels(reads[0].row),
                    ));
                }
                _ => plan.ones.extend(reads.iter().map(|read| read.row)),
            }
        }
    }
    for Gathering { sampler, sources, rows } in gatherings {
        let bundle = bundle(&sources)?;
        for (plan, mut rows) in plans.iter_mut().zip(rows).filter(|(_, rows)| !rows.is_empty()) {
            let mut fetch =
                |channels| plan.fetches.push((Texels::Bundle(bundle.clone()), sampler, channels));
            if bundle.channels.is_empty() {
                rows.dedup_by_key(|(_, row)| *row / 4);
                rows.iter().for_each(|&(_, row)| fetch(float_channels(row)));
            } else {
                let wanted = rows.iter().map(|&(source, row)| (bundle.channels[source], row));
                fetch(Channels::Fixed(Window::covering(wanted.collect())));
            }
        }
    }
    Ok(plans)
}

fn gather(
    gatherings: &mut Vec<Gathering>,
    source: Source,
    sampler: Sampler,
    slice: usize,
    row: usize,
) {
    let admitted = gatherings
        .iter_mut()
        .enumerate()
        .find_map(|(index, known)| Some((index, known.admit(&source, sampler)?)));
    let (index, place) = admitted.unwrap_or_else(|| {
        gatherings.push(Gathering { sampler, sources: vec![source], rows: Default::default() });
        (gatherings.len() - 1, 0)
    });
    gatherings[index].rows[slice].push((place, row));
}

/// A float texel fills all four rows of its read.
fn float_channels(row: usize) -> Channels {
    Channels::Float { first_destination: row - row % 4 }
}

impl GroupPlan {
    fn bind<'a>(&'a self, targets: &'a Targets) -> Group<'a> {
        let fetch = |(texels, sampler, channels): &'a (Texels, Sampler, Channels)| {
            let bundle = match texels {
                Texels::Bundle(bundle) => bundle,
                Texels::Target(target) => targets.texture(*target)?,
            };
            Some(Fetch {
                layout: &bundle.layout,
                texels: &bundle.texels,
                sampler: sampling(sampler),
                channels,
            })
        };
        Group { fetches: self.fetches.iter().filter_map(fetch).collect(), ones: &self.ones }
    }
}

fn sampling(of: &Sampler) -> sampler::Sampler {
    let filter = |filter| match filter {
        Filter::Nearest => sampler::Filter::Nearest,
        Filter::Linear => sampler::Filter::Linear,
    };
    let wrap = of.wrap.map(|wrap| match wrap {
        Wrap::Repeat => sampler::Wrap::Repeat,
        Wrap::MirroredRepeat => sampler::Wrap::MirroredRepeat,
        Wrap::ClampToEdge => sampler::Wrap::ClampToEdge,
    });
    sampler::Sampler {
        magnify: filter(of.magnify),
        minify: filter(of.minify),
        mip: of.mip.map(filter),
        wrap,
    }
}
