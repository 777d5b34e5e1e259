//! The parallel projections of technical drawing.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::{DVec2, DVec3};

named_enums! {
    /// A parallel projection that fixes how the scene's axes are drawn.
    pub enum Projection {
        /// All three axes are shortened alike, and meet at 120 degrees.
        Isometric = "isometric",
        /// X and Y are shortened alike, and Z is half as long as they are.
        Dimetric = "dimetric",
        /// Each axis has its own scale: the view is 35 degrees round from the front, and 20 above.
        Trimetric = "trimetric",
        /// The front keeps its true shape, and depth recedes at 45 degrees at its full length.
        Cavalier = "cavalier",
        /// As [`Self::Cavalier`], with depth at half its length.
        Cabinet = "cabinet",
    }
}

impl Projection {
    /// The unit vector that points out of the picture plane. `side` leads from the scene toward the
    /// viewer, and picks the corner or the face that is seen.
    pub(super) fn back(self, side: DVec3) -> DVec3 {
        let signs = DVec3::select(side.cmplt(DVec3::ZERO), DVec3::NEG_ONE, DVec3::ONE);
        // An axis is drawn sqrt(1 - c²) long, where c is this vector's component along it.
        let back = match self {
            Self::Isometric => DVec3::ONE,
            Self::Dimetric => DVec3::new(1.0, 1.0, 7_f64.sqrt()),
            Self::Trimetric => {
                let (sine, cosine) = libm::sincos(35_f64.to_radians());
                DVec3::new(sine, libm::tan(20_f64.to_radians()), cosine)
            }
            // The front wins a tie.
            Self::Cavalier | Self::Cabinet if side.z.abs() == side.abs().max_element() => DVec3::Z,
            Self::Cavalier | Self::Cabinet => DVec3::AXES[side.abs().max_position()],
        };
        (back * signs).normalize()
    }

    /// The shear of an oblique projection. Negative slopes draw depth up and to the right.
    pub(super) fn skew(self) -> DVec2 {
        match self {
            Self::Isometric | Self::Dimetric | Self::Trimetric => DVec2::ZERO,
            Self::Cavalier => DVec2::splat(-FRAC_1_SQRT_2),
            Self::Cabinet => DVec2::splat(-FRAC_1_SQRT_2 / 2.0),
        }
    }
}
