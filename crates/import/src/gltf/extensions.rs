//! Which extensions are understood, and what is said about the rest.

use std::collections::BTreeSet;

use twinframe_base::{Result, bail};

use super::schema::Document;
use crate::source::Source;

const SUPPORTED: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

pub fn check_required(required: &[String]) -> Result<()> {
    let unknown = required.iter().map(String::as_str).filter(|name| !SUPPORTED.contains(name));
    match &*unknown.take(10).collect::<Vec<_>>() {
        [] => Ok(()),
        [name] => bail!("needs the extension {name}, which is not supported"),
        names => bail!("needs the extensions {}, which are not supported", names.join(", ")),
    }
}

/// Those that the file declares, and unknown ones on materials, which editors forget to declare.
pub fn named(document: &Document) -> BTreeSet<&str> {
    let on_materials = document.materials.iter().flat_map(|material| &material.extensions);
    let undeclared = on_materials.flat_map(|extensions| extensions.unknown.keys());
    let declared = document.extensions_used.iter().chain(&document.extensions_required);
    declared.chain(undeclared).map(String::as_str).collect()
}

pub fn warn_of_unknown(document: &Document, source: &Source) {
    for name in named(document).into_iter().filter(|name| !SUPPORTED.contains(name)) {
        source.warn(format!("the extension {name} is not supported, and is ignored"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_supported_extension() {
        let manual = include_str!("../../../../docs/gltf.md");
        for name in SUPPORTED {
            assert!(manual.contains(&format!("`{name}`")), "{name}");
        }
    }
}
