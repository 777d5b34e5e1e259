//! Times a frame's passes on the device: one timestamp at the start, and one after each pass.

use std::sync::Arc;
use std::time::Duration;

use ash::vk;
use twinframe_base::Result;

use super::During;
use super::commands::Recording;
use super::device::{Device, Owned};
use crate::{Profile, Span};

pub struct Timestamps {
    device: Arc<Device>,
    /// With its capacity. `None` before the first frame, and on a queue that has no clock.
    pool: Option<(Owned<vk::QueryPool>, u32)>,
    passes: Vec<&'static str>,
}

impl Timestamps {
    pub fn new(device: &Arc<Device>) -> Self {
        Self { device: Arc::clone(device), pool: None, passes: Vec::new() }
    }

    pub fn begin_frame(&mut self, recording: Recording<'_>, passes: usize) -> Result<()> {
        let (device, count) = (&self.device, passes as u32 + 1);
        self.passes.clear();
        if device.family.timestamp_bits == 0 {
            return Ok(());
        }
        let pool = match &mut self.pool {
            Some((pool, capacity)) if *capacity >= count => &*pool,
            pool => {
                let info = vk::QueryPoolCreateInfo::default()
                    .query_type(vk::QueryType::TIMESTAMP)
                    .query_count(count);
                // SAFETY: the pool is new, and the frame that used the old one has finished.
                let created =
                    unsafe { device.own("pass times", device.raw.create_query_pool(&info, None)) }?;
                &pool.insert((created, count)).0
            }
        };
        // SAFETY: the pool has that many queries, and no render pass has begun.
        unsafe { device.raw.cmd_reset_query_pool(recording.buffer, **pool, 0, count) };
        self.write(recording);
        Ok(())
    }

    pub fn end_pass(&mut self, recording: Recording<'_>, name: &'static str) {
        self.passes.push(name);
        self.write(recording);
    }

    fn write(&self, recording: Recording<'_>) {
        if let Some((pool, capacity)) = &self.pool {
            let (stage, query) = (vk::PipelineStageFlags::BOTTOM_OF_PIPE, self.passes.len() as u32);
            assert!(query < *capacity);
            // SAFETY: the query is in the pool, and was reset when the frame began.
            unsafe { self.device.raw.cmd_write_timestamp(recording.buffer, stage, **pool, query) };
        }
    }

    /// The times of the frame that was last submitted, each with the barriers and blits before it.
    pub fn profile(&self) -> Result<Profile> {
        let mut profile = Profile::default();
        let Some((pool, _)) = &self.pool else { return Ok(profile) };
        let mut ticks = vec![0_u64; self.passes.len() + 1];
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        // SAFETY: that frame wrote each of these queries.
        unsafe { self.device.raw.get_query_pool_results(**pool, 0, &mut ticks, flags) }
            .during("read its timestamps")?;

        // The counter wraps at its own width.
        let mask = u64::MAX >> (64 - self.device.family.timestamp_bits);
        let nanoseconds_per_tick = f64::from(self.device.adapter.limits.timestamp_period);
        let since_start = |tick: u64| {
            let elapsed = tick.wrapping_sub(ticks[0]) & mask;
            Duration::from_nanos((elapsed as f64 * nanoseconds_per_tick) as u64)
        };
        for (&name, pair) in self.passes.iter().zip(ticks.windows(2)) {
            let start = since_start(pair[0]);
            let duration = since_start(pair[1]).saturating_sub(start);
            profile.stages.push((name.to_owned(), duration));
            profile.spans.push(Span { name: name.to_owned(), track: 0, start, duration });
        }
        Ok(profile)
    }
}
