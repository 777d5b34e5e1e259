//! Draws frames through Vulkan.
