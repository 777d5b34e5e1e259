#version 450
// glTF's material with its extensions. From the top: clearcoat, sheen, a specular lobe that may be
// iridescent and anisotropic, and a base that is matte or lets light through.

#include "lib/material.glsl"
#include "lib/brdf.glsl"
#include "lib/lights.glsl"
#include "lib/shadows.glsl"
#include "lib/layers.glsl"
#include "lib/anisotropy.glsl"
#include "lib/iridescence.glsl"
#include "lib/sheen.glsl"
#include "lib/transmission.glsl"
#include "lib/layered.glsl"

layout(location = 0) out vec4 result;

// Image-based lighting (IBL), transmission and emission.
vec3 indirect_light(Surface surface, Sheen sheen, Coat coat, float occlusion, vec3 emission) {
    vec3 n = surface.n;
    vec3 v = surface.v;
    vec3 mirror_normal = has(ANISOTROPY) ? bent_normal(surface.grooves, n, v, surface.roughness) : n;
    vec3 mirrored = ibl_specular(mirror_normal, v, surface.roughness);
    vec3 scattered = ibl_diffuse(n);
    vec3 light = surface.base.diffuse * scattered + reflected(surface.base.specular, surface.albedo) * mirrored;
    light *= occlusion;
    if (has(TRANSMISSION)) {
        light += surface.transmitted * light_from_behind(position + surface.path, surface.transmitted_roughness);
    }

    vec3 from_sheen = sheen_albedo(sheen, surface.nv);
    light = emission + from_sheen * scattered * occlusion + (1.0 - max3(from_sheen)) * light;
    if (has(CLEARCOAT)) {
        vec3 from_coat = coat_albedo(coat);
        light = from_coat * ibl_specular(coat.n, v, coat.roughness) * occlusion + (1.0 - from_coat.x) * light;
    }
    return light;
}

vec3 shade(Surface surface, Sheen sheen, Coat coat, float occlusion, vec3 emission) {
    vec3 light = has(DIRECT_ONLY) ? vec3(0.0) : indirect_light(surface, sheen, coat, occlusion, emission);
    for (int i = 0; i < LIGHTS; i++) {
        vec3 l;
        vec3 returned = punctual_light(i, position, l);
        returned *= layered_response(surface, sheen, coat, l);
        if (max3(returned) > 0.0) light += returned * light_visibility(i, l);
    }
    return light;
}

void main() {
    vec4 base_color = read_base_color();
    Surface surface = read_surface(base_color.rgb);
    vec3 light = shade(surface, read_sheen(), read_coat(surface.v), read_occlusion(), read_emission());
    result = apply_alpha_mode(clamp_to_half(light), base_color.a);
}
