#version 450
// Materials that glTF lacks: those with a classic lighting model, a light map, a mirror map, or a
// 1D or 3D texture.

#include "lib/material.glsl"
#include "lib/style.glsl"
#include "lib/brdf.glsl"
#include "lib/lights.glsl"
#include "lib/shadows.glsl"
#include "lib/classic.glsl"
#include "lib/technique.glsl"

layout(set = 1, binding = 7) uniform sampler2D light_map;
layout(set = 1, binding = 8) uniform sampler2D ramp_map;
layout(set = 1, binding = 9) uniform sampler3D solid_map;
layout(set = 1, binding = 10) uniform samplerCube reflection_map;

layout(location = 0) out vec4 result;

// A fragment, as every model sees it.
struct Spot {
    vec3 n;
    vec3 v;
    vec3 grain;
    // For the physically based model. The others take `base.diffuse` alone.
    float roughness;
    Albedo albedo;
    Base base;
};

vec3 read_patterns() {
    vec3 tint = vec3(1.0);
    if (styled(RAMP)) {
        vec4 point = vec4(styled(RAMP_IN_WORLD) ? position : object_position, 1.0);
        tint *= texture(ramp_map, vec2(dot(technique.ramp_from_point, point), 0.5)).rgb;
    }
    if (styled(SOLID)) {
        vec4 point = vec4(styled(SOLID_IN_WORLD) ? position : object_position, 1.0);
        mat3x4 rows = mat3x4(technique.solid_from_point[0], technique.solid_from_point[1], technique.solid_from_point[2]);
        tint *= texture(solid_map, point * rows).rgb;
    }
    return tint;
}

vec3 read_light_map() {
    vec3 uv = vec3(styled(LIGHT_MAP_AT_SECOND_UV) ? uv1 : uv0, 1.0);
    vec2 place = uv * mat2x3(technique.light_map_from_uv[0], technique.light_map_from_uv[1]);
    return texture(light_map, place).rgb * technique.light_map_intensity;
}

Spot read_spot(vec3 base_color) {
    Spot spot;
    spot.n = read_normal();
    spot.v = toward_eye();
    spot.grain = grain(spot.n, tangent);
    vec4 texel = read_core_map(metallic_roughness_map, METALLIC_ROUGHNESS_MAP);
    spot.roughness = material.roughness * texel.g;
    spot.albedo = ggx_albedo(view_cosine(spot.n, spot.v), spot.roughness);
    Fresnel dielectric = Fresnel(vec3(0.04), vec3(1.0));
    spot.base = mix_base(base_color, material.metallic * texel.b, dielectric, Fresnel(base_color, vec3(1.0)), spot.albedo);
    if (!is_model(PBR)) spot.base.diffuse = base_color;
    return spot;
}

Lit interpolated(vec3 front_diffuse, vec3 front_specular, vec3 back_diffuse, vec3 back_specular) {
    bool is_back = has(DOUBLE_SIDED) && !gl_FrontFacing;
    // With MSAA, values are extrapolated to a pixel centre that may lie outside the triangle.
    return Lit(max(is_back ? back_diffuse : front_diffuse, 0.0), max(is_back ? back_specular : front_specular, 0.0));
}

Lit from_surroundings(Spot spot) {
    if (styled(LIT_AT_VERTICES)) return interpolated(front_ambient, vec3(0.0), back_ambient, vec3(0.0));
    if (!is_model(PBR)) return classic_surroundings(spot.n, spot.grain, spot.v);
    vec3 mirrored = environment_specular(spot.n, spot.v, spot.roughness);
    return Lit(environment_diffuse(spot.n), reflected(spot.base.specular, spot.albedo) * mirrored);
}

// What a fragment returns of light from `l`, for each unit of illuminance over pi.
Lit response(Spot spot, vec3 l) {
    float nl = max(dot(spot.n, l), 0.0);
    // Here it only weighs the lights' shadows against each other.
    if (styled(LIT_AT_VERTICES)) return Lit(vec3(nl + 1e-3), vec3(0.0));
    if (!is_model(PBR)) return classic_response(gloss(), spot.n, spot.grain, spot.v, l);
    vec3 h = unit(spot.v + l);
    float lobe = ggx(view_cosine(spot.n, spot.v), nl, dot(spot.n, h), spot.roughness);
    return Lit(vec3(nl), reflectance(spot.base.specular, pow5(1.0 - dot(spot.v, h))) * (lobe * nl));
}

Lit from_lights(Spot spot) {
    Lit sum = Lit(vec3(0.0), vec3(0.0));
    vec3 unshadowed = vec3(0.0);
    for (int i = 0; i < LIGHTS; i++) {
        vec3 l;
        vec3 illuminance = punctual_light(i, position, l);
        Lit returned = response(spot, l);
        unshadowed += returned.diffuse * illuminance;
        if (max3((returned.diffuse + returned.specular) * illuminance) > 0.0) illuminance *= light_visibility(i, l);
        sum = Lit(sum.diffuse + returned.diffuse * illuminance, sum.specular + returned.specular * illuminance);
    }
    if (!styled(LIT_AT_VERTICES)) return sum;

    // A vertex cannot tell where shadows fall, so its light is dimmed by the share that gets here.
    Lit lit = interpolated(front_diffuse, front_specular, back_diffuse, back_specular);
    vec3 share = has(SHADOWED) ? (sum.diffuse + 1e-20) / (unshadowed + 1e-20) : vec3(1.0);
    return Lit(lit.diffuse * share, lit.specular * share);
}

vec3 shade(vec3 base_color, vec3 baked) {
    Spot spot = read_spot(base_color);
    float occlusion = read_occlusion();
    Lit lit = from_lights(spot);
    if (!has(DIRECT_ONLY)) {
        Lit ambient = from_surroundings(spot);
        lit = Lit(lit.diffuse + ambient.diffuse * occlusion + baked, lit.specular + ambient.specular * occlusion);
    }
    return spot.base.diffuse * lit.diffuse + lit.specular;
}

// Blinn and Newell's environment mapping.
vec3 with_reflection(vec3 light) {
    light *= 1.0 - max3(technique.reflectance);
    if (has(DIRECT_ONLY)) return light;
    vec3 mirrored = textureLod(reflection_map, reflect(-toward_eye(), read_normal()), 0.0).rgb;
    return light + technique.reflectance * mirrored * view.exposure;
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
    result = cover(storable(light), base_color.a);
}
