//! Materials, their extensions and their textures.

use std::fs;

use glam::{Vec2, Vec3, Vec4};
use twinframe_image::{Filter, Sampler, Texels, Wrap};
use twinframe_scene::{AlphaMode, Slot, SpecularGlossiness};

use super::*;

fn textured() -> File {
    File::painted(json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}))
}

fn texel(scene: &Scene, slot: Slot) -> &[u8] {
    let Texels::Bytes { data, .. } = &material(scene).maps[&slot].bitmap.texels else {
        panic!("bytes")
    };
    &data[..3]
}

#[test]
fn an_empty_material_is_the_default_one() {
    let scene = File::painted(json!({"extensions": {"KHR_materials_volume": {}}})).load();
    let expected = Material { number: Some(0), ..Material::default() };
    assert_eq!(format!("{:?}", material(&scene)), format!("{expected:?}"));
}

#[test]
fn every_factor_and_map_reaches_its_place() {
    let map = |index: usize| json!({"index": index});
    let mut file = File::painted(json!({
        "alphaMode": "MASK", "alphaCutoff": 0.01, "doubleSided": true,
        "pbrMetallicRoughness": {
            "baseColorFactor": [0.02, 0.03, 0.04], "metallicFactor": 0.05, "roughnessFactor": 0.06,
            "baseColorTexture": map(1), "metallicRoughnessTexture": map(2),
        },
        "normalTexture": {"index": 3, "scale": -2}, "occlusionTexture": {"index": 4, "strength": 0.07},
        "emissiveTexture": map(5), "emissiveFactor": [1, 0.5, 0],
        "extensions": {
            "KHR_materials_emissive_strength": {"emissiveStrength": 4},
            "KHR_materials_ior": {"ior": 1.8},
            "KHR_materials_specular": {
                "specularFactor": 0.08, "specularColorFactor": [2, 3, 4],
                "specularTexture": map(6), "specularColorTexture": map(7),
            },
            "KHR_materials_clearcoat": {
                "clearcoatFactor": 0.09, "clearcoatRoughnessFactor": 0.1, "clearcoatTexture": map(8),
                "clearcoatRoughnessTexture": map(9), "clearcoatNormalTexture": {"index": 10, "scale": 3},
            },
            "KHR_materials_sheen": {
                "sheenColorFactor": [0.11, 0.12, 0.13], "sheenRoughnessFactor": 0.14,
                "sheenColorTexture": map(11), "sheenRoughnessTexture": map(12),
            },
            "KHR_materials_anisotropy": {
                "anisotropyStrength": 0.15, "anisotropyRotation": -1.5, "anisotropyTexture": map(13),
            },
            "KHR_materials_iridescence": {
                "iridescenceFactor": 0.16, "iridescenceIor": 1.7,
                "iridescenceThicknessMinimum": 50, "iridescenceThicknessMaximum": 60,
                "iridescenceTexture": map(14), "iridescenceThicknessTexture": map(15),
            },
            "KHR_materials_transmission": {"transmissionFactor": 0.17, "transmissionTexture": map(16)},
            "KHR_materials_volume": {
                "thicknessFactor": 5, "thicknessTexture": map(17),
                "attenuationDistance": 6, "attenuationColor": [0.18, 0.19, 0.2],
            },
        },
    }));
    (1..=17).for_each(|red| _ = file.texture(&png([red, 0, 0])));
    let scene = file.load();
    let maps = material(&scene).maps.clone();
    let reds: Vec<_> = maps.keys().map(|&slot| texel(&scene, slot)[0]).collect();
    assert_eq!(reds, Vec::from_iter(1..=17));
    let expected = Material {
        number: Some(0),
        maps,
        alpha_mode: AlphaMode::Mask { cutoff: 0.01 },
        double_sided: true,
        base_color: Vec4::new(0.02, 0.03, 0.04, 1.0),
        metallic: 0.05,
        roughness: 0.06,
        normal_scale: -2.0,
        occlusion_strength: 0.07,
        emissive: Vec3::new(4.0, 2.0, 0.0),
        ior: 1.8,
        specular: 0.08,
        specular_color: Vec3::new(2.0, 3.0, 4.0),
        clearcoat: 0.09,
        clearcoat_roughness: 0.1,
        clearcoat_normal_scale: 3.0,
        sheen_color: Vec3::new(0.11, 0.12, 0.13),
        sheen_roughness: 0.14,
        anisotropy: 0.15,
        anisotropy_rotation: -1.5,
        iridescence: 0.16,
        iridescence_ior: 1.7,
        iridescence_thickness: [50.0, 60.0],
        transmission: 0.17,
        thickness: 5.0,
        attenuation_distance: 6.0,
        attenuation_color: Vec3::new(0.18, 0.19, 0.2),
        ..Material::default()
    };
    assert_eq!(format!("{:?}", material(&scene)), format!("{expected:?}"));
}

#[test]
fn specular_glossiness_replaces_its_fallback() {
    let mut file = textured();
    let green = file.texture(&png([0, 255, 0]));
    file.json["materials"][0]["extensions"] = json!({"KHR_materials_pbrSpecularGlossiness": {
        "diffuseFactor": [0.5, 0.5, 0.5, 0.5], "diffuseTexture": {"index": green}, "glossinessFactor": 0.25,
    }});
    let scene = file.load();
    assert_eq!(texel(&scene, Slot::BaseColor), [0, 255, 0]);
    assert_eq!(material(&scene).base_color, Vec4::splat(0.5));
    let expected = SpecularGlossiness { specular: Vec3::ONE, glossiness: 0.25 };
    assert_eq!(material(&scene).specular_glossiness, Some(expected));
}

#[test]
fn an_image_that_cannot_show_is_never_decoded() {
    let mut file = textured();
    let broken = json!({"index": file.texture(b"not an image")});
    file.json["materials"][0]["emissiveTexture"] = broken.clone();
    assert_eq!(file.load().info().textures, 1);
    file.json["materials"][0]["normalTexture"] = broken;
    file.warns("image 1");
    file.json["materials"][0]["extensions"] = json!({"KHR_materials_unlit": {}});
    assert!(material(&file.load()).unlit);
}

#[test]
fn textures_share_an_image_and_keep_their_own_samplers() {
    let mut file = textured();
    let view = file.json["images"][0].clone();
    file.push("images", view);
    file.push("textures", json!({"source": 1, "sampler": 0}));
    file.push(
        "samplers",
        json!({"magFilter": 9728, "minFilter": 9985, "wrapS": 33071, "wrapT": 33648}),
    );
    file.json["materials"][0]["occlusionTexture"] = json!({"index": 1});
    let scene = file.load();
    let [base, occlusion] =
        [Slot::BaseColor, Slot::Occlusion].map(|slot| &material(&scene).maps[&slot]);
    assert_eq!((&base.bitmap, base.sampler), (&occlusion.bitmap, Sampler::default()));
    let wrap = [Wrap::ClampToEdge, Wrap::MirroredRepeat];
    let (magnify, minify, mip) = (Filter::Nearest, Filter::Linear, Some(Filter::Nearest));
    assert_eq!(occlusion.sampler, Sampler { magnify, minify, mip, wrap, anisotropy: 1 });
}

#[test]
fn a_texture_transform_belongs_to_one_slot_and_may_choose_any_set() {
    let mut file = textured();
    file.attribute("TEXCOORD_3", "VEC2", &[0.5f32; 8]);
    let transform = json!({"offset": [10, 20], "rotation": std::f32::consts::FRAC_PI_2, "scale": [2, 3], "texCoord": 3});
    file.json["materials"][0]["occlusionTexture"] =
        json!({"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": transform}});
    let scene = file.load();
    let [base, occlusion] =
        [Slot::BaseColor, Slot::Occlusion].map(|slot| &material(&scene).maps[&slot]);
    assert_near(&occlusion.map_from_uv.transform_point2(Vec2::ONE).to_array(), &[13.0, 18.0]);
    assert_eq!(base.map_from_uv.transform_point2(Vec2::ONE), Vec2::ONE);
    assert_eq!(numbers(&geometry(&scene).uvs[base.uv_set]), UVS);
    assert_eq!(numbers(&geometry(&scene).uvs[occlusion.uv_set]), [0.5; 8]);

    file.remove_attribute("TEXCOORD_3");
    assert_eq!(numbers(&geometry(&file.warns("no TEXCOORD_3")).uvs[1]), UVS);
    file.json["materials"][0]["normalTexture"] = json!({"index": 0, "texCoord": 1});
    file.attribute("TEXCOORD_1", "VEC2", &UVS);
    assert!(!material(&file.warns("more than two sets")).maps.contains_key(&Slot::Occlusion));
}

#[test]
fn a_variant_swaps_the_materials_that_it_maps() {
    let mut file = File::painted(json!({"name": "plain"}));
    file.push("materials", json!({"name": "gold"}));
    file.json["extensions"] =
        json!({"KHR_materials_variants": {"variants": [{"name": "day"}, {"name": "gala"}]}});
    file.primitive()["extensions"] =
        json!({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [1]}]}});
    for (variant, expected) in [(None, "plain"), (Some("day"), "plain"), (Some("gala"), "gold")] {
        file.options.variant = variant.map(|name| name.parse().unwrap());
        assert_eq!(material(&file.load()).name, expected);
    }
    file.options.variant = "night".parse().ok();
    file.refuses("no variant \"night\"; the file has 0 \"day\", 1 \"gala\"");
}

#[test]
fn webp_is_preferred_and_its_fallback_is_used_if_it_is_broken() {
    let mut webp = Vec::new();
    image_webp::WebPEncoder::new(&mut webp)
        .encode(&[0, 0, 255], 1, 1, image_webp::ColorType::Rgb8)
        .unwrap();
    let with = |extension: &str, bytes: &[u8]| {
        let mut file = textured();
        file.texture(bytes);
        file.json["textures"][0]["extensions"][extension] = json!({"source": 1});
        file
    };
    assert_eq!(texel(&with("EXT_texture_webp", &webp).load(), Slot::BaseColor), [0, 0, 255]);
    for extension in ["EXT_texture_webp", "KHR_texture_basisu"] {
        let scene = with(extension, &webp[..20]).warns("image 1");
        assert_eq!(texel(&scene, Slot::BaseColor), [255, 0, 0]);
    }
}

#[test]
fn a_lost_emissive_map_does_not_leave_the_surface_glowing() {
    let file = File::painted(json!({"emissiveFactor": [1, 1, 1], "emissiveTexture": {"index": 7}}));
    assert_eq!(material(&file.warns("texture 7 does not exist")).emissive, Vec3::ZERO);
}

#[test]
fn unknown_extensions_warn_once_or_are_refused_by_name() {
    let mut file = File::painted(json!({"extensions": {"ACME_glitter": {"amount": [1]}}}));
    file.warns("ACME_glitter");
    file.json["extensionsUsed"] = json!(["ACME_glitter", "KHR_materials_ior", "ACME_glitter"]);
    file.warns("ACME_glitter");
    file.json["extensionsRequired"] = json!(["KHR_materials_ior", "ACME_glitter"]);
    file.refuses("needs the extension ACME_glitter,");
}

#[test]
fn files_beside_the_model_are_found_or_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let mut file = textured();
    file.json["buffers"][0]["uri"] = json!("the%20data.bin");
    let mut load = |image: &str| {
        file.json["images"][0] = json!({"uri": image});
        fs::write(path("model.gltf"), file.json.to_string()).unwrap();
        load_file(path("model.gltf"))
    };
    assert!(load("").unwrap_err().to_string().contains("the data.bin: no such file"));
    fs::write(path("the data.bin"), &textured().binary[..100]).unwrap();
    assert!(load("").unwrap_err().to_string().contains("the data.bin is cut short"));
    fs::write(path("the data.bin"), textured().binary).unwrap();
    assert!(load("lost.png").unwrap().warnings()[0].starts_with("lost.png: no such file"));

    fs::write(path("a b.png"), png([1, 2, 3])).unwrap();
    fs::write(path("50%25.png"), png([1, 2, 3])).unwrap();
    for uri in ["a%20b.png", "a b.png", "./A%20B.PNG", "a%20b.png?v=2", "50%25.png"] {
        assert_eq!(texel(&load(uri).unwrap(), Slot::BaseColor), [1, 2, 3], "{uri}");
    }
}
