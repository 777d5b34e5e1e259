//! Draco and meshopt, as files use them.

use draco_core::{
    DataType, EncoderBuffer, EncoderOptions, GeometryAttributeType, Mesh, MeshEncoder,
    PointAttribute,
};

use super::*;

fn draco_square(speed: i32) -> Vec<u8> {
    let mut mesh = Mesh::new();
    let mut positions = PointAttribute::new();
    positions.init(GeometryAttributeType::Position, 3, DataType::Float32, false, 4);
    positions.buffer_mut().write(0, bytemuck::bytes_of(&CORNERS));
    mesh.add_attribute(positions);
    let mut colors = PointAttribute::new();
    colors.init(GeometryAttributeType::Color, 3, DataType::Uint8, true, 4);
    colors.buffer_mut().write(0, &[255, 51, 0].repeat(4));
    mesh.add_attribute(colors);
    mesh.set_num_faces(2);
    mesh.set_faces_from_flat_indices(&INDICES.map(u32::from));

    let mut options = EncoderOptions::new();
    options.set_compression_level(10 - speed);
    let (mut encoder, mut stream) = (MeshEncoder::new(), EncoderBuffer::new());
    encoder.set_mesh(mesh);
    encoder.encode(&options, &mut stream).unwrap();
    stream.data().to_vec()
}

fn with_draco(stream: &[u8]) -> File {
    let mut file = File::square();
    file.json["accessors"] = json!([
        {"componentType": 5126, "count": 4, "type": "VEC3"},
        {"componentType": 5123, "count": 6, "type": "SCALAR"},
        {"componentType": 5121, "count": 4, "type": "VEC3", "normalized": true},
    ]);
    let draco =
        json!({"bufferView": file.view(stream), "attributes": {"POSITION": 0, "COLOR_0": 1}});
    file.primitive()["attributes"] = json!({"POSITION": 0, "COLOR_0": 2});
    file.primitive()["extensions"] = json!({"KHR_draco_mesh_compression": draco});
    file.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
    file
}

#[test]
fn draco_gives_back_the_square_in_both_of_its_encodings() {
    for speed in [10, 3] {
        let scene = with_draco(&draco_square(speed)).load();
        assert_eq!(bounds(&scene), [-1., -1., 0., 1., 1., 0.]);
        assert_eq!(numbers(&geometry(&scene).normals), [0., 0., 1.].repeat(6));
        assert_eq!(numbers(&geometry(&scene).colors), [1., 0.2, 0., 1.].repeat(6));
    }
}

#[test]
fn cut_draco_is_refused_and_damaged_draco_does_no_harm() {
    let mut random = fastrand::Rng::with_seed(2);
    for stream in [10, 3].map(draco_square) {
        for length in 0..stream.len() {
            with_draco(&stream[..length]).refuses("Draco");
        }
        for _ in 0..300 {
            let mut stream = stream.clone();
            let place = random.usize(..stream.len());
            stream[place] = random.u8(..);
            with_draco(&stream).try_load().iter().for_each(damage::assert_valid);
        }
    }
}

#[test]
fn a_meshopt_view_is_read_in_place_of_its_fallback() {
    for extension in ["EXT_meshopt_compression", "KHR_meshopt_compression"] {
        let mut file = File::square();
        // Deltas of 0, 1, 1, -2, 2 and 1 from the first baseline.
        let view = file.view(&[0xd1, 0, 4, 4, 6, 8, 4, 0, 0, 0, 0]);
        let mut compressed = file.json["bufferViews"][view].clone();
        (compressed["mode"], compressed["count"], compressed["byteStride"]) =
            (json!("INDICES"), json!(6), json!(2));
        file.push("buffers", json!({"byteLength": 12, "uri": "never-read.bin"}));
        file.json["bufferViews"][1] =
            json!({"buffer": 1, "byteLength": 12, "extensions": {extension: compressed}});
        assert_eq!(*geometry(&file.load()).indices, INDICES.map(u32::from));
    }
}
