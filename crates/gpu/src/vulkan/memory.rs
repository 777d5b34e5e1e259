//! Buffers and images, each with the memory behind it.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};
use twinframe_base::{Cached, Error, Result, Shared};

use super::During;
use super::device::{Device, Owned};

struct Memory {
    allocation: Allocation,
    device: Arc<Device>,
}

impl Memory {
    fn new(device: &Arc<Device>, description: &AllocationCreateDesc<'_>) -> Result<Self> {
        let allocation = device.allocator().allocate(description).map_err(|cause| {
            let (name, mebibytes) = (description.name, description.requirements.size >> 20);
            Error::system(format!("Vulkan could not find {mebibytes} MiB for `{name}`: {cause}"))
                .caused_by(cause)
        })?;
        Ok(Self { allocation, device: Arc::clone(device) })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // Freeing fails only for another allocator's memory.
        _ = self.device.allocator().free(std::mem::take(&mut self.allocation));
    }
}

pub struct Buffer {
    pub raw: Owned<vk::Buffer>,
    pub size: usize,
    memory: Memory,
}

impl Buffer {
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        size: usize,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Result<Self> {
        // Vulkan has no empty buffers.
        let info = vk::BufferCreateInfo::default().size(size.max(4) as u64).usage(usage);
        // SAFETY: `info` is complete, and the buffer is new.
        let raw = unsafe { device.own(name, device.raw.create_buffer(&info, None)) }?;
        let description = AllocationCreateDesc {
            name,
            // SAFETY: the buffer is this device's.
            requirements: unsafe { device.raw.get_buffer_memory_requirements(*raw) },
            location,
            linear: true,
            allocation_scheme: AllocationScheme::GpuAllocatorManaged,
        };
        let memory = Memory::new(device, &description)?;
        let allocation = &memory.allocation;
        // SAFETY: the memory meets the buffer's requirements, and is freed after it.
        unsafe { device.raw.bind_buffer_memory(*raw, allocation.memory(), allocation.offset()) }
            .during("bind a buffer's memory")?;
        Ok(Self { raw, size, memory })
    }

    /// The bytes of a host-visible buffer, whose memory is coherent.
    ///
    /// # Safety
    /// No pending work uses the buffer.
    pub unsafe fn mapped(&mut self) -> &mut [u8] {
        let bytes = self.memory.allocation.mapped_slice_mut();
        &mut bytes.expect("the buffer was made host-visible")[..self.size]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageDescription {
    pub extent: vk::Extent2D,
    pub format: vk::Format,
    pub samples: vk::SampleCountFlags,
    pub levels: u32,
    pub view_type: vk::ImageViewType,
    /// Layers, faces or slices.
    pub planes: u32,
    pub usage: vk::ImageUsageFlags,
}

impl ImageDescription {
    pub fn layers(&self) -> u32 {
        if self.is_volume() { 1 } else { self.planes }
    }

    pub fn is_volume(&self) -> bool {
        self.view_type == vk::ImageViewType::TYPE_3D
    }

    pub fn aspects(&self) -> vk::ImageAspectFlags {
        use vk::ImageAspectFlags as Aspect;
        match self.format {
            vk::Format::D32_SFLOAT => Aspect::DEPTH,
            vk::Format::D32_SFLOAT_S8_UINT => Aspect::DEPTH | Aspect::STENCIL,
            _ => Aspect::COLOR,
        }
    }

    pub fn range(&self, levels: std::ops::Range<u32>) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange::default()
            .aspect_mask(self.aspects())
            .base_mip_level(levels.start)
            .level_count(levels.end - levels.start)
            .layer_count(self.layers())
    }

    fn is_attachment(&self) -> bool {
        use vk::ImageUsageFlags as Usage;
        self.usage.intersects(Usage::COLOR_ATTACHMENT | Usage::DEPTH_STENCIL_ATTACHMENT)
    }

    fn create_info(&self) -> vk::ImageCreateInfo<'static> {
        let (image_type, flags) = match self.view_type {
            vk::ImageViewType::TYPE_3D => (vk::ImageType::TYPE_3D, Default::default()),
            vk::ImageViewType::CUBE => {
                (vk::ImageType::TYPE_2D, vk::ImageCreateFlags::CUBE_COMPATIBLE)
            }
            _ => (vk::ImageType::TYPE_2D, Default::default()),
        };
        vk::ImageCreateInfo::default()
            .flags(flags)
            .image_type(image_type)
            .format(self.format)
            .extent(vk::Extent3D::from(self.extent).depth(self.planes / self.layers()))
            .mip_levels(self.levels)
            .array_layers(self.layers())
            .samples(self.samples)
            .tiling(vk::ImageTiling::OPTIMAL)
            .usage(self.usage)
    }
}

pub struct Image {
    /// What shaders sample: every level, and no stencil.
    pub view: Owned<vk::ImageView>,
    /// What passes draw to, where that differs: the first level of each layer, with every aspect.
    attachment_views: Vec<Owned<vk::ImageView>>,
    pub raw: Owned<vk::Image>,
    pub description: ImageDescription,
    memory: Memory,
}

impl Image {
    pub fn new(device: &Arc<Device>, name: &str, description: ImageDescription) -> Result<Self> {
        check_support(device, &description).map_err(|error| error.within(name))?;
        let info = description.create_info();
        // SAFETY: the device supports such an image, and it is new.
        let raw = unsafe { device.own(name, device.raw.create_image(&info, None)) }?;
        let request = AllocationCreateDesc {
            name,
            // SAFETY: the image is this device's.
            requirements: unsafe { device.raw.get_image_memory_requirements(*raw) },
            location: MemoryLocation::GpuOnly,
            linear: false,
            // Some drivers compress an attachment only in memory of its own.
            allocation_scheme: if description.is_attachment() {
                AllocationScheme::DedicatedImage(*raw)
            } else {
                AllocationScheme::GpuAllocatorManaged
            },
        };
        let memory = Memory::new(device, &request)?;
        let allocation = &memory.allocation;
        // SAFETY: the memory meets the image's requirements, and is freed after it.
        unsafe { device.raw.bind_image_memory(*raw, allocation.memory(), allocation.offset()) }
            .during("bind an image's memory")?;

        let view = |view_type, range| {
            let info = vk::ImageViewCreateInfo::default()
                .image(*raw)
                .view_type(view_type)
                .format(description.format)
                .subresource_range(range);
            // SAFETY: the range lies within the image, which has memory and outlives the view.
            unsafe { device.own(name, device.raw.create_image_view(&info, None)) }
        };
        let readable = description.aspects() & !vk::ImageAspectFlags::STENCIL;
        let is_drawn_otherwise = description.is_attachment()
            && (description.levels > 1
                || readable != description.aspects()
                || description.view_type != vk::ImageViewType::TYPE_2D);
        let layer_view = |layer| {
            let range = description.range(0..1).base_array_layer(layer).layer_count(1);
            view(vk::ImageViewType::TYPE_2D, range)
        };
        let drawn_layers = if is_drawn_otherwise { description.layers() } else { 0 };
        let sampled = description.range(0..description.levels).aspect_mask(readable);
        Ok(Self {
            view: view(description.view_type, sampled)?,
            attachment_views: (0..drawn_layers).map(layer_view).collect::<Result<_>>()?,
            raw,
            description,
            memory,
        })
    }

    /// As a cache entry of its own size.
    pub fn cached(self) -> Cached<Shared<Self>> {
        let bytes = self.memory.allocation.size() as usize;
        Cached::new(self.into(), bytes)
    }

    pub fn level_size(&self, level: u32) -> [u32; 2] {
        let vk::Extent2D { width, height } = self.description.extent;
        [width, height].map(|side| (side >> level).max(1))
    }

    pub fn attachment_view(&self, layer: u32) -> vk::ImageView {
        **self.attachment_views.get(layer as usize).unwrap_or(&self.view)
    }

    /// What shaders read as an input attachment: the first level, and no stencil.
    pub fn input_view(&self) -> vk::ImageView {
        if self.description.levels > 1 { self.attachment_view(0) } else { *self.view }
    }
}

/// One level and layer of a colour image, for copies and blits.
pub fn color_layer(mip_level: u32, base_array_layer: u32) -> vk::ImageSubresourceLayers {
    let aspect_mask = vk::ImageAspectFlags::COLOR;
    vk::ImageSubresourceLayers { aspect_mask, mip_level, base_array_layer, layer_count: 1 }
}

fn check_support(device: &Device, description: &ImageDescription) -> Result<()> {
    let vk::ImageCreateInfo { format, image_type, tiling, usage, flags, samples, .. } =
        description.create_info();
    // SAFETY: this instance listed the adapter.
    let supported = unsafe {
        let (instance, adapter) = (&device.instance.raw, device.adapter.raw);
        instance.get_physical_device_image_format_properties(
            adapter, format, image_type, tiling, usage, flags,
        )
    };
    let supported = supported
        .map_err(|code| device.lacks(format!("{format:?} for {usage:?}")).caused_by(code))?;
    if !supported.sample_counts.contains(samples) {
        return Err(device.lacks(format!("{} samples of {format:?}", samples.as_raw())));
    }
    let vk::Extent3D { width: mut most_across, height: mut most_down, .. } = supported.max_extent;
    if description.is_attachment() {
        most_across = most_across.min(device.adapter.limits.max_framebuffer_width);
        most_down = most_down.min(device.adapter.limits.max_framebuffer_height);
    }
    let vk::Extent2D { width, height } = description.extent;
    if width > most_across || height > most_down {
        let limit = format!("{width}x{height} images: its limit is {most_across}x{most_down}");
        return Err(device.lacks(limit));
    }
    let most_planes = supported.max_extent.depth.max(supported.max_array_layers);
    if description.planes > most_planes {
        let limit = format!("{} layers or slices: its limit is {most_planes}", description.planes);
        return Err(device.lacks(limit));
    }
    Ok(())
}
