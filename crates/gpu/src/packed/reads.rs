//! Plans which packed textures a shader reads, and where each of their channels goes.

use std::sync::Arc;

use twinframe_base::{Error, Result, Shared};
use twinframe_compiler::{ChannelRead, Demand};
use twinframe_image::{Filter, Sampler, Texture, Wrap};
use twinframe_simd::sampler::{self, Channels, Fetch, Group, Layout, Window};

use super::texture::{PackedTexture, SourceChannel};
use super::{Memory, PackedTextures};

/// What is bound to one of a shader's resources.
pub enum Map<'a> {
    Texture(&'a Shared<Texture>, Sampler),
    /// A packed texture of float texels that the caller made.
    Floats(&'a Arc<PackedTexture>, Sampler),
    Linear(LinearImage),
    /// Reads as 1.
    Unused,
}

/// Plain rows of RGBA, which are sampled in place.
#[derive(Clone)]
pub enum LinearImage {
    /// Read bilinearly.
    Halves(Arc<Memory>, [u32; 2]),
    /// Read by the nearest pixel.
    Floats(Shared<Vec<[f32; 4]>>, [u32; 2]),
}

/// Finds or builds the packed texture that holds some channels.
type Pack<'a> = dyn Fn(&[SourceChannel]) -> Result<Arc<PackedTexture>> + 'a;

/// The texture reads of one slice of a specialised shader.
#[derive(Default)]
pub struct Reads(Vec<GroupPlan>);

#[derive(Default)]
struct GroupPlan {
    fetches: Vec<(Arc<PackedTexture>, Sampler, Channels)>,
    images: Vec<(LinearImage, Layout, Channels)>,
    ones: Vec<usize>,
}

impl Reads {
    /// Plans one or two slices of a shader, which share their packed textures. `map` takes an
    /// index into the resources of the shader's interface.
    pub fn plan<'a, const SLICES: usize>(
        cache: &PackedTextures,
        demands: [&Demand; SLICES],
        map: impl Fn(usize) -> Map<'a>,
    ) -> Result<[Self; SLICES]> {
        Self::plan_with(&|sources| cache.get(sources), demands, &map)
    }

    /// The same, unless a texture would have to be packed. Many threads can do this at once
    /// without packing any twice.
    pub fn plan_if_ready<'a, const SLICES: usize>(
        cache: &PackedTextures,
        demands: [&Demand; SLICES],
        map: impl Fn(usize) -> Map<'a>,
    ) -> Option<[Self; SLICES]> {
        let find = |sources: &[SourceChannel]| {
            cache.find(sources).ok_or_else(|| Error::system("not built"))
        };
        Self::plan_with(&find, demands, &map).ok()
    }

    fn plan_with<'a, const SLICES: usize>(
        pack: &Pack,
        demands: [&Demand; SLICES],
        map: &dyn Fn(usize) -> Map<'a>,
    ) -> Result<[Self; SLICES]> {
        let groups = demands[0].groups.len();
        let mut slices = std::array::from_fn(|_| Self(Vec::with_capacity(groups)));
        for group in 0..groups {
            let reads = demands.map(|demand| demand.groups[group].as_slice());
            for (slice, plan) in slices.iter_mut().zip(plan_group(pack, reads, map)?) {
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
        let cache = self.fetches.iter().map(|(packed, sampler, channels)| {
            let PackedTexture { layout, texels, .. } = &**packed;
            Fetch { layout, texels, sampler: sampling(sampler), channels }
        });
        let images = self.images.iter().map(|(image, layout, channels)| {
            let texels: &[u8] = match image {
                LinearImage::Halves(memory, _) => memory,
                LinearImage::Floats(pixels, _) => bytemuck::cast_slice(pixels),
            };
            Fetch { layout, texels, sampler: sampling(&Sampler::default()), channels }
        });
        Group { fetches: cache.chain(images).collect(), ones: &self.ones }
    }
}

/// Channels that can be interleaved, and for each slice the output rows that they go to.
struct ChannelGroup {
    sampler: Sampler,
    sources: Vec<SourceChannel>,
    rows: [Vec<(usize, usize)>; 2],
}

impl ChannelGroup {
    /// The source's place, if it is here already or can be added.
    fn admit(&mut self, source: &SourceChannel, sampler: Sampler) -> Option<usize> {
        if sampler != self.sampler || !source.can_join(&self.sources[0]) {
            return None;
        }
        self.sources.iter().position(|known| known == source).or_else(|| {
            self.sources.push(source.clone());
            self.sources
                .truncate(self.sources.len() - usize::from(!SourceChannel::fit(&self.sources)));
            self.sources.iter().position(|known| known == source)
        })
    }
}

fn plan_group<'a, const SLICES: usize>(
    pack: &Pack,
    reads: [&[ChannelRead]; SLICES],
    map: &dyn Fn(usize) -> Map<'a>,
) -> Result<[GroupPlan; SLICES]> {
    let mut plans = std::array::from_fn(|_| GroupPlan::default());
    let mut groups: Vec<ChannelGroup> = Vec::new();
    for (slice, plan) in plans.iter_mut().enumerate() {
        for reads in reads[slice].chunk_by(|a, b| a.resource == b.resource) {
            let filtered = |sampler| if reads[0].is_filtered { sampler } else { nearest(sampler) };
            match map(reads[0].resource) {
                Map::Texture(texture, sampler) => {
                    let sampler = filtered(sampler);
                    for read in reads {
                        match SourceChannel::of(texture, read.channel) {
                            Some(source) => gather(&mut groups, source, sampler, slice, read.row),
                            None => plan.ones.push(read.row),
                        }
                    }
                }
                Map::Floats(packed, sampler) => {
                    let channels = float_channels(reads[0].row);
                    plan.fetches.push((packed.clone(), filtered(sampler), channels));
                }
                Map::Linear(image) => {
                    let (LinearImage::Halves(_, size) | LinearImage::Floats(_, size)) = image;
                    let layout = Layout::new(size, 1, 1, 1).ok_or_else(|| {
                        Error::input("the picture is too large for the CPU back end")
                    })?;
                    let is_half = matches!(image, LinearImage::Halves(..));
                    let first_destination = reads[0].row / 4 * 4;
                    let channels = Channels::LinearImage { is_half, first_destination };
                    plan.images.push((image, layout, channels));
                }
                Map::Unused => plan.ones.extend(reads.iter().map(|read| read.row)),
            }
        }
    }
    for ChannelGroup { sampler, sources, rows } in groups {
        let packed = pack(&sources)?;
        for (plan, mut rows) in plans.iter_mut().zip(rows).filter(|(_, rows)| !rows.is_empty()) {
            let mut fetch = |channels| plan.fetches.push((packed.clone(), sampler, channels));
            if packed.channels.is_empty() {
                rows.dedup_by_key(|(_, row)| *row / 4);
                rows.iter().for_each(|&(_, row)| fetch(float_channels(row)));
            } else {
                let wanted = rows.iter().map(|&(source, row)| (packed.channels[source], row));
                fetch(Channels::Fixed(Window::covering(wanted.collect())));
            }
        }
    }
    Ok(plans)
}

fn gather(
    groups: &mut Vec<ChannelGroup>,
    source: SourceChannel,
    sampler: Sampler,
    slice: usize,
    row: usize,
) {
    let mut known = groups.iter_mut().enumerate();
    let admitted = known.find_map(|(index, group)| Some((index, group.admit(&source, sampler)?)));
    let (index, place) = admitted.unwrap_or_else(|| {
        groups.push(ChannelGroup { sampler, sources: vec![source], rows: Default::default() });
        (groups.len() - 1, 0)
    });
    groups[index].rows[slice].push((place, row));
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
