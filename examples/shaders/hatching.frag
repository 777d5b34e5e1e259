#version 450
// Hatching: darker areas get thicker lines, and shadows are cross-hatched.

#include "twinframe.glsl"

layout(location = 0) in vec3 world_position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 color;
layout(location = 12) in vec4 light_visibility;
layout(location = 0) out vec4 result;

// Anti-aliased coverage of the lines where evenly spaced planes cut the surface.
float lines(vec3 across, float width) {
    float phase = 190.0 * dot(world_position, across) / distance(frame.scene_min, frame.scene_max);
    float blur = length(vec2(dFdxFine(phase), dFdyFine(phase))) + 1e-4;
    float line = clamp((0.5 * width - abs(fract(phase) - 0.5)) / blur + 0.5, 0.0, 1.0);
    // Lines that are too close to tell apart become their mean.
    return mix(line * min(width / blur, 1.0), width, smoothstep(0.3, 0.6, blur));
}

void main() {
    vec3 light = 0.5 * diffuse_environment(world_normal);
    for (int i = 0; i < min(lighting.light_count, 4); i++) {
        vec3 l;
        light += arriving_light(i, world_position, l) * max(dot(world_normal, l), 0.0) * light_visibility[i];
    }
    vec4 base = color * texture(base_color_map, material.map_from_uv[0] * vec3(uv, 1.0));
    float dark = clamp(1.0 - dot(light, vec3(0.3, 0.6, 0.1)), 0.0, 1.0);
    float uninked = (1.0 - lines(vec3(0.5, 0.8, 0.3), 0.7 * dark)) * (1.0 - lines(vec3(-0.7, 0.5, 0.5), max(dark - 0.5, 0.0)));
    vec3 paper = mix(vec3(0.95, 0.88, 0.74), base.rgb, 0.35);
    result = vec4(mix(vec3(0.02, 0.02, 0.05), paper, uninked), base.a);
}
