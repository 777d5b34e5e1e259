//! The swapchain: acquires an image, blits a frame's output to it, and presents it.

use std::sync::Arc;

use ash::prelude::VkResult;
use ash::{khr, vk};
use twinframe_base::Result;

use super::choice::Request;
use super::surface::Surface;
use super::{Granted, semaphore};
use crate::vulkan::During;
use crate::vulkan::barriers::{Barriers, ImageState, blit};
use crate::vulkan::commands::{Commands, Recording};
use crate::vulkan::device::{Device, Owned};
use crate::vulkan::memory::Image;

/// A hidden window may be given no image for good, and its events must still be handled.
const ACQUIRE_TIMEOUT_NANOSECONDS: u64 = 250_000_000;

pub struct Swapchain {
    raw: vk::SwapchainKHR,
    functions: khr::swapchain::Device,
    /// Each with the semaphore that its present waits for. Only the image's coming back shows that
    /// the wait is over, so the semaphores cannot go with the frames in flight.
    images: Vec<(vk::Image, Owned<vk::Semaphore>)>,
    extent: vk::Extent2D,
    request: Request,
    status: Status,
    pub granted: Granted,
    device: Arc<Device>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Good,
    Stale,
    Minimised,
    SurfaceLost,
}

/// Separates the failures that a new swapchain or surface fixes.
fn triage<T>(result: VkResult<T>, action: &str) -> Result<std::result::Result<T, Status>> {
    match result {
        Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => Ok(Err(Status::Stale)),
        Err(vk::Result::ERROR_SURFACE_LOST_KHR) => Ok(Err(Status::SurfaceLost)),
        result => result.during(action).map(Ok),
    }
}

impl Swapchain {
    /// The device is idle. The inner error says why there can be no swapchain just now.
    pub fn new(
        device: &Arc<Device>,
        surface: &Surface,
        request: Request,
        old: Option<Self>,
    ) -> Result<std::result::Result<Self, Status>> {
        let support = match triage(surface.support(device.adapter.raw), "examine the window")? {
            Ok(support) => support,
            Err(status) => return Ok(Err(status)),
        };
        let (extent, usage) = (support.extent(request), vk::ImageUsageFlags::TRANSFER_DST);
        if extent.width == 0 || extent.height == 0 {
            return Ok(Err(Status::Minimised));
        }
        let takes_blits = |format| {
            support.limits.supported_usage_flags.contains(usage)
                && device.format_features(format).contains(vk::FormatFeatureFlags::BLIT_DST)
        };
        let (signal, format) = (support.format(request))
            .filter(|(_, format)| takes_blits(format.format))
            .ok_or_else(|| device.lacks("copying a picture to this window"))?;
        let mode = support.mode(request);
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(support.images(request))
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(usage)
            .pre_transform(support.transform())
            .composite_alpha(support.alpha())
            .present_mode(mode.raw())
            .clipped(true)
            .old_swapchain(old.as_ref().map_or(vk::SwapchainKHR::null(), |old| old.raw));
        let functions = khr::swapchain::Device::new(&device.instance.raw, &device.raw);
        // SAFETY: the surface has just offered all of this, and `old` is its only other swapchain.
        let created = unsafe { functions.create_swapchain(&info, None) };
        let raw = match triage(created, "make a swapchain")? {
            Ok(raw) => raw,
            Err(status) => return Ok(Err(status)),
        };

        let mut swapchain = Self {
            raw,
            functions,
            images: Vec::new(),
            extent,
            request,
            status: Status::Good,
            granted: Granted { mode, images: 0, signal },
            device: Arc::clone(device),
        };
        swapchain.adopt_images()?;
        Ok(Ok(swapchain))
    }

    fn adopt_images(&mut self) -> Result<()> {
        // SAFETY: the swapchain and its images are new, and this device's.
        unsafe {
            self.device.name(self.raw, "window");
            let images = self.functions.get_swapchain_images(self.raw);
            for (index, image) in (0..).zip(images.during("list the window's images")?) {
                let name = format!("window image {index}");
                self.device.name(image, &name);
                self.images.push((image, semaphore(&self.device, &format!("{name} drawn"))?));
            }
        }
        self.granted.images = self.images.len() as u32;
        Ok(())
    }

    pub fn status_for(&self, request: Request) -> Status {
        let is_outdated = self.status == Status::Good && self.request != request;
        if is_outdated { Status::Stale } else { self.status }
    }

    /// The index of the next image, if one is to be had.
    ///
    /// # Safety
    /// `acquired` is this device's, is not signalled, and has no pending work.
    pub unsafe fn acquire(&mut self, acquired: vk::Semaphore) -> Result<Option<u32>> {
        let (timeout, no_fence) = (ACQUIRE_TIMEOUT_NANOSECONDS, vk::Fence::null());
        // SAFETY: the caller's promise, and every earlier image has been presented.
        match unsafe { self.functions.acquire_next_image(self.raw, timeout, acquired, no_fence) } {
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => Ok(None),
            result => self.note(result, "get the window's next image"),
        }
    }

    /// Ends `commands` with a blit of `output`, submits them, and presents. Returns whether the
    /// image was taken.
    ///
    /// # Safety
    /// Image `index` was acquired with `acquired`, and `commands` last drew to `output`.
    pub unsafe fn present(
        &mut self,
        index: u32,
        acquired: vk::Semaphore,
        output: &Image,
        commands: &mut Commands,
    ) -> Result<bool> {
        let (image, drawn) = &self.images[index as usize];
        self.blit(commands.record()?, output, *image);

        let (acquired, drawn, swapchains, indices) = ([acquired], [**drawn], [self.raw], [index]);
        let semaphores = vk::SubmitInfo::default()
            .wait_semaphores(&acquired)
            .wait_dst_stage_mask(&[ImageState::COPY_DESTINATION.stages])
            .signal_semaphores(&drawn);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&drawn)
            .swapchains(&swapchains)
            .image_indices(&indices);
        // SAFETY: the image came back, so its last present has waited for `drawn`.
        let presented = unsafe {
            commands.submit_with(semaphores)?;
            self.functions.queue_present(*self.device.queue(), &info)
        };
        let presented = presented.map(|is_suboptimal| ((), is_suboptimal));
        Ok(self.note(presented, "present a frame")?.is_some())
    }

    fn blit(&self, recording: Recording<'_>, output: &Image, image: vk::Image) {
        let Recording { device, buffer } = recording;
        let (whole, written) = (output.description.range(0..1), ImageState::COPY_DESTINATION);
        // The change of layout has to come in the stage that waits for the image.
        let acquired = ImageState { stages: written.stages, ..ImageState::NONE };
        let presented = ImageState {
            layout: vk::ImageLayout::PRESENT_SRC_KHR,
            stages: vk::PipelineStageFlags::BOTTOM_OF_PIPE,
            ..ImageState::NONE
        };
        // The two sizes differ only until a resize event arrives.
        let from = (*output.raw, 0, output.level_size(0));
        let to = (image, 0, [self.extent.width, self.extent.height]);
        // SAFETY: the buffer is recording, and both images can be blitted and are in these layouts.
        unsafe {
            device.begin_label(buffer, "present");
            Barriers::default()
                .add(output, 0..1, ImageState::COLOR, ImageState::COPY_SOURCE)
                .add_raw(image, whole, acquired, written)
                .record(recording);
            blit(recording, from, to, vk::Filter::NEAREST);
            Barriers::default().add_raw(image, whole, written, presented).record(recording);
            device.end_label(buffer);
        }
    }

    /// Updates the status from the result of an acquire or a present. A suboptimal one still works.
    fn note<T>(&mut self, result: VkResult<(T, bool)>, action: &str) -> Result<Option<T>> {
        let result = triage(result, action)?;
        match result {
            Ok((_, false)) => {}
            Ok((_, true)) => self.status = Status::Stale,
            Err(status) => self.status = status,
        }
        Ok(result.ok().map(|(value, _)| value))
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        // SAFETY: the window waits for the device before it lets a swapchain go.
        unsafe { self.functions.destroy_swapchain(self.raw, None) };
    }
}
