//! The specialisations that most pixels are drawn with, which get CPU kernels of their own.

use twinframe_compiler::Assumption;

// As lib/features.glsl numbers its constants.
const FEATURES: u32 = 0;
const MAPS: u32 = 1;
const TRANSFORMED_MAPS: u32 = 2;
const DIRECTIONAL_LIGHTS: u32 = 4;
const LIGHTS: u32 = 5;

pub fn of(shader: &str) -> Vec<Vec<Assumption>> {
    match shader {
        "surface.frag" => surface(),
        "post.frag" => vec![glare_alone()],
        _ => Vec::new(),
    }
}

/// With the neutral tone map, as 8-bit sRGB, over a backdrop.
fn glare_alone() -> Vec<Assumption> {
    let constants = [0, 1, 0, 1, 0, 0, 0, 1, 0];
    (0..).zip(constants).map(|(constant, value)| Assumption::equal(constant, value)).collect()
}

/// With maps and without, and with shadows and without.
fn surface() -> Vec<Vec<Assumption>> {
    let sunlit = |features: &[&str], optional: &[&str]| {
        vec![
            Assumption::Bits { constant: FEATURES, mask: !bits(optional), value: bits(features) },
            Assumption::equal(TRANSFORMED_MAPS, 0),
            Assumption::Same(DIRECTIONAL_LIGHTS, LIGHTS),
        ]
    };
    let cases = |features: &[&str]| {
        let plain = [sunlit(features, &["DOUBLE_SIDED"]), vec![Assumption::equal(MAPS, 0)]];
        [plain.concat(), sunlit(features, &["DOUBLE_SIDED", "TANGENTS", "MASK"])]
    };
    [cases(&["NORMALS"]), cases(&["NORMALS", "SHADOWED"])].concat()
}

fn bits(features: &[&str]) -> u32 {
    let bit = |name: &&str| {
        let source = include_str!("../glsl/lib/features.glsl");
        let (_, rest) = source.split_once(&format!("const uint {name} = 1u << "))?;
        Some(1 << rest.split_once(';')?.0.parse::<u32>().ok()?)
    };
    features.iter().map(|name| bit(name).unwrap_or_else(|| panic!("no feature is {name}"))).sum()
}
