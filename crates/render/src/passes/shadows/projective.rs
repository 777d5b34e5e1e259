//! Projective texture shadows: the casters' outline, drawn from the light and projected onto the
//! receiver. The outline lies in the shadow maps' layers, but no depths are compared, so there is
//! no bias to tune and nothing shadows itself.

use twinframe_scene::Bounds;

use super::casters::Casters;
use super::light::ShadowLight;
use super::maps::{Contents, MapCasters};

/// All but the receivers cast.
pub fn contents<'a>(all: &'a Casters) -> Contents<'a> {
    let scene = all.scene;
    let instances = scene.instances.iter().enumerate();
    let receivers = instances.filter(|&(index, _)| scene.tag(index).receives);
    let receivers = receivers.fold(Bounds::EMPTY, |all, (_, instance)| all.union(instance.bounds));
    let of_light = |light: &'a ShadowLight| {
        // Without clipping, what is behind the receiver would be projected back onto it.
        let clip = scene.receiver.filter(|&plane| light.is_over(plane));
        let casters = match clip {
            Some(plane) => all.over(plane, light).collect(),
            None => all.of(light).filter(|caster| !caster.tag.receives).collect(),
        };
        MapCasters { light, casters, clip }
    };
    (all.lights.iter().map(of_light).collect(), receivers)
}
