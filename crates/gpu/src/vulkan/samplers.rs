//! Samplers. There are few different ones, so they are kept for good.

use std::sync::Arc;

use ash::vk;
use twinframe_base::{Cache, Cached, Result};
use twinframe_image::{Filter, Sampler, Wrap};

use super::device::{Device, Owned};

pub struct Samplers {
    known: Cache<Sampler, Owned<vk::Sampler>>,
    /// The depth comparison sampler, for PCF.
    pub pcf: Owned<vk::Sampler>,
}

impl Samplers {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let bilinear = Sampler { mip: None, wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() };
        let info =
            describe(bilinear).compare_enable(true).compare_op(vk::CompareOp::GREATER_OR_EQUAL);
        // SAFETY: the sampler is new, and needs no optional feature.
        let pcf = unsafe { device.own("pcf", device.raw.create_sampler(&info, None)) }?;
        Ok(Self { known: Cache::default(), pcf })
    }

    /// For 32-bit floats, which not every device can filter.
    pub fn nearest(&mut self) -> Result<vk::Sampler> {
        let (magnify, minify, wrap) = (Filter::Nearest, Filter::Nearest, [Wrap::ClampToEdge; 2]);
        self.get(Sampler { magnify, minify, mip: None, wrap, anisotropy: 1 })
    }

    pub fn get(&mut self, sampler: Sampler) -> Result<vk::Sampler> {
        if let Some(known) = self.known.get(&sampler) {
            return Ok(**known);
        }
        let (device, mut info) = (&self.pcf.device, describe(sampler));
        if sampler.anisotropy > 1 {
            if !device.adapter.has_anisotropy {
                return Err(device.lacks("anisotropic filtering"));
            }
            let most =
                f32::from(sampler.anisotropy).min(device.adapter.limits.max_sampler_anisotropy);
            info = info.anisotropy_enable(true).max_anisotropy(most);
        }
        // SAFETY: the sampler is new, and the device was opened with anisotropy if it has that.
        let created =
            unsafe { device.own(&format!("{sampler:?}"), device.raw.create_sampler(&info, None)) }?;
        Ok(**self.known.get_or_make(sampler, || Cached::new(created, 0)))
    }
}

fn describe(sampler: Sampler) -> vk::SamplerCreateInfo<'static> {
    let filter = |filter| match filter {
        Filter::Nearest => vk::Filter::NEAREST,
        Filter::Linear => vk::Filter::LINEAR,
    };
    let [wrap_u, wrap_v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::MirroredRepeat => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::ClampToEdge => vk::SamplerAddressMode::CLAMP_TO_EDGE,
    });
    let (mipmap_mode, max_lod) = match sampler.mip {
        // Above 0, so that minifying is told from magnifying; below 0.5, so the level stays 0.
        None => (vk::SamplerMipmapMode::NEAREST, 0.25),
        Some(Filter::Nearest) => (vk::SamplerMipmapMode::NEAREST, vk::LOD_CLAMP_NONE),
        Some(Filter::Linear) => (vk::SamplerMipmapMode::LINEAR, vk::LOD_CLAMP_NONE),
    };
    vk::SamplerCreateInfo::default()
        .mag_filter(filter(sampler.magnify))
        .min_filter(filter(sampler.minify))
        .mipmap_mode(mipmap_mode)
        .max_lod(max_lod)
        .address_mode_u(wrap_u)
        .address_mode_v(wrap_v)
        .address_mode_w(wrap_u)
}
