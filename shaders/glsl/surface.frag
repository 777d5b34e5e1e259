#version 450
// glTF's core metallic-roughness material. layered.frag draws those that use extensions.

#include "lib/material.glsl"
#include "lib/brdf.glsl"
#include "lib/lights.glsl"
#include "lib/shadows.glsl"

layout(location = 0) out vec4 result;

// A dielectric with glTF's index of refraction, 1.5.
const Fresnel DIELECTRIC = Fresnel(vec3(0.04), vec3(1.0));

vec3 shade(vec3 base_color, vec3 emission) {
    vec4 texel = read_core_map(metallic_roughness_map, METALLIC_ROUGHNESS_MAP);
    float metallic = material.metallic * texel.b;
    float roughness = material.roughness * texel.g;
    float occlusion = read_occlusion();
    vec3 n = read_normal();

    vec3 v = toward_eye();
    // Specular IBL is fetched first and used last, which hides its latency on the CPU.
    vec3 mirrored = unexposed_ibl_specular(n, v, roughness);
    float nv = view_cosine(n, v);
    Albedo albedo = ggx_albedo(nv, roughness);
    Base base = mix_base(base_color, metallic, DIELECTRIC, Fresnel(base_color, vec3(1.0)), albedo);

    vec3 light = emission + base.diffuse * ibl_diffuse(n) * occlusion;
    if (has(DIRECT_ONLY)) {
        light = vec3(0.0);
        occlusion = 0.0;
    }

    for (int i = 0; i < LIGHTS; i++) {
        vec3 l;
        vec3 illuminance = punctual_light(i, position, l);
        float nl = dot(n, l);
        if (nl > 0.0 && (i < DIRECTIONAL_LIGHTS || max3(illuminance) > 0.0)) {
            vec3 h = safe_normalize(v + l);
            vec3 specular = reflectance(base.specular, pow5(1.0 - dot(v, h))) * ggx(nv, nl, dot(n, h), roughness);
            light += (base.diffuse + specular) * (illuminance * (nl * light_visibility(i, l)));
        }
    }
    return light + reflected(base.specular, albedo) * (view.exposure * occlusion) * mirrored;
}

void main() {
    vec4 base_color = read_base_color();
    vec3 emission = read_emission();
    vec3 light = has(UNLIT) ? base_color.rgb * view.exposure + emission : shade(base_color.rgb, emission);
    result = apply_alpha_mode(clamp_to_half(light), base_color.a);
}
