//! Picks among things, each as often as its weight says.

#[derive(Default)]
pub struct Distribution {
    /// For each, the chance of it or an earlier one. Empty if nothing has any weight.
    cumulative: Vec<f32>,
    total: f64,
}

impl Distribution {
    pub fn new(weights: &[f64]) -> Self {
        let usable = |weight: &f64| if weight.is_finite() { weight.max(0.0) } else { 0.0 };
        let (total, mut sum) = (weights.iter().map(usable).sum::<f64>(), 0.0);
        let cumulative = weights.iter().filter(|_| total > 0.0).map(|weight| {
            sum += usable(weight);
            (sum / total) as f32
        });
        Self { cumulative: cumulative.collect(), total }
    }

    pub fn total(&self) -> f64 {
        self.total
    }

    /// Takes a number from 0 up to 1. Also gives where in its span that fell, which is another such number.
    pub fn pick(&self, random: f32) -> Option<(usize, f32)> {
        let index = self.cumulative.partition_point(|&end| end <= random);
        let rest = 1.0 - (self.cumulative.get(index)? - random) / self.chance(index);
        Some((index, rest.clamp(0.0, 1.0_f32.next_down())))
    }

    pub fn chance(&self, index: usize) -> f32 {
        let end = |index| self.cumulative.get(index).copied().unwrap_or(0.0);
        end(index) - end(index.wrapping_sub(1))
    }
}

/// The share of a sample that was drawn with `density`, when another way might have drawn it too:
/// Veach's power heuristic. An infinite density takes all.
pub fn share_against(density: f32, other: f32) -> f32 {
    let ratio = if other > 0.0 { other / density } else { 0.0 };
    1.0 / (1.0 + ratio * ratio)
}
