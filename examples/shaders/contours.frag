#version 450
// A relief map: colours by height, with contour lines. It declares only the uniforms that it uses.

layout(set = 0, binding = 0) uniform Frame {
    layout(offset = 48) vec3 scene_min;
    vec3 scene_max;
};

layout(location = 0) in vec3 world_position;
layout(location = 1) in vec3 world_normal;
layout(location = 0) out vec4 result;

const vec3 TINTS[5] = {
    vec3(0.03, 0.20, 0.32), vec3(0.10, 0.42, 0.22), vec3(0.72, 0.62, 0.22), vec3(0.55, 0.18, 0.08), vec3(0.95)
};

void main() {
    float height = clamp((world_position.y - scene_min.y) / max(scene_max.y - scene_min.y, 1e-9), 0.0, 0.999);
    int band = int(4.0 * height);
    vec3 tint = mix(TINTS[band], TINTS[band + 1], fract(4.0 * height));

    float level = 20.0 * height;
    float pixels_away = abs(fract(level) - 0.5) / (length(vec2(dFdxFine(level), dFdyFine(level))) + 1e-4);
    float relief = 0.6 + 0.45 * dot(world_normal, normalize(vec3(-0.4, 0.7, 0.6)));
    result = vec4(tint * relief * mix(0.3, 1.0, smoothstep(0.0, 1.2, pixels_away)), 1.0);
}
