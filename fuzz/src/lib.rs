//! What each fuzz target does with its bytes, through Twinframe's public API.
//! Each function says whether they were accepted, so that the seeds can be checked.

use std::fs;
use std::sync::LazyLock;

use serde_json::json;
use tempfile::TempDir;
use twinframe::{Image, ImageFormat, LoadOptions, Pixels, Result, Scene};

#[path = "../../tests/formats/samples.rs"]
pub mod samples;

pub fn obj(bytes: &[u8]) -> bool {
    model("fuzz.obj", bytes)
}

pub fn stl(bytes: &[u8]) -> bool {
    model("fuzz.stl", bytes)
}

pub fn ply(bytes: &[u8]) -> bool {
    model("fuzz.ply", bytes)
}

/// Both glTF and GLB.
pub fn gltf(bytes: &[u8]) -> bool {
    model("fuzz.gltf", bytes)
}

pub fn scene(bytes: &[u8]) -> bool {
    model("fuzz.toml", bytes)
}

/// A library is read only through a model, which must load whatever the library holds.
pub fn mtl(bytes: &[u8]) -> bool {
    static FOLDER: LazyLock<TempDir> = LazyLock::new(|| {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("fuzz.obj"), samples::SQUARE_OBJ).unwrap();
        fs::write(folder.path().join("map.png"), picture(4).encode(ImageFormat::Png).unwrap())
            .unwrap();
        fs::write(folder.path().join("mask.png"), picture(3).encode(ImageFormat::Png).unwrap())
            .unwrap();
        folder
    });
    fs::write(FOLDER.path().join("paint.mtl"), bytes).unwrap();
    let scene = Scene::load(FOLDER.path().join("fuzz.obj")).unwrap();
    assert_eq!(scene.info().triangles, 2);
    scene.warnings().is_empty()
}

/// Three bytes choose the mode or filter, the stride and the count. The rest is the stream.
pub fn meshopt(bytes: &[u8]) -> bool {
    let [kind, stride, count, stream @ ..] = bytes else { return false };
    let choice = |sizes: [usize; 2]| sizes[usize::from(stride % 2)];
    let any_stride = 4 + 4 * usize::from(stride % 64);
    let (mode, filter, stride) = match kind % 7 {
        0 => ("TRIANGLES", "NONE", choice([2, 4])),
        1 => ("INDICES", "NONE", choice([2, 4])),
        2 => ("ATTRIBUTES", "NONE", any_stride),
        3 => ("ATTRIBUTES", "EXPONENTIAL", any_stride),
        4 => ("ATTRIBUTES", "OCTAHEDRAL", choice([4, 8])),
        5 => ("ATTRIBUTES", "COLOR", choice([4, 8])),
        _ => ("ATTRIBUTES", "QUATERNION", 8),
    };
    let count = 3 + 3 * usize::from(*count);
    let mut view = json!({
        "buffer": 1, "byteLength": count * stride,
        "extensions": {"KHR_meshopt_compression": {
            "buffer": 0, "byteLength": stream.len(),
            "byteStride": stride, "count": count, "mode": mode, "filter": filter,
        }},
    });
    let mut positions = json!({"componentType": 5121, "type": "VEC3", "count": count});
    let mut primitive = json!({"attributes": {"POSITION": 0}, "mode": 0});
    let index_type = if stride == 2 { 5123 } else { 5125 };
    let indices =
        json!({"bufferView": 0, "componentType": index_type, "type": "SCALAR", "count": count});
    if mode == "ATTRIBUTES" {
        (view["byteStride"], positions["bufferView"]) = (json!(stride), json!(0));
    } else {
        primitive["indices"] = json!(1);
    }
    let extensions = ["KHR_meshopt_compression", "KHR_mesh_quantization"];
    let fallback = json!({"KHR_meshopt_compression": {"fallback": true}});
    let document = json!({
        "asset": {"version": "2.0"}, "extensionsUsed": extensions, "extensionsRequired": extensions,
        "buffers": [{"byteLength": stream.len()}, {"byteLength": count * stride, "extensions": fallback}],
        "bufferViews": [view], "accessors": [positions, indices],
        "meshes": [{"primitives": [primitive]}], "nodes": [{"mesh": 0}], "scenes": [{"nodes": [0]}],
    });
    model("fuzz.glb", &glb(&document.to_string(), stream))
}

/// BMP, TGA, Radiance HDR, NumPy and the KTX2 container are parsed by Twinframe itself.
/// The formats that go straight to a library are passed over.
pub fn image(bytes: &[u8]) -> bool {
    let libraries: [&[u8]; 4] = [b"\x89PNG", b"\xff\xd8", b"RIFF", b"\x76\x2f\x31\x01"];
    !libraries.iter().any(|magic| bytes.starts_with(magic))
        && accepted(Image::decode(bytes)).is_some()
}

fn model(name: &str, bytes: &[u8]) -> bool {
    let Some(mut scene) = accepted(Scene::from_bytes(name, bytes, &LoadOptions::default())) else {
        return false;
    };
    if !scene.info().animations.is_empty() {
        accepted(scene.set_time(None, 0.5));
    }
    let info = scene.info();
    assert!(info.bounds.min.iter().chain(&info.bounds.max).all(|value| value.is_finite()));
    info.warnings.iter().for_each(|warning| assert_is_one_line(warning));
    true
}

fn accepted<T>(result: Result<T>) -> Option<T> {
    result.inspect_err(|error| assert_is_one_line(&error.to_string())).ok()
}

fn assert_is_one_line(message: &str) {
    assert!(!message.chars().any(char::is_control), "{message:?}");
}

pub fn picture(side: u32) -> Image {
    let texels = (0..side * side).map(|index| [index as u8 / 4 * 16, 128, 255, 255 - index as u8]);
    Image::from_pixels(side, side, Pixels::Srgb8(texels.collect())).unwrap()
}

pub fn glb(document: &str, binary: &[u8]) -> Vec<u8> {
    let chunk = |kind: &[u8], data: &[u8], padding: u8| {
        let length = data.len().next_multiple_of(4);
        [&(length as u32).to_le_bytes(), kind, data, &vec![padding; length - data.len()]].concat()
    };
    let body = [chunk(b"JSON", document.as_bytes(), b' '), chunk(b"BIN\0", binary, 0)].concat();
    [b"glTF\x02\0\0\0", &(12 + body.len() as u32).to_le_bytes()[..], &body].concat()
}
