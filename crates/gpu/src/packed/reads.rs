//! Settles which bundles a shader reads, and where each of their channels goes.

use std::sync::Arc;

use twinframe_base::{Error, Result, Shared};
use twinframe_compiler::{ChannelRead, Demand};
use twinframe_image::{Filter, Sampler, Texture, Wrap};
use twinframe_simd::sampler::{self, Channels, Fetch, Group, Layout, Window};

use super::bundle::{Bundle, Source};
use super::{Bundles, Memory};

/// What is bound to one of a shader's resources.
pub enum Map<'a> {
    Texture(&'a Shared<Texture>, Sampler),
    /// A bundle of float texels that the caller made.
    Floats(&'a Arc<Bundle>, Sampler),
    Picture(Picture),
    /// Reads as 1.
    Unused,
}

/// Plain rows of RGBA, which are read where they lie.
#[derive(Clone)]
pub enum Picture {
    /// Read bilinearly.
    Halves(Arc<Memory>, [u32; 2]),
    /// Read by the nearest pixel.
    Floats(Shared<Vec<[f32; 4]>>, [u32; 2]),
}

/// The texture reads of one slice of a specialised shader.
#[derive(Default)]
pub struct Reads(Vec<GroupPlan>);

#[derive(Default)]
struct GroupPlan {
    fetches: Vec<(Arc<Bundle>, Sampler, Channels)>,
    pictures: Vec<(Picture, Layout, Channels)>,
    ones: Vec<usize>,
}

impl Reads {
    /// Plans one or two slices of a shader, which share their bundles. `map` takes an index into
    /// the resources of the shader's interface.
    pub fn plan<'a, const SLICES: usize>(
        bundles: &Bundles,
        demands: [&Demand; SLICES],
        map: impl Fn(usize) -> Map<'a>,
    ) -> Result<[Self; SLICES]> {
        Self::plan_with(&|sources| bundles.get(sources), demands, map)
    }

    /// The same, unless a bundle would have to be built. Many threads can do this at once without
    /// building any twice.
    pub fn plan_if_ready<'a, const SLICES: usize>(
        bundles: &Bundles,
        demands: [&Demand; SLICES],
        map: impl Fn(usize) -> Map<'a>,
    ) -> Option<[Self; SLICES]> {
        let find =
            |sources: &[Source]| bundles.find(sources).ok_or_else(|| Error::system("not built"));
        Self::plan_with(&find, demands, map).ok()
    }

    fn plan_with<'a, const SLICES: usize>(
        bundles: &impl Fn(&[Source]) -> Result<Arc<Bundle>>,
        demands: [&Demand; SLICES],
        map: impl Fn(usize) -> Map<'a>,
    ) -> Result<[Self; SLICES]> {
        let groups = demands[0].groups.len();
        let mut slices = std::array::from_fn(|_| Self(Vec::with_capacity(groups)));
        for group in 0..groups {
            let reads = demands.map(|demand| demand.groups[group].as_slice());
            for (slice, plan) in slices.iter_mut().zip(plan_group(bundles, reads, &map)?) {
                slice.0.push(plan);
            }
        }
        Ok(slices)
    }

    /// As the kernels take them.
    pub fn groups(&self) -> Vec<Group<'_>> {
        self.0.iter().map(GroupPlan::group).collect()
    }
}

impl GroupPlan {
    fn group(&self) -> Group<'_> {
        let bundles = self.fetches.iter().map(|(bundle, sampler, channels)| {
            let Bundle { layout, texels, .. } = &**bundle;
            Fetch { layout, texels, sampler: sampling(sampler), channels }
        });
        let pictures = self.pictures.iter().map(|(picture, layout, channels)| {
            let texels: &[u8] = match picture {
                Picture::Halves(memory, _) => memory,
                Picture::Floats(pixels, _) => bytemuck::cast_slice(pixels),
            };
            Fetch { layout, texels, sampler: sampling(&Sampler::default()), channels }
        });
        Group { fetches: bundles.chain(pictures).collect(), ones: &self.ones }
    }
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

fn plan_group<'a, const SLICES: usize>(
    bundles: &impl Fn(&[Source]) -> Result<Arc<Bundle>>,
    reads: [&[ChannelRead]; SLICES],
    map: &impl Fn(usize) -> Map<'a>,
) -> Result<[GroupPlan; SLICES]> {
    let mut plans = std::array::from_fn(|_| GroupPlan::default());
    let mut gatherings: Vec<Gathering> = Vec::new();
    for (slice, plan) in plans.iter_mut().enumerate() {
        for reads in reads[slice].chunk_by(|a, b| a.resource == b.resource) {
            let filtered = |sampler| if reads[0].is_filtered { sampler } else { nearest(sampler) };
            match map(reads[0].resource) {
                Map::Texture(texture, sampler) => {
                    let sampler = filtered(sampler);
                    for read in reads {
                        match Source::of(texture, read.channel) {
                            Some(source) => {
                                gather(&mut gatherings, source, sampler, slice, read.row)
                            }
                            None => plan.ones.push(read.row),
                        }
                    }
                }
                Map::Floats(bundle, sampler) => {
                    plan.fetches.push((
                        bundle.clone(),
                        filtered(sampler),
                        float_channels(reads[0].row),
                    ));
                }
                Map::Picture(picture) => {
                    let (Picture::Halves(_, size) | Picture::Floats(_, size)) = picture;
                    let layout = Layout::new(size, 1, 1, 1).ok_or_else(|| {
                        Error::input("the picture is too large for the CPU back end")
                    })?;
                    let is_half = matches!(picture, Picture::Halves(..));
                    let first_destination = reads[0].row / 4 * 4;
                    plan.pictures.push((
                        picture,
                        layout,
                        Channels::Picture { is_half, first_destination },
                    ));
                }
                Map::Unused => plan.ones.extend(reads.iter().map(|read| read.row)),
            }
        }
    }
    for Gathering { sampler, sources, rows } in gatherings {
        let bundle = bundles(&sources)?;
        for (plan, mut rows) in plans.iter_mut().zip(rows).filter(|(_, rows)| !rows.is_empty()) {
            let mut fetch = |channels| plan.fetches.push((bundle.clone(), sampler, channels));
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

fn nearest(sampler: Sampler) -> Sampler {
    let (magnify, minify, mip) = (Filter::Nearest, Filter::Nearest, Some(Filter::Nearest));
    Sampler { magnify, minify, mip, anisotropy: 1, ..sampler }
}

/// A float texel fills all four rows of its read.
fn float_channels(row: usize) -> Channels {
    Channels::Float { first_destination: row - row % 4 }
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
        anisotropy: of.anisotropy,
    }
}
