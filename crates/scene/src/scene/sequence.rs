//! The times and the cameras of a turntable or an animation.

use twinframe_base::{Result, bail, bail_if};

use super::{AsScene, Scene};
use crate::{Camera, Selector, playing};

/// A run of frames in which the camera goes round the scene, or an animation plays, or both.
///
/// ```
/// # use twinframe_scene as twinframe;
/// use twinframe::{Camera, Scene, Sequence};
///
/// let mut sequence = Sequence::default();
/// sequence.turntable = Some(4);
/// let mut scene = Scene::builtin();
/// for frame in sequence.frames(&scene, &Camera::default(), [64, 48])? {
///     if let Some(seconds) = frame.time {
///         scene.set_time(sequence.animation.as_ref(), seconds)?;
///     }
///     // Render `scene` with `frame.camera`.
/// }
/// # Ok::<(), twinframe_base::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sequence {
    /// The camera makes one turn in this many frames, to its right, about its up direction. The
    /// axis goes through its target, or else through the middle of the scene.
    pub turntable: Option<u32>,
    /// The animation plays at this many frames a second, from the scene's present time. On a
    /// turntable it repeats. Otherwise it stops a frame short of its end, so that a cycle loops.
    pub fps: Option<f64>,
    /// Without a turntable, it plays for this many seconds and not to its end, and repeats.
    pub duration: Option<f64>,
    /// The animation that plays, as for [`Scene::set_time`].
    pub animation: Option<Selector>,
}

/// One frame of a [`Sequence`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SequenceFrame {
    /// The time to pose the scene at, if an animation plays.
    pub time: Option<f64>,
    /// The camera to draw it with.
    pub camera: Camera,
}

impl Sequence {
    /// The most frames that a sequence may have.
    pub const MAX_FRAMES: u32 = 10_000;

    /// The frames, for pictures of this width and height. A camera that frames the scene does so
    /// once for all of them, so that nothing is cut off and nothing jumps. One of the scene's own
    /// cameras follows its animation, except on a turntable.
    ///
    /// # Errors
    ///
    /// The camera or a number is out of range, or the animation is not there or cannot be played.
    pub fn frames(
        &self,
        scene: &impl AsScene,
        camera: &Camera,
        size: [u32; 2],
    ) -> Result<Vec<SequenceFrame>> {
        let scene = scene.as_scene();
        let times = self.times(scene)?;
        let posed = |frame: usize| match times[frame] {
            Some(time) => Ok(scene.pose_at(self.animation.as_ref(), time)?.snapshot),
            None => Ok(scene.snapshot().clone()),
        };
        let cameras = camera.sweep(posed, times.len(), self.turntable.is_some(), size)?;
        let frames = times.into_iter().zip(cameras);
        Ok(frames.map(|(time, camera)| SequenceFrame { time, camera }).collect())
    }

    fn times(&self, scene: &Scene) -> Result<Vec<Option<f64>>> {
        let most = Self::MAX_FRAMES;
        if let Some(count) = self.turntable.filter(|count| !(1..=most).contains(count)) {
            bail!("a turntable has 1 to {most} frames, not {count}");
        }
        let Some(fps) = self.fps else {
            return Ok(vec![None; self.turntable.unwrap_or(1) as usize]);
        };
        bail_if!(!(fps > 0.0 && fps.is_finite()), "the frame rate must be more than 0, not {fps}");
        let (animations, start) = (&scene.graph.animations, scene.snapshot().time);
        let playing = playing(animations, self.animation.as_ref())?;
        let end =
            playing.iter().map(|&at| f64::from(animations[at].duration())).fold(0.0, f64::max);
        if let Some(seconds) = self.duration.filter(|it| !(*it > 0.0 && it.is_finite())) {
            bail!("the duration must be more than 0, not {seconds}");
        }
        let repeats = end > 0.0 && (self.turntable.is_some() || self.duration.is_some());
        // Keys are 32-bit floats, so a whole number of frames comes out only nearly whole.
        let to_end = (self.duration.unwrap_or(end - start) * fps - 0.01).ceil().max(1.0);
        if self.turntable.is_none() && to_end > most.into() {
            bail!("the animation has {to_end} frames at {fps} a second, and the limit is {most}");
        }
        let count = self.turntable.unwrap_or(to_end as u32);
        let times = (0..count).map(|frame| start + f64::from(frame) / fps);
        Ok(times.map(|seconds| Some(if repeats { seconds % end } else { seconds })).collect())
    }
}
