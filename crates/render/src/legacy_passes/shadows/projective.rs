//! Projective texture shadows: the casters' outline, drawn from the light and projected onto the
//! receiver. The outline lies in the shadow maps' layers, but no depths are compared, so there is
//! no bias to tune and nothing shadows itself.

use twinframe_scene::Bounds;

use super::casters::{Caster, Casters};
use super::ground::Ground;
use super::lamp::Lamp;
use super::maps::{self, Subject};
use super::planar;
use crate::legacy_passes::builder::Builder;

pub fn draw(builder: &mut Builder, casters: &Casters, lamps: &[Lamp], ground: Option<&Ground>) {
    let stage = casters.stage;
    planar::warn_of_nothing_to_show(builder, casters, lamps, "projective");
    let instances = stage.scene.instances.iter().enumerate();
    let receivers = instances.filter(|&(index, _)| stage.tag(index).receives);
    let receivers = receivers.fold(Bounds::EMPTY, |all, (_, instance)| all.union(instance.bounds));

    // Without the cut, what is behind the receiver would be projected back onto it.
    let subject = |lamp| match stage.receiver.filter(|&plane| Lamp::is_over(lamp, plane)) {
        Some(plane) => {
            Subject { lamp, casters: casters.over(plane, lamp).collect(), floor: Some(plane) }
        }
        None => {
            let casters = casters.of(lamp).filter(|caster: &&Caster| !caster.tag.receives);
            Subject { lamp, casters: casters.collect(), floor: None }
        }
    };
    maps::draw_layers(builder, casters, lamps.iter().map(subject).collect(), receivers, ground);
}
