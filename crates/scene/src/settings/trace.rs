//! What only the ray tracer reads.

use super::schema::{Control, Limits};

settings! {
    /// What only the ray tracer reads.
    #[derive(Clone, Debug, PartialEq)]
    pub struct TraceSettings in trace {
        [Trace]
        /// Samples a pixel.
        pub samples: u32 = 64, in 1..=Self::MAX_SAMPLES => control: Control::Slider(1.0, 4096.0);
        /// How often light may be scattered; 0 is direct light only.
        pub bounces: u32 = 12, in 0..=Self::MAX_BOUNCES => control: Control::Slider(0.0, 32.0);
        /// Path tracing, or only direct light, mirrors and glass.
        pub integrator: Integrator = Integrator::Path;
        /// How a pixel's samples are spread.
        pub sampler: SamplePattern = SamplePattern::Jittered;
        /// Stops sampling where the noise is too faint to see.
        pub adaptive: bool = false;
        /// The same seed gives the same noise.
        pub seed: u64 = 0, in 0.. => control: Control::Slider(0.0, 100.0);
        /// The lens's radius, for depth of field.
        pub aperture: f64 = 0.0, in 0.. => control: Control::SceneSlider(0.0, 0.05);
        /// The distance along the view axis that is sharp.
        pub focus: Option<f64> = None, in Limits::Positive
            => otherwise: "the picture's middle", control: Control::SceneSlider(0.05, 4.0);
        /// Motion blur: how long the shutter stays open from the scene's time.
        pub shutter: f64 = 0.0, in 0.. => unit: "seconds", control: Control::Slider(0.0, 1.0);
    }
}

impl TraceSettings {
    /// The most samples that a pixel may take.
    pub const MAX_SAMPLES: u32 = 1 << 20;
    /// The most bounces that may be asked for.
    pub const MAX_BOUNCES: u32 = 1024;
}

choices! {
    /// Which light the ray tracer follows.
    #[derive(Default)]
    pub enum Integrator {
        /// Path tracing: all light, however it was scattered on its way.
        #[default]
        Path = "path",
        /// Direct light with shadows, mirror reflection and refraction.
        Whitted = "whitted",
    }

    /// How samples are spread over a pixel, the lens, the lights and each bounce's directions.
    #[derive(Default)]
    pub enum SamplePattern {
        /// Stratified: one at a random place in each cell of a grid.
        #[default]
        Jittered = "jittered",
        /// One in the middle of each cell of a grid.
        Grid = "grid",
        /// Independent and uniform.
        Random = "random",
        /// Poisson disc: at random, but no two close together.
        Poisson = "poisson",
    }
}
