//! Descriptor sets, cached by what they hold and never rewritten.

use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;
use twinframe_base::{Cache, Cached, Identity, Result, Shared};

use super::During;
use super::device::{Device, Owned};
use super::memory::{Buffer, Image};
use super::program::{SetLayout, descriptor_type};

const SETS_PER_POOL: u32 = 32;

/// A guess at a set's size, and the cache's budget.
const SET_BYTES: usize = 1 << 10;
const BUDGET: usize = 16 << 20;

/// One binding of a set. A cached set does not keep its images alive: it is evicted after them.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Descriptor {
    /// That many bytes of the frame's data, from an offset that is given when the set is bound.
    Uniforms(u32),
    Image(Identity<Image>, vk::ImageView, vk::Sampler),
}

impl Descriptor {
    pub fn texture(image: &Shared<Image>, sampler: vk::Sampler) -> Self {
        Self::Image(image.identity(), *image.view, sampler)
    }

    pub fn input(image: &Shared<Image>) -> Self {
        Self::Image(image.identity(), image.input_view(), vk::Sampler::null())
    }
}

pub struct Descriptors {
    sets: Cache<(vk::DescriptorSetLayout, Vec<Descriptor>), Set>,
    /// For each layout, the pool being filled and the sets left in it.
    pools: FxHashMap<vk::DescriptorSetLayout, (Pool, u32)>,
}

/// Sets are not freed one by one, which would fragment a pool; it goes with the last of them.
type Pool = Arc<Owned<vk::DescriptorPool>>;

struct Set {
    raw: vk::DescriptorSet,
    _pool: Pool,
}

impl Default for Descriptors {
    fn default() -> Self {
        Self { sets: Cache::with_budget(BUDGET), pools: FxHashMap::default() }
    }
}

impl Descriptors {
    /// `descriptors` follow the layout's resources, and `data` is the same in every call.
    pub fn set(
        &mut self,
        name: &str,
        layout: &SetLayout,
        descriptors: Vec<Descriptor>,
        data: &Buffer,
    ) -> Result<vk::DescriptorSet> {
        let make = |(_, descriptors): &(_, Vec<Descriptor>)| {
            let (pool, left) = match self.pools.remove(&*layout.raw) {
                Some(open @ (_, 1..)) => open,
                _ => (create_pool(layout)?, SETS_PER_POOL),
            };
            self.pools.insert(*layout.raw, (Arc::clone(&pool), left - 1));
            let set = Set::new(pool, name, layout)?;
            set.write(layout, descriptors, data);
            let descriptors = descriptors.clone();
            let is_gone =
                |it: &Descriptor| matches!(it, Descriptor::Image(image, ..) if !image.is_in_use());
            Ok(Cached::new(set, SET_BYTES).until(move || descriptors.iter().any(is_gone)))
        };
        self.sets.try_get_or_make((*layout.raw, descriptors), make).map(|set| set.raw)
    }

    pub fn end_frame(&mut self) {
        self.sets.end_frame();
    }
}

impl Set {
    fn new(pool: Pool, name: &str, layout: &SetLayout) -> Result<Self> {
        let (device, layouts) = (&pool.device, [*layout.raw]);
        let info =
            vk::DescriptorSetAllocateInfo::default().descriptor_pool(**pool).set_layouts(&layouts);
        // SAFETY: the pool was sized for this layout and has room, and the set is new.
        unsafe {
            let raw = device.raw.allocate_descriptor_sets(&info).during("allocate descriptors")?[0];
            device.name(raw, name);
            Ok(Self { raw, _pool: pool })
        }
    }

    fn write(&self, layout: &SetLayout, descriptors: &[Descriptor], data: &Buffer) {
        for (resource, descriptor) in layout.resources.iter().zip(descriptors) {
            let write = vk::WriteDescriptorSet::default()
                .dst_set(self.raw)
                .dst_binding(resource.binding)
                .descriptor_type(descriptor_type(resource.kind));
            let (buffers, images);
            let write = match *descriptor {
                Descriptor::Uniforms(bytes) => {
                    let range = bytes.into();
                    buffers = [vk::DescriptorBufferInfo { buffer: *data.raw, offset: 0, range }];
                    write.buffer_info(&buffers)
                }
                Descriptor::Image(_, image_view, sampler) => {
                    let image_layout = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
                    images = [vk::DescriptorImageInfo { sampler, image_view, image_layout }];
                    write.image_info(&images)
                }
            };
            // SAFETY: the set is not yet bound, and a valid frame's bindings are of the right kinds.
            unsafe { layout.raw.device.raw.update_descriptor_sets(&[write], &[]) };
        }
    }
}

fn create_pool(layout: &SetLayout) -> Result<Pool> {
    let device: &Arc<Device> = &layout.raw.device;
    let size = |ty| vk::DescriptorPoolSize { ty, descriptor_count: SETS_PER_POOL };
    let sizes: Vec<_> = layout.resources.iter().map(|it| size(descriptor_type(it.kind))).collect();
    let info = vk::DescriptorPoolCreateInfo::default().max_sets(SETS_PER_POOL).pool_sizes(&sizes);
    // SAFETY: `info` borrows all that it points to; sizes of the same type add up.
    unsafe { device.own("descriptors", device.raw.create_descriptor_pool(&info, None)) }
        .map(Arc::new)
}
