//! Timestamps and invocation counts.

use std::sync::Arc;

use ash::vk;
use serde::{Deserialize, Serialize};

use super::{Device, Feature};
use crate::error::{Error, Result};

/// Turns two timestamps into a duration.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub period_ns: f64,
    pub valid_bits: u32,
}

impl Clock {
    /// Asks the driver each time: MoltenVK starts with a period of 1, and measures the real one as
    /// work is submitted.
    pub fn of(device: &Device) -> Result<Self> {
        let adapter = &device.adapter;
        if !adapter.has(Feature::Timestamps) {
            return Err(Error::Unsupported(format!(
                "{} has no timestamp queries, so nothing can be timed on it",
                adapter.name
            )));
        }
        // SAFETY: the adapter came from this instance.
        let limits =
            unsafe { device.instance.raw.get_physical_device_properties(adapter.raw) }.limits;
        Ok(Self { period_ns: limits.timestamp_period.into(), valid_bits: adapter.timestamp_bits })
    }

    /// The counter may wrap between the two timestamps. Returns `None` if they are invalid:
    /// MoltenVK sometimes leaves a timestamp at zero, and a difference of more than half the
    /// counter's range means that it ran backwards.
    pub fn elapsed_ns(self, start: u64, end: u64) -> Option<f64> {
        let mask = u64::MAX >> (64 - self.valid_bits.clamp(1, 64));
        let ticks = end.wrapping_sub(start) & mask;
        let are_written = start & mask != 0 && end & mask != 0;
        let ran_forwards = ticks != 0 && ticks <= mask / 2;
        (are_written && ran_forwards).then_some(ticks as f64 * self.period_ns)
    }
}

/// How many times each shader stage ran in one frame, from Vulkan's pipeline statistics.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Invocations {
    /// Invocations of the vertex shader.
    pub vertex: u64,
    /// Invocations of the geometry shader.
    pub geometry: u64,
    /// Invocations of the fragment shader. Drivers may count helper lanes and hidden pixels.
    pub fragment: u64,
    /// Invocations of the tessellation evaluation shader.
    #[serde(default)]
    pub tessellation: u64,
}

pub struct Queries {
    pub(super) raw: vk::QueryPool,
    pub(super) count: u32,
    device: Arc<Device>,
}

impl Queries {
    /// The device must have [`Feature::Timestamps`].
    pub fn timestamps(device: &Arc<Device>, count: u32) -> Result<Arc<Self>> {
        Self::new(
            device,
            vk::QueryPoolCreateInfo::default()
                .query_type(vk::QueryType::TIMESTAMP)
                .query_count(count),
        )
    }

    /// Returns `None` if the device cannot count invocations.
    pub fn invocations(device: &Arc<Device>) -> Result<Option<Arc<Self>>> {
        use vk::QueryPipelineStatisticFlags as Count;
        if !device.adapter.has(Feature::Statistics) {
            return Ok(None);
        }
        let mut counts = Count::VERTEX_SHADER_INVOCATIONS | Count::FRAGMENT_SHADER_INVOCATIONS;
        if device.adapter.has(Feature::GeometryShader) {
            counts |= Count::GEOMETRY_SHADER_INVOCATIONS;
        }
        if device.adapter.has(Feature::Tessellation) {
            counts |= Count::TESSELLATION_EVALUATION_SHADER_INVOCATIONS;
        }
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::PIPELINE_STATISTICS)
            .query_count(1)
            .pipeline_statistics(counts);
        Self::new(device, info).map(Some)
    }

    fn new(device: &Arc<Device>, info: vk::QueryPoolCreateInfo) -> Result<Arc<Self>> {
        // SAFETY: the two callers ask only for what the device has enabled.
        let raw = unsafe { device.raw.create_query_pool(&info, None)? };
        Ok(Arc::new(Self { raw, count: info.query_count, device: device.clone() }))
    }

    /// Never waits: call it once the commands that wrote the queries have finished.
    fn read<T>(&self, first: u32, results: &mut [T]) -> Result<()> {
        assert!(first as usize + results.len() <= self.count as usize);
        // SAFETY: the range is within the pool, and each `T` has room for one query's values.
        Ok(unsafe {
            self.device.raw.get_query_pool_results(
                self.raw,
                first,
                results,
                vk::QueryResultFlags::TYPE_64,
            )
        }?)
    }

    /// The two timestamps that [`Recorder::timed`](super::Recorder::timed) wrote for this pair.
    pub fn read_pair(&self, pair: u32) -> Result<[u64; 2]> {
        let mut timestamps = [0; 2];
        self.read(2 * pair, &mut timestamps)?;
        Ok(timestamps)
    }

    pub fn read_invocations(&self) -> Result<Invocations> {
        let mut counts = [[0u64; 4]];
        self.read(0, &mut counts)?;
        // The counts that were asked for come in the order of their flags' bits, with no gaps.
        if self.device.adapter.has(Feature::GeometryShader) {
            let [vertex, geometry, fragment, tessellation] = counts[0];
            Ok(Invocations { vertex, geometry, fragment, tessellation })
        } else {
            let [vertex, fragment, tessellation, _] = counts[0];
            Ok(Invocations { vertex, geometry: 0, fragment, tessellation })
        }
    }
}

impl Drop for Queries {
    fn drop(&mut self) {
        // SAFETY: commands keep the pool alive while they use it.
        unsafe { self.device.raw.destroy_query_pool(self.raw, None) };
    }
}

#[cfg(test)]
mod tests {
    use super::Clock;

    #[test]
    fn ticks_are_scaled_by_the_period() {
        assert_eq!(
            Clock { period_ns: 52.5, valid_bits: 64 }.elapsed_ns(1000, 1200),
            Some(10_500.0)
        );
    }

    #[test]
    fn the_counter_may_wrap_and_its_upper_bits_are_ignored() {
        let clock = Clock { period_ns: 1.0, valid_bits: 36 };
        assert_eq!(clock.elapsed_ns((1 << 36) - 10, 5), Some(15.0));
        assert_eq!(clock.elapsed_ns(0xAB << 40 | 100, 0x12 << 40 | 130), Some(30.0));
        assert_eq!(Clock { valid_bits: 64, ..clock }.elapsed_ns(u64::MAX - 1, 3), Some(5.0));
    }

    #[test]
    fn invalid_timestamps_are_rejected() {
        let clock = Clock { period_ns: 1.0, valid_bits: 48 };
        for (start, end) in [(0, 0), (0, 500), (500, 0), (500, 500), (500, 400)] {
            assert_eq!(clock.elapsed_ns(start, end), None, "{start} to {end}");
        }
    }
}
