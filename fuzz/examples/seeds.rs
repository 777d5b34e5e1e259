//! Writes valid files for each target to start from, into `corpus/TARGET/`.

// It is built with coverage like the targets, and libFuzzer has the functions that this calls.
extern crate libfuzzer_sys;

use std::fs;
use std::path::Path;

use serde_json::json;
use twinframe::ImageFormat;
use twinframe_fuzz::samples::*;
use twinframe_fuzz::{glb, gltf, image, meshopt, mtl, obj, picture, ply, scene, stl};

fn main() {
    write("obj", obj, [RICH_OBJ, SQUARE_OBJ]);
    write("mtl", mtl, [RICH_MTL.to_owned(), format!("# Blender\n{RICH_MTL}")]);
    let facets = square_facets();
    write(
        "stl",
        stl,
        [ascii_stl(&facets).into(), binary_stl(b"COLOR=abcd", &facets, &[1, 0x8000])],
    );
    write("ply", ply, [PLY_FORMATS.map(rich_ply), PLY_FORMATS.map(strips)].concat());
    write("gltf", gltf, gltf_files());
    write("meshopt", meshopt, meshopt_streams());
    write("image", image, images());
    let scenes = [
        include_str!("../../examples/shapes.toml"),
        include_str!("../../tests/scene_files/version-1/nodes.toml"),
        include_str!("../../tests/scene_files/version-1/materials.toml"),
    ];
    write("scene", scene, scenes);
}

fn write(target: &str, accepts: fn(&[u8]) -> bool, seeds: impl IntoIterator<Item: AsRef<[u8]>>) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&folder).unwrap();
    for (index, seed) in seeds.into_iter().enumerate() {
        fs::write(folder.join(format!("seed-{index}")), &seed).unwrap();
        assert!(accepts(seed.as_ref()), "seed {index} of {target} is not valid");
    }
}

fn strips(format: &str) -> Vec<u8> {
    let declarations = format!(
        "element vertex 3\n{}element tristrips 1\nproperty list int int vertex_indices",
        properties("double", "x y z s t")
    );
    twinframe_fuzz::samples::ply(
        format,
        &declarations,
        "0 0 0 0 0\n1 0 0 1 0\n0 1 0 0 1\n4 0 1 2 -1",
    )
}

/// A skinned, morphed and animated triangle: as GLB with data, and as glTF with none.
fn gltf_files() -> [Vec<u8>; 2] {
    let floats = [0.0_f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 2.0];
    let mut binary = floats.map(f32::to_le_bytes).concat();
    binary.extend([0, 1, 2, 0].into_iter().chain([0; 12]));
    binary.extend(picture(2).encode(ImageFormat::Png).unwrap());
    let accessor = |offset: usize, component: u32, kind: &str| json!({"bufferView": 0, "byteOffset": offset, "componentType": component, "type": kind, "count": 3});
    let sparse = json!({
        "componentType": 5126, "type": "VEC3", "count": 3,
        "sparse": {
            "count": 2, "values": {"bufferView": 0},
            "indices": {"bufferView": 0, "byteOffset": 48, "componentType": 5121},
        },
    });
    let texture = json!({"index": 0, "extensions": {"KHR_texture_transform": {"rotation": 1}}});
    let rich = json!({
        "asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0, 2]}],
        "extensionsUsed": ["KHR_texture_transform", "KHR_lights_punctual", "EXT_mesh_gpu_instancing"],
        "extensions": {"KHR_lights_punctual": {"lights": [{"type": "spot", "spot": {}}]}},
        "nodes": [
            {"mesh": 0, "skin": 0, "children": [1]},
            {"rotation": [0, 0, 0, 1], "camera": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}},
            {"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 0}}}},
        ],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}],
        "skins": [{"joints": [1]}],
        "meshes": [{"weights": [0.5], "primitives": [{
            "attributes": {"POSITION": 0, "TEXCOORD_0": 2, "JOINTS_0": 3, "WEIGHTS_0": 4, "COLOR_0": 0},
            "indices": 1, "material": 0, "mode": 4, "targets": [{"POSITION": 6}],
        }]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorTexture": texture}, "normalTexture": texture}],
        "textures": [{"source": 0, "sampler": 0}], "samplers": [{"wrapS": 33071}],
        "images": [{"bufferView": 1}],
        "animations": [{
            "samplers": [{"input": 5, "output": 0, "interpolation": "LINEAR"}],
            "channels": [{"sampler": 0, "target": {"node": 1, "path": "translation"}}],
        }],
        "accessors": [
            accessor(0, 5126, "VEC3"), accessor(48, 5121, "SCALAR"), accessor(0, 5126, "VEC2"),
            accessor(52, 5121, "VEC4"), accessor(0, 5126, "VEC4"), accessor(36, 5126, "SCALAR"), sparse,
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": 64},
            {"buffer": 0, "byteOffset": 64, "byteLength": binary.len() - 64},
        ],
        "buffers": [{"byteLength": binary.len()}],
    });
    let plain = json!({
        "asset": {"version": "2.0"}, "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 2}]}],
        "accessors": [accessor(0, 5126, "VEC3")], "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"byteLength": 36, "uri": format!("data:;base64,{}", "A".repeat(48))}],
    });
    [glb(&rich.to_string(), &binary), plain.to_string().into()]
}

/// Three elements each, after the three bytes that the target reads.
fn meshopt_streams() -> [Vec<u8>; 4] {
    let raw_group = [[3].as_slice(), &[2; 16]].concat();
    [
        [&[0, 0, 0, 0xe1, 0xf0][..], &[0; 16]].concat(),
        [&[1, 0, 0, 0xd1, 0, 4, 4][..], &[0; 4]].concat(),
        [&[2, 0, 0, 0xa0][..], &raw_group.repeat(4), &[0; 32]].concat(),
        [&[2, 0, 0, 0xa1, 0xff][..], &[2; 12], &[0; 24]].concat(),
    ]
}

fn images() -> Vec<Vec<u8>> {
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let bmp = |bits: u32, compression: u32, palette: u32, data: &[u8]| {
        let header =
            [0, 0, 54 + 4 * palette, 40, 2, 2, bits << 16 | 1, compression, 0, 0, 0, palette, 0];
        [b"BM", &words(&header)[..], &vec![99; 4 * palette as usize], data].concat()
    };
    let tga = |kind: u8, bits: u8, data: &[u8]| {
        [&[0, 0, kind, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 2, 0, bits, 0], data].concat()
    };
    // RGBA8, 2 x 2, with one level of 16 bytes at offset 104.
    let ktx2 = words(&[43, 1, 2, 2, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 104, 0, 16, 0, 16, 0]);
    vec![
        bmp(24, 0, 0, &[7; 16]),
        bmp(8, 1, 2, &[2, 1, 0, 0, 2, 0, 0, 1]),
        tga(2, 24, &[7; 12]),
        tga(10, 32, &[0x83, 1, 2, 3, 4]),
        [b"\xabKTX 20\xbb\r\n\x1a\n", &ktx2[..], &[7; 16]].concat(),
        picture(8).encode(ImageFormat::Hdr).unwrap(),
        picture(2).encode(ImageFormat::Npy).unwrap(),
    ]
}
