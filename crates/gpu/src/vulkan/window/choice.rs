//! Chooses a swapchain's format, size, image count and present mode from what a surface supports.

use ash::vk::{self, ColorSpaceKHR as Space, Format};

/// When a finished frame reaches the screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PresentMode {
    /// Frames queue, and one is shown at each refresh. Every surface has this.
    #[default]
    Fifo,
    /// At each refresh the newest frame is shown, and older ones are dropped.
    Mailbox,
    /// At once, which may tear.
    Immediate,
    /// As FIFO, but a late frame is shown at once.
    Relaxed,
}

impl PresentMode {
    /// All that there are.
    pub const ALL: &[Self] = &[Self::Fifo, Self::Mailbox, Self::Immediate, Self::Relaxed];

    /// `fifo`, `mailbox`, `immediate` or `relaxed`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fifo => "fifo",
            Self::Mailbox => "mailbox",
            Self::Immediate => "immediate",
            Self::Relaxed => "relaxed",
        }
    }

    pub(super) fn raw(self) -> vk::PresentModeKHR {
        match self {
            Self::Fifo => vk::PresentModeKHR::FIFO,
            Self::Mailbox => vk::PresentModeKHR::MAILBOX,
            Self::Immediate => vk::PresentModeKHR::IMMEDIATE,
            Self::Relaxed => vk::PresentModeKHR::FIFO_RELAXED,
        }
    }
}

/// A swapchain's colour space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Srgb,
    /// Rec. 2020 primaries on the PQ curve.
    Hdr10,
    /// Linear Rec. 709, where 1 is 80 cd/m².
    ScRgb,
}

impl Signal {
    pub fn name(self) -> &'static str {
        match self {
            Self::Srgb => "srgb",
            Self::Hdr10 => "hdr10",
            Self::ScRgb => "scrgb",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// The window's, in pixels.
    pub size: [u32; 2],
    pub mode: PresentMode,
    pub images: u32,
    pub allows_hdr: bool,
}

#[derive(Default)]
pub struct SurfaceSupport {
    pub limits: vk::SurfaceCapabilitiesKHR,
    pub formats: Vec<vk::SurfaceFormatKHR>,
    pub modes: Vec<vk::PresentModeKHR>,
}

/// The best first. Frames come encoded, so an `_SRGB` format would encode them twice.
const FORMATS: [(Signal, Space, Format); 8] = [
    (Signal::Hdr10, Space::HDR10_ST2084_EXT, Format::A2B10G10R10_UNORM_PACK32),
    (Signal::Hdr10, Space::HDR10_ST2084_EXT, Format::A2R10G10B10_UNORM_PACK32),
    (Signal::ScRgb, Space::EXTENDED_SRGB_LINEAR_EXT, Format::R16G16B16A16_SFLOAT),
    (Signal::Srgb, Space::SRGB_NONLINEAR, Format::B8G8R8A8_UNORM),
    (Signal::Srgb, Space::SRGB_NONLINEAR, Format::R8G8B8A8_UNORM),
    (Signal::Srgb, Space::SRGB_NONLINEAR, Format::A2B10G10R10_UNORM_PACK32),
    (Signal::Srgb, Space::SRGB_NONLINEAR, Format::A2R10G10B10_UNORM_PACK32),
    (Signal::Srgb, Space::SRGB_NONLINEAR, Format::R5G6B5_UNORM_PACK16),
];

impl SurfaceSupport {
    pub fn format(&self, request: Request) -> Option<(Signal, vk::SurfaceFormatKHR)> {
        FORMATS.into_iter().find_map(|(signal, color_space, format)| {
            let format = vk::SurfaceFormatKHR { format, color_space };
            let is_allowed = request.allows_hdr || signal == Signal::Srgb;
            (is_allowed && self.formats.contains(&format)).then_some((signal, format))
        })
    }

    pub fn mode(&self, request: Request) -> PresentMode {
        if self.modes.contains(&request.mode.raw()) { request.mode } else { PresentMode::Fifo }
    }

    pub fn images(&self, request: Request) -> u32 {
        let most = Some(self.limits.max_image_count).filter(|&most| most > 0);
        request.images.min(most.unwrap_or(u32::MAX)).max(self.limits.min_image_count)
    }

    /// A Wayland surface has no size of its own: it takes the swapchain's.
    pub fn extent(&self, request: Request) -> vk::Extent2D {
        let limits = &self.limits;
        if limits.current_extent.width != u32::MAX {
            return limits.current_extent;
        }
        let (least, most) = (limits.min_image_extent, limits.max_image_extent);
        let width = request.size[0].min(most.width).max(least.width);
        let height = request.size[1].min(most.height).max(least.height);
        vk::Extent2D { width, height }
    }

    /// Frames are drawn upright, and the compositor turns them for a turned screen.
    pub fn transform(&self) -> vk::SurfaceTransformFlagsKHR {
        let upright = vk::SurfaceTransformFlagsKHR::IDENTITY;
        let is_offered = self.limits.supported_transforms.contains(upright);
        if is_offered { upright } else { self.limits.current_transform }
    }

    /// Opaque if it can be, and otherwise the lowest bit that is offered. Frames have an alpha of 1.
    pub fn alpha(&self) -> vk::CompositeAlphaFlagsKHR {
        let offered = self.limits.supported_composite_alpha.as_raw();
        vk::CompositeAlphaFlagsKHR::from_raw(offered.isolate_lowest_one())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const REQUEST: Request =
        Request { size: [640, 480], mode: PresentMode::Mailbox, images: 3, allows_hdr: true };

    #[test]
    fn hdr10_comes_before_scrgb_and_both_before_srgb() {
        let offered = [
            (Format::B8G8R8A8_SRGB, Space::SRGB_NONLINEAR),
            // Ten bits alone are not HDR, and HLG is not HDR10.
            (Format::A2B10G10R10_UNORM_PACK32, Space::HDR10_HLG_EXT),
            (Format::A2B10G10R10_UNORM_PACK32, Space::SRGB_NONLINEAR),
            (Format::B8G8R8A8_UNORM, Space::SRGB_NONLINEAR),
            (Format::R16G16B16A16_SFLOAT, Space::EXTENDED_SRGB_LINEAR_EXT),
            (Format::A2B10G10R10_UNORM_PACK32, Space::HDR10_ST2084_EXT),
        ]
        .map(|(format, color_space)| vk::SurfaceFormatKHR { format, color_space });
        let chosen = |count: usize, allows_hdr| {
            let support =
                SurfaceSupport { formats: offered[..count].into(), ..SurfaceSupport::default() };
            support.format(Request { allows_hdr, ..REQUEST })
        };
        assert_eq!(chosen(6, true), Some((Signal::Hdr10, offered[5])));
        assert_eq!(chosen(5, true), Some((Signal::ScRgb, offered[4])));
        assert_eq!(chosen(4, true), Some((Signal::Srgb, offered[3])));
        assert_eq!(chosen(3, true), Some((Signal::Srgb, offered[2])));
        assert_eq!(chosen(2, true), None);
        assert_eq!(chosen(6, false), Some((Signal::Srgb, offered[3])));
    }

    #[test]
    fn the_number_of_images_keeps_to_the_surfaces_limits() {
        for (images, least, most, expected) in [(2, 2, 0, 2), (2, 3, 0, 3), (3, 1, 2, 2)] {
            let mut support = SurfaceSupport::default();
            (support.limits.min_image_count, support.limits.max_image_count) = (least, most);
            assert_eq!(support.images(Request { images, ..REQUEST }), expected);
        }
    }

    #[test]
    fn only_a_surface_with_no_size_takes_the_windows() {
        let extent = |width, height| vk::Extent2D { width, height };
        let mut support = SurfaceSupport::default();
        support.limits.max_image_extent = extent(600, 600);
        assert_eq!(support.extent(REQUEST), extent(0, 0));
        support.limits.current_extent = extent(u32::MAX, u32::MAX);
        assert_eq!(support.extent(REQUEST), extent(600, 480));
    }
}
