#version 450
// Materials that glTF lacks: those with a classic lighting model, a light map, a mirror map, or a
// 1D or 3D texture.

#include "lib/material.glsl"
#include "lib/style.glsl"
#include "lib/brdf.glsl"
#include "lib/lights.glsl"
#include "lib/shadows.glsl"
#include "lib/classic.glsl"
#include "lib/classic_material.glsl"

layout(set = 1, binding = 7) uniform sampler2D light_map;
layout(set = 1, binding = 8) uniform sampler2D ramp_map;
layout(set = 1, binding = 9) uniform sampler3D solid_map;
layout(set = 1, binding = 10) uniform samplerCube reflection_map;

layout(location = 0) out vec4 result;

// The inputs that the lighting models share.
struct ShadingPoint {
    vec3 n;
    vec3 v;
    vec3 anisotropy_axis;
    // For the physically based model. The others take `base.diffuse` alone.
    float roughness;
    Albedo albedo;
    Base base;
};

vec3 read_patterns() {
    vec3 tint = vec3(1.0);
    if (styled(RAMP)) {
        vec4 point = vec4(styled(RAMP_IN_WORLD) ? position : object_position, 1.0);
        tint *= texture(ramp_map, vec2(dot(classic.ramp_from_point, point), 0.5)).rgb;
    }
    if (styled(SOLID)) {
        vec4 point = vec4(styled(SOLID_IN_WORLD) ? position : object_position, 1.0);
        mat3x4 rows = mat3x4(classic.solid_from_point[0], classic.solid_from_point[1], classic.solid_from_point[2]);
        tint *= texture(solid_map, point * rows).rgb;
    }
    return tint;
}

vec3 read_light_map() {
    vec3 uv = vec3(styled(LIGHT_MAP_AT_SECOND_UV) ? uv1 : uv0, 1.0);
    vec2 place = uv * mat2x3(classic.light_map_from_uv[0], classic.light_map_from_uv[1]);
    return texture(light_map, place).rgb * classic.light_map_intensity;
}

ShadingPoint read_shading_point(vec3 base_color) {
    ShadingPoint shading;
    shading.n = read_normal();
    shading.v = toward_eye();
    shading.anisotropy_axis = anisotropy_axis(shading.n, tangent);
    vec4 texel = read_core_map(metallic_roughness_map, METALLIC_ROUGHNESS_MAP);
    shading.roughness = material.roughness * texel.g;
    shading.albedo = ggx_albedo(view_cosine(shading.n, shading.v), shading.roughness);
    Fresnel dielectric = Fresnel(vec3(0.04), vec3(1.0));
    shading.base = mix_base(
        base_color, material.metallic * texel.b, dielectric, Fresnel(base_color, vec3(1.0)), shading.albedo);
    if (!is_model(PBR)) shading.base.diffuse = base_color;
    return shading;
}

Reflected interpolated(vec3 front_diffuse, vec3 front_specular, vec3 back_diffuse, vec3 back_specular) {
    bool is_back = has(DOUBLE_SIDED) && !gl_FrontFacing;
    // With MSAA, values are extrapolated to a pixel centre that may lie outside the triangle.
    return Reflected(
        max(is_back ? back_diffuse : front_diffuse, 0.0), max(is_back ? back_specular : front_specular, 0.0));
}

Reflected from_ambient(ShadingPoint shading) {
    if (styled(LIT_AT_VERTICES)) return interpolated(front_ambient, vec3(0.0), back_ambient, vec3(0.0));
    if (!is_model(PBR)) return classic_ambient(shading.n, shading.anisotropy_axis, shading.v);
    vec3 mirrored = ibl_specular(shading.n, shading.v, shading.roughness);
    return Reflected(ibl_diffuse(shading.n), reflected(shading.base.specular, shading.albedo) * mirrored);
}

// The BRDF times the cosine for light from `l`, scaled by pi.
Reflected response(ShadingPoint shading, vec3 l) {
    float nl = max(dot(shading.n, l), 0.0);
    // With vertex lighting, this only weights each light's shadow.
    if (styled(LIT_AT_VERTICES)) return Reflected(vec3(nl + 1e-3), vec3(0.0));
    if (!is_model(PBR)) return classic_response(gloss(), shading.n, shading.anisotropy_axis, shading.v, l);
    vec3 h = safe_normalize(shading.v + l);
    float lobe = ggx(view_cosine(shading.n, shading.v), nl, dot(shading.n, h), shading.roughness);
    return Reflected(vec3(nl), reflectance(shading.base.specular, pow5(1.0 - dot(shading.v, h))) * (lobe * nl));
}

Reflected from_lights(ShadingPoint shading) {
    Reflected sum = Reflected(vec3(0.0), vec3(0.0));
    vec3 unshadowed = vec3(0.0);
    for (int i = 0; i < LIGHTS; i++) {
        vec3 l;
        vec3 illuminance = punctual_light(i, position, l);
        Reflected returned = response(shading, l);
        unshadowed += returned.diffuse * illuminance;
        if (max3((returned.diffuse + returned.specular) * illuminance) > 0.0) illuminance *= light_visibility(i, l);
        sum = Reflected(sum.diffuse + returned.diffuse * illuminance, sum.specular + returned.specular * illuminance);
    }
    if (!styled(LIT_AT_VERTICES)) return sum;

    // A vertex cannot tell where shadows fall, so its light is scaled by the unshadowed fraction.
    Reflected lit = interpolated(front_diffuse, front_specular, back_diffuse, back_specular);
    vec3 share = has(SHADOWED) ? (sum.diffuse + 1e-20) / (unshadowed + 1e-20) : vec3(1.0);
    return Reflected(lit.diffuse * share, lit.specular * share);
}

vec3 shade(vec3 base_color, vec3 baked) {
    ShadingPoint shading = read_shading_point(base_color);
    float occlusion = read_occlusion();
    Reflected lit = from_lights(shading);
    if (!has(DIRECT_ONLY)) {
        Reflected ambient = from_ambient(shading);
        lit = Reflected(lit.diffuse + ambient.diffuse * occlusion + baked, lit.specular + ambient.specular * occlusion);
    }
    return shading.base.diffuse * lit.diffuse + lit.specular;
}

// Blinn and Newell's environment mapping.
vec3 with_reflection(vec3 light) {
    light *= 1.0 - max3(classic.reflectance);
    if (has(DIRECT_ONLY)) return light;
    vec3 mirrored = textureLod(reflection_map, reflect(-toward_eye(), read_normal()), 0.0).rgb;
    return light + classic.reflectance * mirrored * view.exposure;
}

void main() {
    vec4 base_color = read_base_color();
    vec3 light = base_color.rgb * read_patterns();
    if (!styled(ALBEDO_ONLY)) {
        // Without a light map, an unlit surface shows its colour and a lit one gains nothing.
        vec3 baked = styled(LIGHT_MAP) ? read_light_map() : vec3(has(UNLIT) ? 1.0 : 0.0);
        vec3 emission = has(DIRECT_ONLY) ? vec3(0.0) : read_emission();
        light = has(UNLIT) ? light * baked * view.exposure : shade(light, baked * view.exposure);
        if (styled(REFLECTION)) light = with_reflection(light);
        light += emission;
    }
    result = apply_alpha_mode(clamp_to_half(light), base_color.a);
}
