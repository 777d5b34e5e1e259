//! One framing for all the frames of a turntable or an animation.

use std::f64::consts::TAU;

use glam::{DMat3, DVec3};
use twinframe_base::{Result, Shared};

use super::opencv::aspect_of;
use super::support::SupportPoints;
use super::{Camera, View};
use crate::orientation::unit;
use crate::{Bounds, Snapshot};

impl Camera {
    /// A camera for each of `count` frames, making one orbit if it `turns`. `posed` is called on
    /// demand, since all the frames' poses would not fit in memory.
    pub(crate) fn sweep(
        &self,
        posed: impl Fn(usize) -> Result<Shared<Snapshot>>,
        count: usize,
        turns: bool,
        size: [u32; 2],
    ) -> Result<Vec<Self>> {
        if self.follows_scene() && !turns {
            return Ok(vec![self.clone(); count]);
        }
        let size = self.size_of_one_eye(size);
        let mut whole = Snapshot::clone(&*posed(0)?);
        for frame in 1..count {
            whole.bounds = whole.bounds.union(posed(frame)?.bounds);
        }
        let pivot = Some(self.subject(&whole)).filter(|it| it.is_finite()).unwrap_or_default();
        let axis = self.up.and_then(unit).unwrap_or(DVec3::Y);
        let step = if turns { TAU / count as f64 } else { 0.0 };
        let turn = |frame: usize| DMat3::from_axis_angle(axis, step * frame as f64);

        // Frame every pose from the first camera, rotating each by the inverse of its frame's turn.
        let all_poses = |axes: DMat3, slopes| {
            let mut all = SupportPoints::of(&whole, axes, slopes);
            for frame in 1..count {
                if let Some(pose) = posed(frame).ok().filter(|pose| pose.bounds != Bounds::EMPTY) {
                    let back = turn(frame).transpose();
                    let support = SupportPoints::of(&pose, axes * back, slopes);
                    all.merge(&support, |point| pivot + back * (point - pivot));
                }
            }
            all
        };
        let first = self.frame(&all_poses, &whole, aspect_of(size)?)?;
        let stereo = self.stereo.map(|stereo| self.resolve_stereo(stereo, &first, &whole));
        let turned = |frame: usize| {
            let eye = pivot + turn(frame) * (first.eye - pivot);
            let view_from_world = first.view_from_world * turn(frame).transpose();
            self.calibration_of(&View { eye, view_from_world, ..first }, stereo, size).into()
        };
        Ok((0..count).map(turned).collect())
    }
}
