//! Image states (layout, pipeline stages and access masks), and the barriers and blits between them.

use std::ops::Range;

use ash::vk::{self, AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stages};

use super::commands::Recording;
use super::memory::{Image, color_layer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageState {
    pub layout: Layout,
    pub stages: Stages,
    pub reads: Access,
    pub writes: Access,
}

impl ImageState {
    pub const NONE: Self = Self::reading(Layout::UNDEFINED, Stages::empty(), Access::empty());
    pub const COLOR: Self = Self {
        layout: Layout::COLOR_ATTACHMENT_OPTIMAL,
        stages: Stages::COLOR_ATTACHMENT_OUTPUT,
        reads: Access::COLOR_ATTACHMENT_READ,
        writes: Access::COLOR_ATTACHMENT_WRITE,
    };
    pub const DEPTH_STENCIL: Self = Self {
        layout: Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        stages: Stages::from_raw(
            Stages::EARLY_FRAGMENT_TESTS.as_raw() | Stages::LATE_FRAGMENT_TESTS.as_raw(),
        ),
        reads: Access::DEPTH_STENCIL_ATTACHMENT_READ,
        writes: Access::DEPTH_STENCIL_ATTACHMENT_WRITE,
    };
    pub const SAMPLED: Self = Self::reading(
        Layout::SHADER_READ_ONLY_OPTIMAL,
        Stages::FRAGMENT_SHADER,
        Access::SHADER_READ,
    );
    pub const COPY_SOURCE: Self =
        Self::reading(Layout::TRANSFER_SRC_OPTIMAL, Stages::TRANSFER, Access::TRANSFER_READ);
    pub const COPY_DESTINATION: Self = Self {
        layout: Layout::TRANSFER_DST_OPTIMAL,
        stages: Stages::TRANSFER,
        reads: Access::empty(),
        writes: Access::TRANSFER_WRITE,
    };

    const fn reading(layout: Layout, stages: Stages, reads: Access) -> Self {
        Self { layout, stages, reads, writes: Access::empty() }
    }

    /// The state of an image that is being drawn to.
    pub fn attachment(image: &Image) -> Self {
        let is_color = image.description.aspects() == vk::ImageAspectFlags::COLOR;
        if is_color { Self::COLOR } else { Self::DEPTH_STENCIL }
    }

    /// An input is loaded and stored like any attachment, which counts as reading and writing it.
    pub fn input(image: &Image) -> Self {
        let attachment = Self::attachment(image);
        Self {
            layout: Layout::SHADER_READ_ONLY_OPTIMAL,
            stages: attachment.stages | Stages::FRAGMENT_SHADER,
            reads: attachment.reads | Access::INPUT_ATTACHMENT_READ,
            writes: attachment.writes,
        }
    }

    /// Whatever an earlier frame, which may still be running, can have done with a target.
    pub fn earlier_frame(image: &Image) -> Self {
        use vk::ImageUsageFlags as Usage;
        let others = [
            (Usage::INPUT_ATTACHMENT, Self::input(image)),
            (Usage::SAMPLED, Self::SAMPLED),
            (Usage::TRANSFER_SRC, Self::COPY_SOURCE),
            (Usage::TRANSFER_DST, Self::COPY_DESTINATION),
        ];
        let mut all = Self::attachment(image).discarded();
        for (usage, other) in others {
            if image.description.usage.contains(usage) {
                all.stages |= other.stages;
                all.writes |= other.writes;
            }
        }
        all
    }

    /// The same state, as the start of a transition that need not keep the contents.
    pub fn discarded(self) -> Self {
        Self { layout: Layout::UNDEFINED, ..self }
    }
}

/// Transitions a whole image.
pub fn transition(recording: Recording<'_>, image: &Image, from: ImageState, to: ImageState) {
    Barriers::default().add(image, 0..image.description.levels, from, to).record(recording);
}

/// One level of a colour image, and its size.
type Level = (vk::Image, u32, [u32; 2]);

/// # Safety
/// The levels are a copy source and a copy destination, and their formats allow this blit.
pub unsafe fn blit(
    Recording { device, buffer }: Recording<'_>,
    from: Level,
    to: Level,
    filter: vk::Filter,
) {
    let corners = |[x, y]: [u32; 2]| {
        [vk::Offset3D::default(), vk::Offset3D { x: x as i32, y: y as i32, z: 1 }]
    };
    let region = vk::ImageBlit {
        src_subresource: color_layer(from.1, 0),
        src_offsets: corners(from.2),
        dst_subresource: color_layer(to.1, 0),
        dst_offsets: corners(to.2),
    };
    let (read, write) = (Layout::TRANSFER_SRC_OPTIMAL, Layout::TRANSFER_DST_OPTIMAL);
    // SAFETY: the caller's promise.
    unsafe { device.raw.cmd_blit_image(buffer, from.0, read, to.0, write, &[region], filter) };
}

/// Transitions that are recorded as one barrier.
#[derive(Default)]
pub struct Barriers {
    source: Stages,
    destination: Stages,
    images: Vec<vk::ImageMemoryBarrier<'static>>,
}

impl Barriers {
    pub fn add(
        &mut self,
        image: &Image,
        levels: Range<u32>,
        from: ImageState,
        to: ImageState,
    ) -> &mut Self {
        self.add_raw(*image.raw, image.description.range(levels), from, to)
    }

    pub fn add_raw(
        &mut self,
        image: vk::Image,
        range: vk::ImageSubresourceRange,
        from: ImageState,
        to: ImageState,
    ) -> &mut Self {
        let is_read_after_read = from == to && to.writes.is_empty();
        if !is_read_after_read {
            self.source |= from.stages;
            self.destination |= to.stages;
            self.images.push(
                vk::ImageMemoryBarrier::default()
                    .image(image)
                    .subresource_range(range)
                    .old_layout(from.layout)
                    .new_layout(to.layout)
                    .src_access_mask(from.writes)
                    .dst_access_mask(to.reads | to.writes)
                    .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                    .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED),
            );
        }
        self
    }

    pub fn record(&mut self, recording: Recording<'_>) {
        let Self { source, destination, images } = std::mem::take(self);
        if !images.is_empty() {
            let source = if source.is_empty() { Stages::TOP_OF_PIPE } else { source };
            record(recording, [source, destination], &[], &images);
        }
    }
}

/// Makes the writes of some stages visible to the accesses of later ones.
pub fn memory(recording: Recording<'_>, from: (Stages, Access), to: (Stages, Access)) {
    let barrier = vk::MemoryBarrier::default().src_access_mask(from.1).dst_access_mask(to.1);
    record(recording, [from.0, to.0], &[barrier], &[]);
}

fn record(
    Recording { device, buffer }: Recording<'_>,
    [from, to]: [Stages; 2],
    memory: &[vk::MemoryBarrier<'_>],
    images: &[vk::ImageMemoryBarrier<'_>],
) {
    let flags = vk::DependencyFlags::empty();
    // SAFETY: barriers are recorded between render passes, on images that the caches hold.
    unsafe { device.raw.cmd_pipeline_barrier(buffer, from, to, flags, memory, &[], images) };
}
