//! Files that are saved oddly, cut short, or absurd.

use super::*;

/// Uses most of what the reader knows.
fn elaborate() -> File {
    let mut file =
        File::painted(json!({"normalTexture": {"index": 0}, "emissiveFactor": [1, 0, 0]}));
    file.attribute("JOINTS_0", "VEC4", &[0u8; 16]);
    file.attribute("WEIGHTS_0", "VEC4", &[0.25f32; 16]);
    file.primitive()["targets"] = json!([{"POSITION": 0}]);
    file.primitive()["mode"] = json!(4);
    file.json["accessors"][2]["sparse"] = json!({"count": 1, "indices": {"bufferView": 1, "componentType": 5123}, "values": {"bufferView": 0}});
    let times = file.accessor("SCALAR", &[0f32, 1.0]);
    file.json["nodes"] = json!([
        {"mesh": 0, "skin": 0, "weights": [0.5], "children": [1], "name": "Tür"},
        {"mesh": 0, "scale": [1, 2, 3], "camera": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 0}}}},
    ]);
    file.json["cameras"] = json!([{"name": "Tür", "perspective": {"yfov": 1}}]);
    file.json["skins"] = json!([{"joints": [1]}]);
    file.json["animations"] = json!([{
        "samplers": [{"input": times, "output": 0}, {"input": times, "output": times}],
        "channels": [
            {"sampler": 0, "target": {"node": 1, "path": "translation"}},
            {"sampler": 1, "target": {"node": 0, "path": "weights"}},
        ],
    }]);
    file
}

/// Holds a scene to the promises that drawing relies on.
pub fn assert_valid(scene: &Scene) {
    for instance in &scene.snapshot().instances {
        let Geometry { topology, indices, positions, normals, tangents, uvs: [uv0, uv1], colors } =
            &*instance.geometry;
        let count = positions.len() / 3;
        assert!(indices.iter().all(|&index| (index as usize) < count));
        assert!(!indices.is_empty() && indices.len() % topology.corners() == 0);
        assert!(positions.iter().all(|number| number.is_finite()));
        assert!(normals.is_some() || *topology != twinframe_scene::Topology::Triangles);
        for (values, width) in [(normals, 3), (tangents, 4), (uv0, 2), (uv1, 2), (colors, 4)] {
            assert!(values.as_ref().is_none_or(|values| values.len() == count * width));
        }
        let mut normals = normals.iter().flat_map(|normals| normals.chunks(3));
        assert!(normals.all(|normal| glam::Vec3::from_slice(normal).is_normalized()));
        assert!(instance.bounds.min.is_finite() && instance.bounds.max.is_finite());
    }
}

fn summary(bytes: &[u8]) -> String {
    format!("{:?}", load_bytes(bytes).unwrap().info())
}

#[test]
fn text_reads_alike_however_it_was_saved() {
    let file = elaborate();
    let (text, expected) = (file.gltf(), summary(&file.glb()));
    let forms: [Vec<u8>; 7] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|latin1| latin1 as u8).collect(),
        text.replace("\"count\": 4", "\"count\": 4.0, \"extras\": null, \"sparse\": null").into(),
        text.replace("\"mode\": 4", "\"mode\": 1, \"mode\": 4 /* lists */").into(),
    ];
    for (index, bytes) in forms.iter().enumerate() {
        assert_eq!(summary(bytes), expected, "form {index}");
    }
}

#[test]
fn a_glb_may_be_padded_wrongly_or_misstate_its_length() {
    let file = elaborate();
    let expected = summary(&file.glb());
    for padding in ["", "\0", "\0\0", "\0\0\0"] {
        let mut bytes = glb((file.json.to_string() + padding).as_bytes(), &file.binary);
        bytes[8..12].fill(0);
        bytes.extend(b"\n");
        assert_eq!(summary(&bytes), expected);
    }
}

#[test]
fn every_prefix_of_a_file_is_refused() {
    let file = elaborate();
    for bytes in [file.glb(), file.gltf().into_bytes()] {
        for length in 0..bytes.len() {
            let message = load_bytes(&bytes[..length]).map(drop).unwrap_err().to_string();
            assert!(length < 4 || message.contains("cut short"), "at {length}: {message}");
        }
    }
}

/// The JSON pointer of every value.
fn pointers(value: &Value, prefix: String, all: &mut Vec<String>) {
    match value {
        Value::Object(members) => {
            members.iter().for_each(|(key, one)| pointers(one, format!("{prefix}/{key}"), all))
        }
        Value::Array(items) => items
            .iter()
            .enumerate()
            .for_each(|(key, one)| pointers(one, format!("{prefix}/{key}"), all)),
        _ => {}
    }
    all.push(prefix);
}

fn assert_valid_or_refused(file: &File) {
    match file.try_load() {
        Ok(mut scene) => {
            assert!(!scene.snapshot().instances.is_empty() || !scene.warnings().is_empty());
            assert_valid(&scene);
            let _ = scene.set_time(None, 0.5);
            assert_valid(&scene);
        }
        Err(error) => assert_eq!(error.kind(), twinframe_base::ErrorKind::Input),
    }
}

#[test]
fn any_value_may_be_replaced_by_any_other() {
    let file = elaborate();
    let mut all = Vec::new();
    pointers(&file.json, String::new(), &mut all);
    let values = json!([
        null,
        -1,
        0,
        1,
        2,
        3,
        5,
        5121,
        0.5,
        1e38,
        1e300,
        u32::MAX,
        u64::MAX,
        "",
        "MAT4",
        "SCALAR",
        [],
        {}
    ]);
    for pointer in all {
        for value in values.as_array().unwrap() {
            let mut file = file.clone();
            *file.json.pointer_mut(&pointer).unwrap() = value.clone();
            assert_valid_or_refused(&file);
        }
    }
}

#[test]
fn any_word_of_the_data_may_be_replaced() {
    let file = elaborate();
    for start in (0..file.binary.len()).step_by(4) {
        for word in [0.0, -1.0, f32::NAN, f32::INFINITY, f32::MAX, f32::MIN_POSITIVE] {
            let mut file = file.clone();
            file.binary[start..][..4].copy_from_slice(&word.to_le_bytes());
            assert_valid_or_refused(&file);
        }
    }
}

#[test]
fn claims_are_checked_against_the_bytes_present() {
    for (pointer, value, text) in [
        ("/accessors/0/count", json!(5), "POSITION: accessor 0: 5 elements"),
        ("/accessors/1/count", json!(u64::MAX), "do not fit in buffer view 1"),
        ("/bufferViews/0/byteLength", json!(1u64 << 40), "do not fit in buffer 0"),
        ("/buffers/0/byteLength", json!(1u64 << 40), "buffer 0 is cut short"),
        ("/nodes/0/mesh", json!(1), "mesh 1 does not exist"),
        ("/asset/version", json!("1.0"), "is glTF 1.0"),
        ("/nodes", json!("none"), "is not valid glTF"),
    ] {
        let mut file = File::square();
        *file.json.pointer_mut(pointer).unwrap() = value;
        file.refuses(text);
    }
}

#[test]
fn a_small_file_cannot_unfold_without_bound() {
    let zeros = |count: usize| json!({"componentType": 5126, "count": count, "type": "VEC3"});
    let mut file = File::square();
    file.json["accessors"][0] = zeros(400_000_000);
    file.refuses("would take more than 256 MiB");

    let mut file = File::square();
    let scales = file.push("accessors", zeros(5_000_000));
    file.json["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": scales}}});
    file.refuses("5000000 instances are over the limit");
    file.json["accessors"][scales]["count"] = json!(20_000);
    file.primitive()["indices"] = file.accessor("SCALAR", &INDICES.repeat(30_000)).into();
    file.refuses("1200000000 instanced triangles");

    // Each pair of nodes has both of the next pair as children.
    let mut file = File::square();
    let fork = |index: usize| json!({"children": [(index | 1) + 1, (index | 1) + 2]});
    file.json["nodes"] = (0..200).map(fork).chain([json!({"mesh": 0}), json!({})]).collect();
    file.refuses("nodes are over the limit");
    file.json["nodes"] = (0..38).map(fork).chain([json!({"mesh": 0}), json!({})]).collect();
    file.refuses("would take more than");
}

#[test]
fn deep_json_needs_no_stack() {
    let deep = "[".repeat(1_000_000) + &"]".repeat(1_000_000);
    let text = File::painted(json!({"extensions": {"ACME": "here"}, "extras": "there"})).gltf();
    assert!(load_bytes(text.replace("\"there\"", &deep).as_bytes()).is_ok());
    let error = load_bytes(text.replace("\"here\"", &deep).as_bytes()).map(drop).unwrap_err();
    assert!(error.to_string().contains("recursion limit"), "{error}");
}

#[test]
fn other_json_and_the_first_gltf_are_named() {
    let refusal = |text: &str| load_bytes(text.as_bytes()).map(drop).unwrap_err().to_string();
    assert!(refusal(r#"{"name": "package"}"#).contains("is JSON, but not glTF"));
    assert!(refusal(r#"{"meshes": {"a": {}}, "asset": {"version": "1.0"}}"#).contains("glTF 1.0"));
}
