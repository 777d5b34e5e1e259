//! Stereo cameras.

use glam::DVec2;
use twinframe_base::{Result, bail};

use super::{Camera, View, depth};
use crate::Snapshot;

/// The convergence over the separation, by the stereo photographer's rule of thumb.
const COMFORTABLE_RATIO: f64 = 30.0;

/// How a camera takes a stereo pair. The eyes look in parallel, through off-axis frusta, so no
/// point is higher in one picture than in the other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stereo {
    /// How the two pictures become one.
    pub layout: StereoLayout,
    /// The distance between the eyes, in scene units. By default it is a thirtieth of the
    /// convergence. A negative one swaps the eyes, for viewing cross-eyed.
    pub separation: Option<f64>,
    /// The depth at which the two pictures agree. By default it is that of the camera's target, or
    /// else of the middle of the scene.
    pub convergence: Option<f64>,
}

named_enums! {
    /// How the two pictures of a stereo pair become one.
    pub enum StereoLayout {
        /// The left eye's picture fills the left half, and the right eye's the right.
        SideBySide = "side-by-side",
        /// For red and cyan glasses: red is the left eye's, and green and blue are the right's.
        Anaglyph = "anaglyph",
    }
}

impl Stereo {
    /// A pair whose separation and convergence suit the scene.
    pub fn new(layout: StereoLayout) -> Self {
        Self { layout, separation: None, convergence: None }
    }

    pub(super) fn check(&self) -> Result<()> {
        match (self.separation, self.convergence) {
            (Some(gap), _) if !gap.is_finite() => {
                bail!("the eyes' separation must be finite, not {gap}")
            }
            (_, Some(depth)) if !(depth > 0.0 && depth.is_finite()) => {
                bail!("the eyes' convergence must be finite and more than 0, not {depth}")
            }
            _ => Ok(()),
        }
    }
}

impl Camera {
    /// The left view and the right. `aspect` is that of one eye's picture.
    #[doc(hidden)]
    pub fn eyes(&self, stereo: Stereo, scene: &Snapshot, aspect: f64) -> Result<[View; 2]> {
        let middle = self.view(scene, aspect)?;
        let [separation, convergence] = self.spacing(stereo, &middle, scene);
        let eye = |offset: f64| {
            let eye = middle.eye + middle.view_from_world.row(0) * offset;
            let skew = middle.skew - DVec2::X * offset / convergence;
            depth::fit(View { eye, skew, ..middle }, scene, aspect)
        };
        Ok([eye(-separation / 2.0)?, eye(separation / 2.0)?])
    }

    /// Fills in the default separation and convergence.
    pub(super) fn resolve_stereo(&self, stereo: Stereo, middle: &View, scene: &Snapshot) -> Stereo {
        let [separation, convergence] = self.spacing(stereo, middle, scene).map(Some);
        Stereo { separation, convergence, ..stereo }
    }

    /// The width and height that each eye has of a picture: all of it, unless the two lie side by side.
    pub fn size_of_one_eye(&self, [width, height]: [u32; 2]) -> [u32; 2] {
        let is_halved = self.stereo.is_some_and(|it| it.layout == StereoLayout::SideBySide);
        [if is_halved { width.div_ceil(2) } else { width }, height]
    }

    /// The separation and the convergence.
    fn spacing(&self, stereo: Stereo, middle: &View, scene: &Snapshot) -> [f64; 2] {
        let convergence = stereo.convergence.unwrap_or_else(|| {
            let depth = middle.view_from_world.row(2).dot(middle.eye - self.subject(scene));
            if depth > middle.near { depth } else { (middle.near + middle.far) / 2.0 }
        });
        [stereo.separation.unwrap_or(convergence / COMFORTABLE_RATIO), convergence]
    }
}
