#version 450
// A box filter: each pixel is the exact mean of a rectangle of the source, so no light is lost or gained.
// The rectangle may touch 4x4 texels, which four bilinear reads can weigh as it does.

layout(set = 0, binding = 0) uniform sampler2D source;

// All in the source's texels.
layout(push_constant) uniform Downsample {
    vec2 size;
    // The picture may end within the last texel.
    vec2 extent;
    vec2 footprint;
};

layout(location = 0) out vec4 result;

vec4 read(float x, float y) {
    return textureLod(source, vec2(x, y), 0.0);
}

void main() {
    vec2 start = floor(gl_FragCoord.xy) * footprint;
    vec2 end = min(start + footprint, extent);
    vec2 first = floor(start);

    // Along each axis: how much of the second and of the fourth texel is covered, and of each pair.
    vec2 second = clamp(end - first - 1.0, 0.0, 1.0);
    vec2 fourth = clamp(end - first - 3.0, 0.0, 1.0);
    vec2 far_pair = max(end - first - 2.0, 0.0);
    vec2 near_pair = end - start - far_pair;

    vec2 near = (first + 0.5 + second / near_pair) / size;
    vec2 far = (first + 2.5 + fourth / max(far_pair, 1e-6)) / size;
    vec2 share = far_pair / (end - start);
    result = mix(
        mix(read(near.x, near.y), read(far.x, near.y), share.x),
        mix(read(near.x, far.y), read(far.x, far.y), share.x),
        share.y);
}
