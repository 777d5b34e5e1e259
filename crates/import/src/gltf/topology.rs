//! Turns strips, fans and loops into lists.

use twinframe_base::{Result, bail};
use twinframe_scene::Topology;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    List(Topology),
    LineLoop,
    LineStrip,
    TriangleStrip,
    TriangleFan,
}

impl Mode {
    pub fn new(code: Option<u32>) -> Result<Self> {
        Ok(match code {
            Some(0) => Self::List(Topology::Points),
            Some(1) => Self::List(Topology::Lines),
            Some(2) => Self::LineLoop,
            Some(3) => Self::LineStrip,
            Some(4) | None => Self::List(Topology::Triangles),
            Some(5) => Self::TriangleStrip,
            Some(6) => Self::TriangleFan,
            Some(other) => bail!("{other} is not a primitive mode"),
        })
    }

    pub fn topology(self) -> Topology {
        match self {
            Self::List(topology) => topology,
            Self::LineLoop | Self::LineStrip => Topology::Lines,
            Self::TriangleStrip | Self::TriangleFan => Topology::Triangles,
        }
    }

    /// Appends the list. The largest value of an index type starts a new strip, as on a GPU, unless
    /// there is a vertex of that number.
    pub fn unroll(self, indices: &[u32], vertex_count: usize, list: &mut Vec<u32>) {
        let restarts = |&index: &u32| {
            index as usize >= vertex_count && matches!(index, 0xff | 0xffff | u32::MAX)
        };
        for run in indices.split(restarts) {
            match self {
                Self::List(_) => list.extend(run),
                Self::LineStrip | Self::LineLoop => {
                    list.extend(run.windows(2).flatten());
                    if let (Self::LineLoop, [first, .., last]) = (self, run) {
                        list.extend([last, first]);
                    }
                }
                Self::TriangleStrip => {
                    for (step, corners) in run.windows(3).enumerate() {
                        list.extend([corners[0], corners[1 + step % 2], corners[2 - step % 2]]);
                    }
                }
                Self::TriangleFan => {
                    list.extend(run.windows(2).skip(1).flat_map(|rim| [rim[0], rim[1], run[0]]));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unrolled(mode: Mode, indices: &[u32]) -> Vec<u32> {
        let mut list = Vec::new();
        mode.unroll(indices, 10, &mut list);
        list
    }

    #[test]
    fn each_mode_unrolls_in_the_order_of_the_specification() {
        assert_eq!(unrolled(Mode::LineStrip, &[4, 5, 6]), [4, 5, 5, 6]);
        assert_eq!(unrolled(Mode::LineLoop, &[4, 5, 6]), [4, 5, 5, 6, 6, 4]);
        assert_eq!(unrolled(Mode::TriangleStrip, &[0, 1, 2, 3, 4]), [0, 1, 2, 1, 3, 2, 2, 3, 4]);
        assert_eq!(unrolled(Mode::TriangleFan, &[0, 1, 2, 3]), [1, 2, 0, 2, 3, 0]);
    }

    #[test]
    fn a_restart_begins_with_the_first_winding_again() {
        assert_eq!(unrolled(Mode::TriangleStrip, &[0, 1, 2, 0xffff, 3, 4, 5]), [0, 1, 2, 3, 4, 5]);
    }
}
