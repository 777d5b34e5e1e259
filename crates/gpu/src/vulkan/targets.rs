//! The images behind a frame's targets, and the barriers that its passes need on them.

use std::sync::Arc;

use ash::vk;
use twinframe_base::{Cache, Result, Shared};

use super::barriers::{Barriers, ImageState, blit};
use super::commands::Recording;
use super::device::{Device, Retired};
use super::memory::{Image, ImageDescription};
use crate::backend::{RecentSizes, TARGET_BUDGET};
use crate::frame::usage::Usage;
use crate::frame::{Format, Frame, TargetId};

pub struct Targets {
    device: Arc<Device>,
    images: Cache<(TargetId, ImageDescription), Shared<Image>>,
    sizes: RecentSizes,
}

/// One frame's targets, followed from pass to pass. `None` for one that no pass draws to.
pub struct FrameTargets(Vec<Option<Tracked>>);

struct Tracked {
    image: Shared<Image>,
    /// Of the first level. While it is `SAMPLED`, the other levels are up to date and in that state.
    state: ImageState,
}

impl Targets {
    pub fn new(device: &Arc<Device>) -> Self {
        let images = Cache::with_budget(TARGET_BUDGET);
        Self { device: Arc::clone(device), images, sizes: RecentSizes::default() }
    }

    pub fn begin_frame(&mut self, frame: &Frame, usages: &[Usage]) -> Result<FrameTargets> {
        self.sizes.add(frame);
        let track = |id: TargetId| {
            if !usages.iter().any(|usage| usage.writes.contains(&id)) {
                return Ok(None);
            }
            let description = describe(frame, usages, id);
            let name = frame.targets[id.0].name;
            let make = |_: &_| -> Result<_> {
                let image = Image::new(&self.device, name, description)?;
                Ok(image.cached().source(self.sizes.latest()))
            };
            let image = self.images.try_get_or_make((id, description), make)?.clone();
            Ok(Some(Tracked { state: ImageState::earlier_frame(&image), image }))
        };
        (0..frame.targets.len()).map(TargetId).map(track).collect::<Result<_>>().map(FrameTargets)
    }

    pub fn end_frame(&mut self) -> Retired {
        Box::new(self.images.end_frame())
    }
}

impl FrameTargets {
    pub fn image(&self, id: TargetId) -> &Shared<Image> {
        &self.0[id.0].as_ref().expect("a valid frame reads only what it writes").image
    }

    /// Orders a pass after all that touched its targets, and brings their mip levels up to date.
    pub fn prepare(&mut self, recording: Recording<'_>, usage: &Usage) {
        let mut barriers = Barriers::default();
        for (index, target) in self.0.iter_mut().enumerate() {
            let (id, Some(Tracked { image, state })) = (TargetId(index), target) else {
                continue;
            };
            let next = if usage.writes.contains(&id) {
                ImageState::attachment(image)
            } else if usage.has_input(id) {
                ImageState::input(image)
            } else if usage.samples(id) {
                ImageState::SAMPLED
            } else {
                continue;
            };
            let levels = image.description.levels;
            if next == ImageState::SAMPLED && *state != ImageState::SAMPLED && levels > 1 {
                fill_levels(recording, image, *state);
                barriers.add(image, 0..levels, ImageState::COPY_SOURCE, next);
            } else {
                let from = if usage.needs(id) { *state } else { state.discarded() };
                #[cfg(test)]
                let from = sabotage(from);
                barriers.add(image, 0..1, from, next);
            }
            *state = next;
        }
        barriers.record(recording);
    }
}

/// Asks only for what the frame does with the target, which lets drivers compress it best.
fn describe(frame: &Frame, usages: &[Usage], id: TargetId) -> ImageDescription {
    use vk::ImageUsageFlags as Flags;
    let target = &frame.targets[id.0];
    let has_stencil = || frame.pipelines.iter().any(|pipeline| pipeline.stencil.is_some());
    let format = match target.format {
        Format::Rgba8Unorm => vk::Format::R8G8B8A8_UNORM,
        Format::Rgba16Float => vk::Format::R16G16B16A16_SFLOAT,
        Format::Rgba32Float => vk::Format::R32G32B32A32_SFLOAT,
        Format::DepthStencil if has_stencil() => vk::Format::D32_SFLOAT_S8_UINT,
        // Half the bytes, where a driver keeps depth and stencil together.
        Format::DepthStencil | Format::DepthLayers(_) => vk::Format::D32_SFLOAT,
    };
    let (view_type, planes) = match target.format {
        Format::DepthLayers(layers) => (vk::ImageViewType::TYPE_2D_ARRAY, layers),
        _ => (vk::ImageViewType::TYPE_2D, 1),
    };
    let is_sampled = usages.iter().any(|usage| usage.samples(id));
    let levels = if is_sampled { target.levels } else { 1 };
    let needs = [
        (!target.format.is_depth(), Flags::COLOR_ATTACHMENT),
        (target.format.is_depth(), Flags::DEPTH_STENCIL_ATTACHMENT),
        (usages.iter().any(|usage| usage.has_input(id)), Flags::INPUT_ATTACHMENT),
        (is_sampled, Flags::SAMPLED),
        (levels > 1, Flags::TRANSFER_SRC | Flags::TRANSFER_DST),
        (frame.output() == Some(id), Flags::TRANSFER_SRC),
    ];
    ImageDescription {
        extent: vk::Extent2D { width: target.width, height: target.height },
        format,
        samples: vk::SampleCountFlags::from_raw(target.samples),
        levels,
        view_type,
        planes,
        usage: needs.iter().filter(|need| need.0).fold(Flags::empty(), |all, need| all | need.1),
    }
}

/// Halves each level into the next, and leaves all as copy sources. With sides that are powers of
/// two, a linear blit is the mean of 2x2 texels.
fn fill_levels(recording: Recording<'_>, image: &Image, first_level: ImageState) {
    let levels = image.description.levels;
    Barriers::default()
        .add(image, 0..1, first_level, ImageState::COPY_SOURCE)
        .add(image, 1..levels, ImageState::SAMPLED.discarded(), ImageState::COPY_DESTINATION)
        .record(recording);
    for level in 1..levels {
        let [from, to] = [level - 1, level].map(|it| (*image.raw, it, image.level_size(it)));
        // SAFETY: both levels are in these layouts, and Vulkan requires linear blits of RGBA16F.
        unsafe { blit(recording, from, to, vk::Filter::LINEAR) };
        let (written, read) = (ImageState::COPY_DESTINATION, ImageState::COPY_SOURCE);
        Barriers::default().add(image, level..level + 1, written, read).record(recording);
    }
}

#[cfg(test)]
thread_local!(pub static OMIT_WAITS: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });

/// Under `OMIT_WAITS`, a barrier still changes the layout but waits for nothing. All else is then
/// valid, so only the synchronisation checks can tell.
#[cfg(test)]
fn sabotage(from: ImageState) -> ImageState {
    if OMIT_WAITS.get() { ImageState { layout: from.layout, ..ImageState::NONE } } else { from }
}
