//! A discrete 1D distribution, sampled by inverting its CDF.

pub struct Distribution {
    /// Empty if all weights are zero.
    cdf: Vec<f32>,
    pub total: f64,
}

impl Distribution {
    pub fn new(weights: &[f64]) -> Self {
        let usable = |weight: &f64| if weight.is_finite() { weight.max(0.0) } else { 0.0 };
        let (total, mut sum) = (weights.iter().map(usable).sum::<f64>(), 0.0);
        let cdf = weights.iter().filter(|_| total > 0.0).map(|weight| {
            sum += usable(weight);
            (sum / total) as f32
        });
        Self { cdf: cdf.collect(), total }
    }

    /// Maps a number in [0, 1) to an index, and to a number in [0, 1) that can be used again.
    pub fn sample(&self, random: f32) -> Option<(usize, f32)> {
        let index = self.cdf.partition_point(|&end| end <= random);
        let remapped = 1.0 - (self.cdf.get(index)? - random) / self.probability(index);
        Some((index, remapped.clamp(0.0, 1.0_f32.next_down())))
    }

    pub fn probability(&self, index: usize) -> f32 {
        let end = |index| self.cdf.get(index).copied().unwrap_or(0.0);
        end(index) - end(index.wrapping_sub(1))
    }
}
