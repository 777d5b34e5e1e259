//! Turntables and animations.

use clap::Args;
use twinframe::Sequence;

use super::ModelFlags;
use super::values::positive;

/// A GIF's delays are whole hundredths of a second, and at this rate they are all alike.
const TURNTABLE_FPS: f64 = 25.0;

#[derive(Args)]
#[command(next_help_heading = "Frames (one .gif or .png, or a file for each with {frame} in OUT)")]
pub struct SequenceFlags {
    /// Take the camera once round the model, in this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(Sequence::MAX_FRAMES)))]
    pub turntable: Option<u32>,
    /// Play the animation at N frames a second, from --time to its end. With --turntable this is the
    /// rate of the turn, and the animation plays if --time or --animation is given [default there: 25]
    #[arg(long, value_name = "N", value_parser = positive, allow_hyphen_values = true)]
    fps: Option<f64>,
    /// Play for this long, repeating the animation if need be
    #[arg(long, value_name = "SECONDS", value_parser = positive, allow_hyphen_values = true, requires = "fps", conflicts_with = "turntable")]
    duration: Option<f64>,
}

impl SequenceFlags {
    pub fn is_given(&self) -> bool {
        self.turntable.is_some() || self.fps.is_some()
    }

    /// In frames a second.
    pub fn rate(&self) -> f64 {
        self.fps.unwrap_or(TURNTABLE_FPS)
    }

    /// Whether time passes from frame to frame.
    pub fn plays(&self, model: &ModelFlags) -> bool {
        let is_asked = model.time.is_some() || model.animation.is_some();
        self.fps.is_some() && (self.turntable.is_none() || is_asked)
    }

    pub fn sequence(&self, model: &ModelFlags) -> Option<Sequence> {
        let mut sequence = Sequence::default();
        sequence.turntable = self.turntable;
        sequence.fps = self.fps.filter(|_| self.plays(model));
        sequence.duration = self.duration;
        sequence.animation = model.animation.clone();
        self.is_given().then_some(sequence)
    }
}
