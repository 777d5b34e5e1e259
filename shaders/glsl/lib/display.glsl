// From the scene's light to the finished picture.

#include "math.glsl"

layout(constant_id = 0) const bool TONE_MAPPED = true;
// Otherwise the picture keeps linear light.
layout(constant_id = 1) const bool ENCODED = true;
layout(constant_id = 2) const bool TRANSPARENT = false;

layout(push_constant) uniform Display {
    // Linear. It is not tone-mapped, so it comes out as it was typed.
    vec3 backdrop;
} display;

// Khronos PBR Neutral: base colours come through unchanged, and highlights roll off toward white.
vec3 pbr_neutral(vec3 light) {
    const float KNEE = 0.76;
    const float DESATURATION = 0.15;
    // Takes away a dielectric's 4% of reflection, along a parabola near black.
    float least = min(min(light.r, light.g), min(light.b, 0.08));
    light -= least * (1.0 - 6.25 * least);
    float peak = max3(light);
    if (peak > KNEE) {
        float compressed = 1.0 - square(1.0 - KNEE) / (peak + (1.0 - 2.0 * KNEE));
        float saturation = 1.0 / (1.0 + DESATURATION * (peak - compressed));
        light = mix(vec3(compressed), light * (compressed / peak), saturation);
    }
    return light;
}

// The curved part is a minimax polynomial in the square root, within 0.09 of an 8-bit code.
vec3 srgb_from_linear(vec3 light) {
    vec3 s = sqrt(light);
    vec3 curve = ((((0.5172720 * s - 1.6235947) * s + 2.0315344) * s - 1.4027308) * s + 1.5179525) * s - 0.0401099;
    return mix(curve, light * 12.92, lessThan(light, vec3(0.0031308)));
}

vec3 straight(vec4 premultiplied) {
    if (premultiplied.a == 1.0) return premultiplied.rgb;
    return premultiplied.rgb * (1.0 / max(premultiplied.a, 1e-12));
}

// Takes and returns straight alpha.
vec4 finish(vec3 light, float alpha) {
    if (TONE_MAPPED) {
        light = pbr_neutral(light);
    } else if (ENCODED) {
        light = min(light, 1.0);
    }
    if (!TRANSPARENT) {
        if (alpha < 1.0) light = mix(display.backdrop, light, alpha);
        alpha = 1.0;
    }
    if (ENCODED) light = srgb_from_linear(light);
    return vec4(light, alpha);
}
