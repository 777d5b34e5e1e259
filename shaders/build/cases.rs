//! The specialisations that most pixels are drawn with, which get CPU kernels of their own.

use twinframe_compiler::Assumption;

// As lib/features.glsl numbers its constants.
const FEATURES: u32 = 0;
const MAPS: u32 = 1;
const TRANSFORMED_MAPS: u32 = 2;
const DIRECTIONAL_LIGHTS: u32 = 4;
const LIGHTS: u32 = 5;

pub fn of(shader: &str) -> Vec<Vec<Assumption>> {
    if shader != "surface.frag" {
        return Vec::new();
    }
    let sunlit = |features: &[&str], optional: &[&str]| {
        vec![
            Assumption::Bits { constant: FEATURES, mask: !bits(optional), value: bits(features) },
            Assumption::equal(TRANSFORMED_MAPS, 0),
            Assumption::Same(DIRECTIONAL_LIGHTS, LIGHTS),
        ]
    };
    let optional = ["DOUBLE_SIDED", "TANGENTS", "MASK"];
    vec![
        [sunlit(&["NORMALS"], &["DOUBLE_SIDED"]), vec![Assumption::equal(MAPS, 0)]].concat(),
        sunlit(&["NORMALS"], &optional),
        sunlit(&["NORMALS", "SHADOWED"], &optional),
    ]
}

fn bits(features: &[&str]) -> u32 {
    let bit = |name: &&str| {
        let source = include_str!("../glsl/lib/features.glsl");
        let (_, rest) = source.split_once(&format!("const uint {name} = 1u << "))?;
        Some(1 << rest.split_once(';')?.0.parse::<u32>().ok()?)
    };
    features.iter().map(|name| bit(name).unwrap_or_else(|| panic!("no feature is {name}"))).sum()
}
