//! Every way to read a texture, on textures whose texels hold their own place.

use twinframe_image::{Bitmap, Encoding, Filter, Sampler, Texels, Texture, TextureShape};

use super::*;

/// `T` gives the x, y, level and face that were read. `step` goes one texel of the first level a pixel.
const DECLARATIONS: &str = "
layout(binding = 0) uniform sampler2D map;
layout(binding = 1) uniform sampler2D blocky;
layout(binding = 2) uniform samplerCube cube;
layout(binding = 3) uniform sampler3D volume;
#define T(read) ((read) * 255.0 / 16.0)
#define MIDDLE (vec2(0.5) + color.xy)
#define STEP (quad / vec2(16, 8))
vec4 walk(sampler2D of) {
    vec2 at = vec2(0.5 / 16, 0.5) + color.xy;
    while (T(textureLod(of, at, 0.0)).x < 4.5) at.x += 1.0 / 16;
    return T(texture(of, at + STEP * 2.0));
}
";

#[rustfmt::skip]
const READS: Table = &[
    ("T(texture(map, MIDDLE + STEP)).xyz", &[7.5, 3.5, 0.0]),
    ("T(texture(map, MIDDLE + STEP * 2.0)).xyz", &[3.5, 1.5, 1.0]),
    ("T(texture(map, MIDDLE + STEP * 2.0, 1.0)).xyz", &[1.5, 0.5, 2.0]),
    ("T(textureLod(map, MIDDLE, 0.5)).xyz", &[5.5, 2.5, 0.5]),
    ("T(textureGrad(map, MIDDLE, vec2(0.25, 0), vec2(0))).xyz", &[1.5, 0.5, 2.0]),
    ("T(textureProj(map, vec3(MIDDLE + STEP * 2.0, 1) * 3.0)).xyz", &[3.5, 1.5, 1.0]),
    ("T(textureProjLod(map, vec4(MIDDLE, 9, 2), 0.0)).xyz", &[3.5, 1.5, 0.0]),
    ("T(textureOffset(map, MIDDLE + STEP * 2.0, ivec2(2, -1))).xyz", &[5.5, 0.5, 1.0]),
    ("T(textureOffset(map, MIDDLE + STEP, ivec2(2, -1), 1.0)).xyz", &[5.5, 0.5, 1.0]),
    ("T(textureLodOffset(map, MIDDLE, 1.0, ivec2(2, -1))).xyz", &[5.5, 0.5, 1.0]),
    ("T(textureLodOffset(blocky, MIDDLE + 0.01, 0.8, ivec2(2, -1))).xyz", &[6.0, 1.0, 1.0]),
    ("T(textureProjGradOffset(map, vec3(MIDDLE, 1) * 2.0, vec2(0), vec2(0, 0.25), ivec2(-1, 0))).xyz", &[2.5, 1.5, 1.0]),
    ("T(texelFetch(map, ivec2(color.xy) + ivec2(15, 2), 0)).xyz", &[15.0, 2.0, 0.0]),
    ("T(texelFetchOffset(map, ivec2(color.xy) + 1, 2, ivec2(2, 0))).xyz", &[3.0, 1.0, 2.0]),
    ("T(textureGather(map, MIDDLE))", &[7.0, 8.0, 8.0, 7.0]),
    ("T(textureGather(map, MIDDLE * vec2(1, 0), 1))", &[0.0, 0.0, 7.0, 7.0]),
    ("T(textureGatherOffset(map, MIDDLE, ivec2(3, 0)))", &[10.0, 11.0, 11.0, 10.0]),
    ("textureSize(map, 0), textureSize(map, int(color.x) + 4)", &[16.0, 8.0, 1.0, 1.0]),
    ("textureQueryLevels(map), textureQueryLod(map, STEP * 4.0)", &[5.0, 2.0, 2.0]),
    ("walk(map).xz", &[2.25, 1.0]),
    ("T(textureLod(cube, vec3(0.5, 0, -1) + color.xyz, 0.0))", &[1.5, 3.5, 0.0, 5.0]),
    ("T(texture(cube, vec3(1, -quad.yx / 2.0)))", &[1.5, 1.5, 1.0, 0.0]),
    ("T(texture(cube, vec3(quad.x / 4.0, 1, quad.y / 4.0), 1.0))", &[1.5, 1.5, 1.0, 2.0]),
    ("T(textureGrad(cube, vec3(0, 0, 2) + color.xyz, vec3(2, 0, 0), vec3(0)))", &[0.5, 0.5, 2.0, 4.0]),
    ("T(textureGather(cube, vec3(-1, 0, 0.5) + color.xyz))", &[5.0, 6.0, 6.0, 5.0]),
    ("textureSize(cube, 1), textureQueryLevels(cube)", &[4.0, 4.0, 4.0]),
    ("T(textureOffset(volume, vec3(MIDDLE, 0.5), ivec3(1, 0, -1)))", &[2.5, 1.5, 0.0, 0.5]),
    ("T(texelFetch(volume, ivec3(color.xyz) + ivec3(1, 2, 3), 0))", &[1.0, 2.0, 0.0, 3.0]),
    ("textureSize(volume, 0)", &[4.0, 4.0, 4.0]),
];

/// An offset counts in each level's own texels, which the software drivers do not both keep to.
const BETWEEN_LEVELS: Table =
    &[("T(textureLodOffset(map, MIDDLE, 0.5, ivec2(2, -1))).xyz", &[7.5, 1.5, 0.5])];

pub fn ramp(shape: TextureShape, size: [u32; 2], levels: u32, sampler: Sampler) -> Binding {
    let level = |level: u32| {
        let [width, height] = size.map(|side| (side >> level).max(1));
        let texel = |index| [index % width, index / width % height, level, index / width / height];
        let texels = (0..width * height * shape.faces()).flat_map(texel);
        let data = texels.map(|place| place as u8 * 16).collect();
        Bitmap { width, height, texels: Texels::Bytes { channels: 4, data } }.into()
    };
    let levels = (0..levels).map(level).collect();
    let texture = Texture { name: "ramp".into(), shape, encoding: Encoding::Linear, levels };
    Binding::Texture(texture.into(), sampler)
}

#[test]
fn every_kind_of_read_finds_its_texels() {
    let (smooth, nearest) = (Sampler::default(), Filter::Nearest);
    let blocky = Sampler { magnify: nearest, minify: nearest, mip: Some(nearest), ..smooth };
    let bindings = [
        ramp(TextureShape::Flat, [16, 8], 5, smooth),
        ramp(TextureShape::Flat, [16, 8], 5, blocky),
        ramp(TextureShape::Cube, [8, 8], 4, smooth),
        ramp(TextureShape::Volume(4), [4, 4], 1, smooth),
    ];
    let source = evaluating(DECLARATIONS, READS);
    let shaders = COMPILERS.map(|compiler| load(compiler, "textures.frag", &source));
    let mut cpu = EveryCpu::new();
    for shader in shaders.iter().flatten() {
        assert_table(&mut cpu, shader, &bindings, READS, 0.002);
    }
    let source = evaluating(DECLARATIONS, BETWEEN_LEVELS);
    if let Some(shader) = load(COMPILERS[0], "offset.frag", &source) {
        assert_table(&mut cpu, &shader, &bindings, BETWEEN_LEVELS, 0.002);
    }
    // Drivers filter with 8 bits, and estimate levels.
    on_each_driver(|driver| {
        shaders[0].iter().for_each(|shader| assert_table(driver, shader, &bindings, READS, 0.1))
    });
}
