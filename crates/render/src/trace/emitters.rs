//! Glowing surfaces as lights.

use glam::{Vec2, Vec3};
use twinframe_simd::Token;

use super::batch::{Approach, Batch, ByMaterial};
use super::distribution::Distribution;
use super::geometry::Spot;
use super::point::Point;
use super::stage::Stage;

#[derive(Default)]
pub struct Emitters {
    spots: Vec<Spot>,
    /// By their power.
    choice: Distribution,
    /// For each surface that glows, where its primitives begin among the spots.
    firsts: Vec<Option<usize>>,
}

/// A point on a glowing surface, as another point sees it.
#[derive(Clone, Copy)]
pub struct Glow {
    pub coating: usize,
    pub point: Point,
    pub direction: Vec3,
    /// Of the direction.
    pub density: f32,
}

impl Emitters {
    pub fn new(token: Token, stage: &Stage) -> Self {
        let (mut spots, mut firsts, mut wanted) = (Vec::new(), Vec::new(), ByMaterial::default());
        for (index, surface) in stage.scenery.surfaces.iter().enumerate() {
            let glows = stage.coatings[surface.coating].traits.glows;
            firsts.push(glows.then_some(spots.len()));
            for primitive in 0..if glows { surface.primitives() } else { 0 } {
                wanted.push(surface.coating, spots.len());
                spots.push(Spot { surface: index, primitive });
            }
        }
        // One read, as wide as the primitive. Light that it misses is still found by scattered rays.
        let middle = |index: usize| {
            let point =
                stage.surface(spots[index]).draw(spots[index].primitive, Vec2::new(4.0 / 9.0, 0.5));
            (point, Approach { direction: -point.face, width: 2.0 / point.density.sqrt() })
        };
        let mut powers = vec![0.0; spots.len()];
        stage.inspect(&mut Batch::new(token), wanted, middle, |index, point, [light, _]| {
            powers[index] =
                f64::from(light.truncate().element_sum() * light.w) / f64::from(point.density);
        });
        Self { spots, choice: Distribution::new(&powers), firsts }
    }

    pub fn are_dark(&self) -> bool {
        self.choice.total() == 0.0
    }

    /// `None` if the point that was drawn does not shine toward `from`.
    pub fn draw(&self, stage: &Stage, from: Vec3, choice: f32, random: Vec2) -> Option<Glow> {
        let spot = self.spots[self.choice.pick(choice)?.0];
        let point = stage.surface(spot).draw(spot.primitive, random);
        let direction = (point.position - from).try_normalize()?;
        let density = self.density(spot, &point, direction, from.distance(point.position));
        let shines = point.faces(direction) || !stage.coating(spot).traits.is_one_sided;
        let coating = stage.surface(spot).coating;
        (shines && density.is_normal()).then_some(Glow { coating, point, direction, density })
    }

    /// With which [`Self::draw`] gives the direction of a ray that meets this point.
    pub fn density(&self, spot: Spot, point: &Point, direction: Vec3, distance: f32) -> f32 {
        let Some(first) = self.firsts[spot.surface] else { return 0.0 };
        let by_area = self.choice.chance(first + spot.primitive) * point.density;
        by_area * distance * distance / point.face.dot(direction).abs().max(1e-12)
    }
}
