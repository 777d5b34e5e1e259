//! Animations. A broken channel is a warning, since the rest pose does not need it.

use std::collections::BTreeMap;

use twinframe_base::{Error, Result, bail, bail_if};
use twinframe_scene::{Animation, Channel, Interpolation, Property};

use super::vertices::Semantic;
use super::{Model, item, label, schema};

pub fn read(model: &Model) -> Vec<Animation> {
    let animation = |(index, json): (usize, &schema::Animation)| {
        let warn = |message: &str| {
            model.source.warn(format!("{}: {message}", label("animation", index, &json.name)))
        };
        let mut channels: BTreeMap<u32, Vec<Channel>> = BTreeMap::new();
        for one in &json.channels {
            // A channel with no node belongs to an extension, which has been warned of.
            let Some(node) = one.target.node else { continue };
            let target = item(&model.document.nodes, node as usize, "node");
            match target.and_then(|_| channel(model, json, one, &warn)) {
                Ok(channel) => {
                    let of_node = channels.entry(node).or_default();
                    of_node.retain(|earlier| earlier.property != channel.property);
                    of_node.push(channel);
                }
                Err(error) => warn(&format!("{error}; the channel is left out")),
            }
        }
        Animation { name: json.name.clone(), channels }
    };
    model.document.animations.iter().enumerate().map(animation).collect()
}

fn channel(
    model: &Model,
    animation: &schema::Animation,
    json: &schema::Channel,
    warn: &impl Fn(&str),
) -> Result<Channel> {
    let (property, semantic) = match json.target.path.as_str() {
        "translation" => (Property::Translation, Semantic::Vector(3)),
        "rotation" => (Property::Rotation, Semantic::Fraction(4)),
        "scale" => (Property::Scale, Semantic::Vector(3)),
        "weights" => (Property::Weights, Semantic::Fraction(1)),
        other => bail!("\"{other}\" cannot be animated"),
    };
    let sampler = item(&animation.samplers, json.sampler, "sampler")?;
    let (interpolation, values_per_key) = match sampler.interpolation.to_ascii_uppercase().as_str()
    {
        "STEP" => (Interpolation::Step, 1),
        "" | "LINEAR" => (Interpolation::Linear, 1),
        "CUBICSPLINE" => (Interpolation::Cubic, 3),
        other => bail!("the interpolation \"{other}\" is unknown"),
    };
    let (input, output) =
        sampler.input.zip(sampler.output).ok_or_else(|| Error::input("a sampler has no data"))?;
    let times = model.accessors.values(input, Semantic::Time)?;
    let values = model.accessors.values(output, semantic)?;
    let elements = times.numbers.len() * values_per_key;
    let width = match property {
        Property::Weights => values.numbers.len().checked_div(elements).unwrap_or(0).max(1),
        _ => semantic.width(),
    };
    let has_enough = elements > 0 && values.numbers.len() >= elements * width;
    bail_if!(!has_enough, "accessor {output} has too few values for its keys");
    let is_finite = values.invalid.is_empty() && times.invalid.first() != Some(&0);
    bail_if!(!is_finite, "some keys are not finite");
    if !times.invalid.is_empty() {
        warn("keys that are out of order take the time of the key before");
    }
    Ok(Channel { property, interpolation, times: times.numbers, values: values.numbers, width })
}
