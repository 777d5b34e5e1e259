//! Accessors, primitives, and the repairs made to them.

use twinframe_scene::Topology;

use super::*;

#[test]
fn both_containers_hold_the_same_square() {
    let file = File::square();
    for scene in [file.load(), load_bytes(file.gltf().as_bytes()).unwrap()] {
        assert_eq!(*geometry(&scene).positions, CORNERS);
        assert_eq!(*geometry(&scene).indices, INDICES.map(u32::from));
        assert_eq!(bounds(&scene), [-1., -1., 0., 1., 1., 0.]);
    }
}

#[test]
fn every_mode_becomes_a_list() {
    let counts = [[4, 0, 0], [0, 2, 0], [0, 4, 0], [0, 3, 0], [0, 0, 2], [0, 0, 2], [0, 0, 2]];
    for (mode, expected) in counts.into_iter().enumerate() {
        let mut file = File::square();
        file.primitive()["mode"] = json!(mode);
        if mode != 4 {
            file.primitive()["indices"] = Value::Null;
        }
        let info = file.load().info();
        assert_eq!([info.points, info.lines, info.triangles], expected, "mode {mode}");
    }
}

#[test]
fn quantised_attributes_are_read_through_their_stride() {
    let mut file =
        File::painted(json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}));
    let padded: [i16; 16] = [-7, -7, 0, 99, 7, -7, 0, 99, 7, 7, 0, 99, -7, 7, 0, 99];
    let positions = file.attribute("POSITION", "VEC4", &padded);
    file.json["accessors"][positions]["type"] = json!("VEC3");
    let view = file.json["accessors"][positions]["bufferView"].as_u64().unwrap();
    file.json["bufferViews"][view as usize]["byteStride"] = json!(8);
    file.attribute("NORMAL", "VEC3", &[0i8, 30, -40].repeat(4));
    let uvs = file.attribute("TEXCOORD_0", "VEC2", &[-128i8, 127].repeat(4));
    file.json["accessors"][uvs]["normalized"] = json!(true);
    file.attribute("COLOR_0", "VEC3", &[255u8, 51, 0].repeat(4));

    let scene = file.load();
    let geometry = geometry(&scene);
    assert_eq!(*geometry.positions, CORNERS.map(|x| 7.0 * x));
    assert_near(numbers(&geometry.normals), &[0.0, 0.6, -0.8].repeat(4));
    assert_eq!(numbers(&geometry.uvs[0]), [-1.0, 1.0].repeat(4));
    assert_eq!(numbers(&geometry.colors), [1.0, 0.2, 0.0, 1.0].repeat(4));
}

#[test]
fn sparse_values_replace_stored_ones_or_zeros() {
    let mut file = File::square();
    let (at, values) =
        (file.view(&[1, 3]), file.view(bytemuck::bytes_of(&[5f32, 6., 7., 8., 9., 1.])));
    file.json["accessors"][0]["sparse"] = json!({
        "count": 2, "indices": {"bufferView": at, "componentType": 5121}, "values": {"bufferView": values},
    });
    assert_eq!(world_points(&file.load()), [-1., -1., 0., 5., 6., 7., 1., 1., 0., 8., 9., 1.]);
    file.json["accessors"][0]["bufferView"] = Value::Null;
    assert_eq!(world_points(&file.load()), [0., 0., 0., 5., 6., 7., 0., 0., 0., 8., 9., 1.]);
    file.json["accessors"][0]["count"] = json!(3);
    file.refuses("index 3 is past");
}

#[test]
fn missing_normals_are_flat_on_triangles_and_stay_missing_on_lines() {
    let mut file = File::square();
    file.remove_attribute("NORMAL");
    file.attribute("POSITION", "VEC3", &[0f32, 0., 0., 1., 0., 0., 0., 1., 0., 0., 0., 1.]);
    let expected = [[0., 0., 1.].repeat(3), [1., 0., 0.].repeat(3)].concat();
    assert_eq!(numbers(&geometry(&file.load()).normals), expected);
    file.primitive()["mode"] = json!(1);
    let scene = file.load();
    assert_eq!((geometry(&scene).topology, &geometry(&scene).normals), (Topology::Lines, &None));
}

#[test]
fn normals_of_no_length_are_replaced_and_the_rest_are_kept() {
    let mut file = File::square();
    file.attribute("NORMAL", "VEC3", &[0., 0., 0., f32::NAN, 0., 1., 0., 9., 0., 0., 0., 0.1]);
    let expected = [0., 0., 1., 0., 0., 1., 0., 1., 0., 0., 0., 1.];
    assert_near(numbers(&geometry(&file.warns("normals")).normals), &expected);
    file.attribute("NORMAL", "VEC3", &[0f32; 12]);
    assert_eq!(numbers(&geometry(&file.warns("normals")).normals), [0., 0., 1.].repeat(6));
}

#[test]
fn triangles_that_cannot_be_drawn_are_left_out() {
    let mut file = File::square();
    file.primitive()["indices"] = file.accessor("SCALAR", &[0u32, 1, 4, 0, 2, 3]).into();
    assert_eq!(*geometry(&file.warns("indices past its 4 vertices")).indices, [0, 2, 3]);
    file.primitive()["indices"] = file.accessor("SCALAR", &[0u8, 1, 2, 3]).into();
    assert_eq!(*geometry(&file.warns("incomplete")).indices, [0, 1, 2]);

    let mut file = File::square();
    let mut corners = CORNERS;
    corners[3] = f32::INFINITY;
    file.attribute("POSITION", "VEC3", &corners);
    assert_eq!(*geometry(&file.warns("not finite")).indices, [0, 2, 3]);
    file.attribute("POSITION", "VEC3", &[f32::NAN; 12]);
    file.refuses("nothing to draw: mesh 0 has positions that are not finite");
}

#[test]
fn attributes_of_the_wrong_length_or_width_are_fitted_or_dropped() {
    let mut file = File::painted(json!({"occlusionTexture": {"index": 0}}));
    file.attribute("TEXCOORD_0", "VEC3", &[0.25f32, 0.5, 9.0].repeat(5));
    file.attribute("COLOR_0", "VEC4", &[1f32; 12]);
    let scene = file.warns("too few values of COLOR_0");
    assert_eq!(numbers(&geometry(&scene).uvs[0]), [0.25, 0.5].repeat(4));
    assert_eq!(geometry(&scene).colors, None);
}

#[test]
fn bounds_leave_out_vertices_that_nothing_uses() {
    for unused in [1, 100] {
        let mut file = File::square();
        file.attribute("POSITION", "VEC3", &[&CORNERS[..], &vec![50.0; 3 * unused]].concat());
        file.attribute("NORMAL", "VEC3", &[0f32, 0., 1.].repeat(4 + unused));
        let scene = file.load();
        assert_eq!(bounds(&scene), [-1., -1., 0., 1., 1., 0.]);
        assert!(scene.info().vertices <= 5);
    }
}

#[test]
fn primitives_share_arrays_and_nodes_share_geometry() {
    let mut file = File::square();
    let mut half = file.primitive().clone();
    half["indices"] = file.accessor("SCALAR", &[0u8, 1, 2]).into();
    file.push("meshes", json!({"primitives": [half]}));
    file.json["nodes"] = json!([{"mesh": 0, "children": [1, 2]}, {"mesh": 0}, {"mesh": 1}]);
    let scene = file.load();
    let [first, second, half] = &scene.snapshot().instances[..] else { panic!("three instances") };
    assert_eq!((&first.geometry, &first.material), (&second.geometry, &second.material));
    assert_eq!(first.geometry.positions, half.geometry.positions);
    assert_eq!(first.geometry.normals, half.geometry.normals);
    assert_eq!(scene.info().triangles, 5);
}

#[test]
fn tangents_are_made_only_where_they_are_needed_and_missing() {
    let map = json!({"index": 0});
    let coat = json!({"clearcoatFactor": 1, "clearcoatNormalTexture": map});
    for material in [
        json!({"normalTexture": map}),
        json!({"extensions": {"KHR_materials_clearcoat": coat}}),
        json!({"extensions": {"KHR_materials_anisotropy": {"anisotropyStrength": 1}}}),
    ] {
        let mut file = File::painted(material);
        assert_eq!(numbers(&geometry(&file.load()).tangents), [1., 0., 0., 1.].repeat(4));
        file.attribute("TANGENT", "VEC4", &[0f32, 2., 0., -1.].repeat(4));
        assert_eq!(numbers(&geometry(&file.load()).tangents), [0., 1., 0., -1.].repeat(4));
        file.attribute("TANGENT", "VEC4", &[0f32; 16]);
        assert_eq!(
            numbers(&geometry(&file.warns("tangents")).tangents),
            [1., 0., 0., 1.].repeat(4)
        );
    }
    assert_eq!(geometry(&File::painted(json!({"occlusionTexture": map})).load()).tangents, None);
}
