//! Cameras and punctual lights. An invalid one is a warning.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};
use std::f64::consts::PI;

use twinframe_base::Error;
use twinframe_scene::{Lens, Light, LightKind, NodeCamera};

use super::materials::{color, positive};
use super::{Model, item, shortened};

pub fn camera(model: &Model, index: usize) -> Option<NodeCamera> {
    let json = model.or_warn(item(&model.document.cameras, index, "camera"), "it is ignored")?;
    let fov = json.perspective.as_ref().map(|lens| lens.yfov);
    let height = json.orthographic.as_ref().map(|lens| 2.0 * lens.ymag.abs());
    let lens = match (fov.filter(|_| json.r#type != "orthographic"), height) {
        (Some(fov), _) if fov > 0.0 && fov < PI => Lens::Perspective { fov },
        (Some(degrees), _) if (PI..180.0).contains(&degrees) => {
            model.source.warn(format!("camera {index} has a yfov of {degrees}, taken as degrees"));
            Lens::Perspective { fov: degrees.to_radians() }
        }
        (None, Some(height)) if height.is_normal() => Lens::Orthographic { height },
        _ => {
            model.source.warn(format!("camera {index} has no usable lens; 45 degrees are used"));
            Lens::Perspective { fov: PI / 4.0 }
        }
    };
    Some(NodeCamera { number: index, name: shortened(&json.name), lens })
}

pub fn light(model: &Model, index: usize) -> Option<Light> {
    let lights = &model.document.extensions.punctual.lights;
    let json = model.or_warn(item(lights, index, "light"), "it is ignored")?;
    let kind = match json.r#type.to_ascii_lowercase().as_str() {
        "directional" => LightKind::Directional,
        "point" => LightKind::Point,
        "spot" => {
            let outer = json.spot.outer_cone_angle.unwrap_or(FRAC_PI_4).clamp(0.0, FRAC_PI_2);
            LightKind::Spot { inner: json.spot.inner_cone_angle.clamp(0.0, outer), outer }
        }
        other => {
            let error = Error::input(format!("light {index} has the unknown type \"{other}\""));
            return model.or_warn(Err(error), "it is ignored");
        }
    };
    Some(Light {
        range: json.range.filter(|&range| range > 0.0).unwrap_or(f32::INFINITY),
        ..Light::new(kind, color(&json.color, 1.0, 1.0) * positive(json.intensity, 1.0))
    })
}
