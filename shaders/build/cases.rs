//! The specialisations that most pixels are drawn with, which get CPU kernels of their own.

use twinframe_compiler::Assumption;
use twinframe_compiler::declarations::SpecConstant;

use crate::constants::Constant;

type Case = Vec<Assumption>;

/// Fails on a name that is neither among the shader's specialisation constants nor among `values`.
pub fn of(shader: &str, ids: &[SpecConstant], values: &[Constant]) -> Result<Vec<Case>, String> {
    let names = Names { ids, values };
    match shader {
        "surface.frag" => surface(&names),
        "post.frag" => Ok(vec![bloom_only(&names)?]),
        _ => Ok(Vec::new()),
    }
}

/// The default settings with bloom: the neutral tone map, as 8-bit sRGB, over a backdrop.
fn bloom_only(names: &Names) -> Result<Case, String> {
    let set = [
        ("BLOOM", 1),
        ("TONE_CURVE", names.bits(&["NEUTRAL"])?),
        ("ENCODING", names.bits(&["QUICK_SRGB"])?),
    ];
    let off = [
        "AUTO_EXPOSURE",
        "WHITE_BALANCED",
        "CONVERTS_GAMUT",
        "KEEPS_HUE",
        "TRANSPARENT",
        "DITHERED",
    ];
    let all = set.into_iter().chain(off.map(|name| (name, 0)));
    all.map(|(name, value)| Ok(Assumption::equal(names.id(name)?, value))).collect()
}

/// Only directional lights: with maps and without, and with shadows and without.
fn surface(names: &Names) -> Result<Vec<Case>, String> {
    let sunlit = |features: &[&str], optional: &[&str]| -> Result<Case, String> {
        let (mask, value) = (!names.bits(optional)?, names.bits(features)?);
        Ok(vec![
            Assumption::Bits { constant: names.id("FEATURES")?, mask, value },
            Assumption::equal(names.id("TRANSFORMED_MAPS")?, 0),
            Assumption::Same(names.id("DIRECTIONAL_LIGHTS")?, names.id("LIGHTS")?),
        ])
    };
    let mut cases = Vec::new();
    for features in [&["NORMALS"][..], &["NORMALS", "SHADOWED"]] {
        let no_maps = vec![Assumption::equal(names.id("MAPS")?, 0)];
        cases.push([sunlit(features, &["DOUBLE_SIDED"])?, no_maps].concat());
        cases.push(sunlit(features, &["DOUBLE_SIDED", "TANGENTS", "MASK"])?);
    }
    Ok(cases)
}

struct Names<'a> {
    ids: &'a [SpecConstant],
    values: &'a [Constant],
}

impl Names<'_> {
    fn id(&self, name: &str) -> Result<u32, String> {
        let found = self.ids.iter().find(|constant| constant.name == name);
        Ok(found.ok_or_else(|| format!("there is no specialisation constant {name}"))?.id)
    }

    /// The union of some constants' bits.
    fn bits(&self, names: &[&str]) -> Result<u32, String> {
        names.iter().try_fold(0, |bits, name| {
            let found = self.values.iter().find(|constant| constant.name == *name);
            Ok(bits | found.ok_or_else(|| format!("there is no constant {name}"))?.bits)
        })
    }
}
