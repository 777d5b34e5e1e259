#version 450
// The long way from the scene's light to the finished picture. main() lists its steps.

#include "lib/math.glsl"
#include "lib/coverage.glsl"
#include "lib/exposure.glsl"
#include "lib/transfer.glsl"
#include "lib/tone_curves.glsl"

const int NO_CURVE = 0, NEUTRAL = 1, SIGMOID = 2, ACES = 3, AGX = 4;
const int LINEAR = 0, QUICK_SRGB = 1, SRGB = 2, GAMMA_22 = 3, PQ = 4, HLG = 5, SCRGB = 6;

layout(constant_id = 1) const bool GLARE = false;
layout(constant_id = 2) const bool BALANCED = false;
layout(constant_id = 3) const int CURVE = NEUTRAL;
// Whether the display's channels are other than those of Rec. 709.
layout(constant_id = 4) const bool CONVERTED = false;
layout(constant_id = 5) const bool KEEPS_HUE = false;
layout(constant_id = 6) const bool TRANSPARENT = false;
layout(constant_id = 7) const int ENCODING = SRGB;
layout(constant_id = 8) const bool DITHERED = false;

layout(set = 0, binding = 2) uniform sampler2D glare;

// Light is in units of white.
layout(set = 0, binding = 3) uniform Develop {
    mat3 white_balance;
    mat3 display_from_scene;
    // In the display's primaries. It is not tone-mapped, so it comes out as it was typed.
    vec3 backdrop;
    // The most light that the display shows.
    float peak;
    // Of each of the display's primaries.
    vec3 luminance;
    // The part of the encoding's range that white takes.
    float white;
    vec2 pixel_size;
    float glare_share;
    // Over the light that the sigmoid takes to a half, and its exponent.
    float sigmoid_scale;
    float sigmoid_contrast;
    float code_step;
} develop;

layout(location = 0) out vec4 result;

// NaN turns black, and infinity as bright as a 16-bit float can be.
vec3 made_finite(vec3 light) {
    return mix(mix(vec3(0.0), vec3(65504.0), greaterThan(light, vec3(0.0))), light, is_finite(light));
}

vec3 tone_mapped(vec3 light) {
    if (CURVE == NO_CURVE) return light;
    // The curves square it.
    light = min(light, 1e15);
    if (CURVE == NEUTRAL) {
        // A colour outside Rec. 709 has no white in it for the toe to take.
        if (all(greaterThan(light, vec3(0.0)))) light = neutral_toe(light);
        return develop.peak * neutral_shoulder(light * (1.0 / develop.peak));
    }
    if (CURVE == SIGMOID) {
        vec3 code = sigmoid(light * develop.sigmoid_scale, develop.sigmoid_contrast);
        light = ENCODING == GAMMA_22 ? power(code, 2.2) : linear_from_srgb(code);
    } else if (CURVE == ACES) {
        light = hill_aces(light);
    } else {
        light = sobotka_agx(light);
    }
    return develop.peak > 1.0 ? extend_highlights(light, develop.peak) : light;
}

// Moves a colour along the line to its own grey, until no channel is out of range.
vec3 toward_grey(vec3 light, float lowest, float highest) {
    float grey = clamp(dot(light, develop.luminance), 0.0, highest);
    float above = max3(light) - grey;
    float below = grey + max3(-light);
    float kept = min((highest - grey) / max(above, 1e-20), (grey - lowest) / max(below, 1e-20));
    return kept < 1.0 ? grey + (light - grey) * kept : light;
}

vec3 within_gamut(vec3 light) {
    if (ENCODING == LINEAR) return light;
    // scRGB reaches wider gamuts by its negative values.
    float lowest = ENCODING == SCRGB ? -develop.peak : 0.0;
    if (KEEPS_HUE) light = toward_grey(light, lowest, develop.peak);
    return clamp(light, lowest, develop.peak);
}

// The backdrop under glare. It rolls off by itself, since it does not pass through the tone map.
vec3 veiled_backdrop(vec3 veil) {
    if (CONVERTED) veil = develop.display_from_scene * veil;
    if (CURVE == NO_CURVE) return within_gamut(develop.backdrop + veil);
    veil = max(veil, 0.0);
    return (develop.backdrop + veil) / (1.0 + veil * (1.0 / develop.peak));
}

// Takes and returns straight alpha.
vec4 over_backdrop(vec3 light, float alpha, vec3 veil) {
    if (alpha == 1.0 || TRANSPARENT && !GLARE) return vec4(light, alpha);
    vec3 behind = GLARE ? veiled_backdrop(veil) : develop.backdrop;
    light = mix(behind, light, alpha);
    if (!TRANSPARENT) return vec4(light, 1.0);
    // Glare beside the subject takes just the alpha that it needs to show.
    alpha = mix(saturate(max3(behind)), 1.0, alpha);
    return vec4(straight(vec4(light, alpha)), alpha);
}

vec3 encoded(vec3 light) {
    if (ENCODING == QUICK_SRGB) return quick_srgb_from_linear(light);
    if (ENCODING == SRGB) return srgb_from_linear(light);
    if (ENCODING == GAMMA_22) return power(light, 1.0 / 2.2);
    if (ENCODING == PQ) return pq_from_linear(light * develop.white);
    if (ENCODING == HLG) return hlg_from_linear(light * develop.white);
    return light * develop.white;
}

// Roberts's R2 sequence, in integers so that every device has the same pattern. It stays under half
// a step, so a value that a code has exactly, such as black or the backdrop, is left alone.
float dither() {
    uvec2 pixel = uvec2(gl_FragCoord.xy);
    uint level = (pixel.x * 0xc13fa9a9u + pixel.y * 0x91e10da5u) >> 27;
    return (float(level) - 15.5) / 32.0 * develop.code_step;
}

void main() {
    vec4 pixel = subpassLoad(scene);
    float gain = metered_gain();
    vec3 light = made_finite(pixel.rgb) * gain;

    vec3 veil = vec3(0.0);
    if (GLARE) {
        light -= develop.glare_share * scattered(pixel, gain);
        veil = develop.glare_share * textureLod(glare, gl_FragCoord.xy * develop.pixel_size, 0.0).rgb;
    }
    light = straight(vec4(light, pixel.a)) + veil;
    if (BALANCED) {
        light = develop.white_balance * light;
        veil = develop.white_balance * veil;
    }

    light = tone_mapped(light);
    if (CONVERTED) light = develop.display_from_scene * light;
    result = over_backdrop(within_gamut(light), pixel.a, veil);

    result.rgb = encoded(result.rgb);
    if (DITHERED) result.rgb += dither();
}
