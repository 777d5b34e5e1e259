//! A render pass and a framebuffer for each pass of a frame.
//!
//! Each has one subpass and changes no layout: the barriers before it have done that.

use std::sync::Arc;

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp};
use twinframe_base::{Cache, Cached, Identity, Result, Shared};

use super::barriers::ImageState;
use super::commands::Recording;
use super::device::{Device, Owned, Retired};
use super::memory::Image;
use super::targets::FrameTargets;
use crate::frame::usage::{self, Usage};
use crate::frame::{Load, Pass, TargetId};

pub struct RenderPasses {
    device: Arc<Device>,
    framebuffers: Cache<FramebufferKey, Owned<vk::Framebuffer>>,
    /// Few and small, so kept for good: pipelines are keyed by their handles.
    passes: Cache<Vec<Slot>, Owned<vk::RenderPass>>,
}

/// The attachments, and which of their layers.
type FramebufferKey = (vk::RenderPass, Vec<Identity<Image>>, u32);

/// What a pipeline needs to know of the pass that it draws in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Subpass {
    pub render_pass: vk::RenderPass,
    pub color_format: Option<vk::Format>,
    pub samples: vk::SampleCountFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Slot {
    role: Role,
    format: vk::Format,
    samples: vk::SampleCountFlags,
    layout: vk::ImageLayout,
    load: LoadOp,
    store: StoreOp,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Color,
    DepthStencil,
    Input(u32),
}

impl RenderPasses {
    pub fn new(device: &Arc<Device>) -> Self {
        let (framebuffers, passes) = Default::default();
        Self { device: Arc::clone(device), framebuffers, passes }
    }

    /// Begins pass number `index` of a frame, over the whole of its targets.
    pub fn begin(
        &mut self,
        recording: Recording<'_>,
        pass: &Pass,
        (usages, index): (&[Usage], usize),
        targets: &FrameTargets,
    ) -> Result<Subpass> {
        let (mut slots, mut images, mut clears) = (Vec::new(), Vec::new(), Vec::new());
        for (role, target, (load, clear)) in attachments(pass, &usages[index]) {
            let image = targets.image(target);
            let state =
                if let Role::Input(_) = role { ImageState::input } else { ImageState::attachment };
            let is_stored = usage::needed_after(usages, index, target);
            slots.push(Slot {
                role,
                format: image.description.format,
                samples: image.description.samples,
                layout: state(image).layout,
                load,
                store: if is_stored { StoreOp::STORE } else { StoreOp::DONT_CARE },
            });
            images.push(image.clone());
            clears.push(clear);
        }

        let (first, extent) = (slots[0], images[0].description.extent);
        let render_pass = **self.passes.try_get_or_make(slots, |slots| {
            create_render_pass(&self.device, pass.name, slots).map(|it| Cached::new(it, 0))
        })?;
        let layer = usages[index].layer;
        let key = (render_pass, images.iter().map(Shared::identity).collect(), layer);
        let framebuffer = **self.framebuffers.try_get_or_make(key, |_| {
            create_framebuffer(&self.device, pass.name, render_pass, &images, layer)
                .map(|created| images.iter().fold(Cached::new(created, 0), Cached::source))
        })?;

        let info = vk::RenderPassBeginInfo::default()
            .render_pass(render_pass)
            .framebuffer(framebuffer)
            .render_area(extent.into())
            .clear_values(&clears);
        let (width, height) = (extent.width as f32, extent.height as f32);
        let viewport = vk::Viewport { width, height, max_depth: 1.0, ..Default::default() };
        let Recording { device, buffer } = recording;
        // SAFETY: the framebuffer was made for this render pass and extent, and the caches hold both.
        unsafe {
            device.raw.cmd_begin_render_pass(buffer, &info, vk::SubpassContents::INLINE);
            device.raw.cmd_set_viewport(buffer, 0, &[viewport]);
            device.raw.cmd_set_scissor(buffer, 0, &[extent.into()]);
        }
        let color_format = (first.role == Role::Color).then_some(first.format);
        Ok(Subpass { render_pass, color_format, samples: first.samples })
    }

    pub fn end_frame(&mut self) -> Retired {
        Box::new(self.framebuffers.end_frame())
    }
}

/// Colour, depth and inputs, in that order.
fn attachments(
    pass: &Pass,
    usage: &Usage,
) -> impl Iterator<Item = (Role, TargetId, (LoadOp, vk::ClearValue))> {
    let color = pass.color.iter().map(|color| {
        let value = |float32| vk::ClearValue { color: vk::ClearColorValue { float32 } };
        (Role::Color, color.target, load_op(color.load, value))
    });
    let depth_stencil = pass.depth_stencil.iter().map(|attachment| {
        let value = |(depth, stencil): (f32, u8)| vk::ClearValue {
            depth_stencil: vk::ClearDepthStencilValue { depth, stencil: stencil.into() },
        };
        (Role::DepthStencil, attachment.target, load_op(attachment.load, value))
    });
    let keep = (LoadOp::LOAD, vk::ClearValue::default());
    let inputs = usage.inputs.iter().map(move |it| (Role::Input(it.index), it.target, keep));
    color.chain(depth_stencil).chain(inputs)
}

fn load_op<T>(load: Load<T>, value: fn(T) -> vk::ClearValue) -> (LoadOp, vk::ClearValue) {
    match load {
        Load::Clear(clear) => (LoadOp::CLEAR, value(clear)),
        Load::Keep => (LoadOp::LOAD, Default::default()),
        Load::Overwrite => (LoadOp::DONT_CARE, Default::default()),
    }
}

fn create_render_pass(
    device: &Arc<Device>,
    name: &str,
    slots: &[Slot],
) -> Result<Owned<vk::RenderPass>> {
    let (mut descriptions, mut colors, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
    let unused = vk::AttachmentReference::default().attachment(vk::ATTACHMENT_UNUSED);
    let mut depth_stencil = unused;
    for (attachment, slot) in (0..).zip(slots) {
        let has_stencil = slot.format == vk::Format::D32_SFLOAT_S8_UINT;
        descriptions.push(
            vk::AttachmentDescription::default()
                .format(slot.format)
                .samples(slot.samples)
                .load_op(slot.load)
                .store_op(slot.store)
                .stencil_load_op(if has_stencil { slot.load } else { LoadOp::DONT_CARE })
                .stencil_store_op(if has_stencil { slot.store } else { StoreOp::DONT_CARE })
                .initial_layout(slot.layout)
                .final_layout(slot.layout),
        );
        let reference = vk::AttachmentReference { attachment, layout: slot.layout };
        match slot.role {
            Role::Color => colors.push(reference),
            Role::DepthStencil => depth_stencil = reference,
            Role::Input(index) => {
                inputs.resize(inputs.len().max(index as usize + 1), unused);
                inputs[index as usize] = reference;
            }
        }
    }
    let subpasses = [vk::SubpassDescription::default()
        .color_attachments(&colors)
        .depth_stencil_attachment(&depth_stencil)
        .input_attachments(&inputs)];
    let info = vk::RenderPassCreateInfo::default().attachments(&descriptions).subpasses(&subpasses);
    // SAFETY: `info` borrows all that it points to, and every reference is to one of its attachments.
    unsafe { device.own(name, device.raw.create_render_pass(&info, None)) }
}

fn create_framebuffer(
    device: &Arc<Device>,
    name: &str,
    render_pass: vk::RenderPass,
    images: &[Shared<Image>],
    layer: u32,
) -> Result<Owned<vk::Framebuffer>> {
    let views: Vec<_> = images.iter().map(|image| image.attachment_view(layer)).collect();
    let extent = images[0].description.extent;
    let info = vk::FramebufferCreateInfo::default()
        .render_pass(render_pass)
        .attachments(&views)
        .width(extent.width)
        .height(extent.height)
        .layers(1);
    // SAFETY: the render pass was described from these images, which a valid frame makes one size.
    unsafe { device.own(name, device.raw.create_framebuffer(&info, None)) }
}
