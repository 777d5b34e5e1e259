// glTF's core material, read at a fragment.

#define VARYING in
#include "features.glsl"
#include "math.glsl"
#include "varyings.glsl"
#include "view.glsl"
#include "eye.glsl"

// Map slots, in the order of `scene::Slot`.
const int BASE_COLOR_MAP = 0;
const int METALLIC_ROUGHNESS_MAP = 1;
const int NORMAL_MAP = 2;
const int OCCLUSION_MAP = 3;
const int EMISSIVE_MAP = 4;
const int CORE_MAPS = 5;

layout(set = 1, binding = 0) uniform Material {
    vec4 base_color;
    // Pre-exposed.
    vec3 emissive;
    float alpha_cutoff;
    float metallic;
    float roughness;
    float normal_scale;
    float occlusion_strength;
    // Two rows for each slot.
    vec3 map_from_uv[2 * CORE_MAPS];
} material;

layout(set = 1, binding = 1) uniform sampler2D base_color_map;
layout(set = 1, binding = 2) uniform sampler2D metallic_roughness_map;
layout(set = 1, binding = 3) uniform sampler2D normal_map;
layout(set = 1, binding = 4) uniform sampler2D occlusion_map;
layout(set = 1, binding = 5) uniform sampler2D emissive_map;

bool has_slot(uint slots, int slot) {
    return (slots & (1u << slot)) != 0u;
}

// The ray tracer has no derivatives, and defines this to take the LOD from its ray cones.
#ifndef sample_map
#define sample_map(map, uv, is_second_set, map_from_uv) texture(map, uv)
#endif

vec4 read_map(sampler2D map, int slot, vec3 u_row, vec3 v_row) {
    if (!has_slot(MAPS, slot)) return vec4(1.0);
    // The CPU fetches maps together when they are read at the very same coordinates.
    if (!has_slot(TRANSFORMED_MAPS, slot)) return sample_map(map, uv0, false, mat2(1.0));
    vec3 uv = vec3(has_slot(SECOND_UV_MAPS, slot) ? uv1 : uv0, 1.0);
    vec2 place = vec2(dot(u_row, uv), dot(v_row, uv));
    return sample_map(map, place, has_slot(SECOND_UV_MAPS, slot), transpose(mat2(u_row.xy, v_row.xy)));
}

vec4 read_core_map(sampler2D map, int slot) {
    return read_map(map, slot, material.map_from_uv[2 * slot], material.map_from_uv[2 * slot + 1]);
}

vec4 read_base_color() {
    vec4 base_color = material.base_color * read_core_map(base_color_map, BASE_COLOR_MAP);
    // With MSAA, a sliver's colours are extrapolated to a pixel centre that may lie far outside it.
    if (has(VERTEX_COLORS)) base_color *= clamp(color, 0.0, 1.0);
    return base_color;
}

float read_occlusion() {
    if (!has_slot(MAPS, OCCLUSION_MAP)) return 1.0;
    return mix(1.0, read_core_map(occlusion_map, OCCLUSION_MAP).r, material.occlusion_strength);
}

vec3 read_emission() {
    return material.emissive * read_core_map(emissive_map, EMISSIVE_MAP).rgb;
}

vec3 bitangent() {
    return cross(normal, tangent) * flat_data.x;
}

// The unit normal on the side that is seen. As MikkTSpace asks, the interpolated frame is used as
// it comes, and only the result is normalised.
vec3 shading_normal(int slot, vec3 texel, float scale) {
    vec3 n = normal;
    if (has_slot(MAPS, slot)) {
        vec2 slope = texel.xy * (2.0 * scale) - scale;
        n = normal * (texel.z * 2.0 - 1.0) + tangent * slope.x + bitangent() * slope.y;
    }
    n = safe_normalize(n);
    if (has(DOUBLE_SIDED)) n = gl_FrontFacing ? n : -n;
    return n;
}

vec3 read_normal() {
    return shading_normal(NORMAL_MAP, read_core_map(normal_map, NORMAL_MAP).xyz, material.normal_scale);
}

vec3 toward_eye() {
    return toward_eye_from(position);
}

// Applies the alpha mode, and premultiplies. It may discard, so it comes after every map is read.
vec4 apply_alpha_mode(vec3 light, float alpha) {
    if (has(MASK)) {
        if (alpha < material.alpha_cutoff) discard;
    }
    vec4 covered = has(BLEND) ? vec4(light, 1.0) * saturate(alpha) : vec4(light, 1.0);
    if (has(DIRECT_ONLY)) covered.a = 0.0;
    return has(FADED) ? covered * view.opacity : covered;
}
