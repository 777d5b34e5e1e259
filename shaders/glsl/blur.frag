#version 450
// One axis of a separable Gaussian blur: the binomial weights 1 6 15 20 15 6 1, in four bilinear reads.

// Whether the next coarser bloom level, already blurred, is mixed in first.
layout(constant_id = 0) const bool MIXES_COARSER = false;

layout(set = 0, binding = 0) uniform sampler2D source;
layout(set = 0, binding = 1) uniform sampler2D coarser;

layout(push_constant) uniform Blur {
    vec2 size;
    vec2 axis;
    float coarser_weight;
};

layout(location = 0) out vec4 result;

vec3 read(float offset) {
    vec2 place = (gl_FragCoord.xy + offset * axis) / size;
    // Edges mirror, so that no light leaves the picture.
    place = 1.0 - abs(1.0 - abs(place));
    vec3 light = textureLod(source, place, 0.0).rgb;
    if (MIXES_COARSER) light = mix(light, textureLod(coarser, place, 0.0).rgb, coarser_weight);
    return light;
}

void main() {
    // The two inner reads share the middle texel's weight.
    const float INNER = 15.0 / 25.0;
    const float OUTER = 2.0 + 1.0 / 7.0;
    vec3 sum = 25.0 * (read(-INNER) + read(INNER)) + 7.0 * (read(-OUTER) + read(OUTER));
    result = vec4(sum / 64.0, 0.0);
}
