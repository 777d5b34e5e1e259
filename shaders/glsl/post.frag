#version 450
// Post-processing: exposure, bloom, white balance, tone mapping, gamut mapping, encoding and dither.

#include "lib/math.glsl"
#include "lib/coverage.glsl"
#include "lib/exposure.glsl"
#include "lib/transfer.glsl"
#include "lib/tone_curves.glsl"

const int NO_CURVE = 0, NEUTRAL = 1, SIGMOID = 2, ACES = 3, AGX = 4;
const int LINEAR = 0, QUICK_SRGB = 1, SRGB = 2, GAMMA_22 = 3, PQ = 4, HLG = 5, SCRGB = 6;

layout(constant_id = 1) const bool BLOOM = false;
layout(constant_id = 2) const bool WHITE_BALANCED = false;
layout(constant_id = 3) const int TONE_CURVE = NEUTRAL;
// Whether the display's primaries differ from Rec. 709's.
layout(constant_id = 4) const bool CONVERTS_GAMUT = false;
layout(constant_id = 5) const bool KEEPS_HUE = false;
layout(constant_id = 6) const bool TRANSPARENT = false;
layout(constant_id = 7) const int ENCODING = SRGB;
layout(constant_id = 8) const bool DITHERED = false;

layout(set = 0, binding = 2) uniform sampler2D bloom;

// Light is in units of white.
layout(set = 0, binding = 3) uniform Post {
    mat3 white_balance;
    mat3 display_from_scene;
    // In the display's primaries. It is not tone-mapped, so it comes out as it was typed.
    vec3 backdrop;
    // The most light that the display shows.
    float peak;
    // Of each of the display's primaries.
    vec3 luminance;
    // White, as a fraction of the encoding's range.
    float white;
    vec2 pixel_size;
    float bloom_strength;
    // The reciprocal of the light that the sigmoid maps to 0.5, and its exponent.
    float sigmoid_scale;
    float sigmoid_contrast;
    // One quantisation step of the output.
    float code_step;
} post;

layout(location = 0) out vec4 result;

// NaN turns black, and infinity as bright as a 16-bit float can be.
vec3 to_finite(vec3 light) {
    return mix(mix(vec3(0.0), vec3(65504.0), greaterThan(light, vec3(0.0))), light, is_finite(light));
}

vec3 tone_mapped(vec3 light) {
    if (TONE_CURVE == NO_CURVE) return light;
    // The curves square it, which must not overflow.
    light = min(light, 1e15);
    if (TONE_CURVE == NEUTRAL) {
        // A colour outside Rec. 709 has no white in it for the toe to take.
        if (all(greaterThan(light, vec3(0.0)))) light = neutral_toe(light);
        return post.peak * neutral_shoulder(light * (1.0 / post.peak));
    }
    if (TONE_CURVE == SIGMOID) {
        vec3 code = sigmoid(light * post.sigmoid_scale, post.sigmoid_contrast);
        light = ENCODING == GAMMA_22 ? power(code, 2.2) : linear_from_srgb(code);
    } else if (TONE_CURVE == ACES) {
        light = hill_aces(light);
    } else {
        light = sobotka_agx(light);
    }
    return post.peak > 1.0 ? extend_highlights(light, post.peak) : light;
}

// Desaturates a colour at constant luminance until every channel is in range.
vec3 desaturate_into_range(vec3 light, float lowest, float highest) {
    float grey = clamp(dot(light, post.luminance), 0.0, highest);
    float above = max3(light) - grey;
    float below = grey + max3(-light);
    float kept = min((highest - grey) / max(above, 1e-20), (grey - lowest) / max(below, 1e-20));
    return kept < 1.0 ? grey + (light - grey) * kept : light;
}

vec3 gamut_map(vec3 light) {
    if (ENCODING == LINEAR) return light;
    // scRGB reaches wider gamuts by its negative values.
    float lowest = ENCODING == SCRGB ? -post.peak : 0.0;
    if (KEEPS_HUE) light = desaturate_into_range(light, lowest, post.peak);
    return clamp(light, lowest, post.peak);
}

// The backdrop under bloom. It rolls off by itself, since it does not pass through the tone map.
vec3 backdrop_with_bloom(vec3 glow) {
    if (CONVERTS_GAMUT) glow = post.display_from_scene * glow;
    if (TONE_CURVE == NO_CURVE) return gamut_map(post.backdrop + glow);
    glow = max(glow, 0.0);
    return (post.backdrop + glow) / (1.0 + glow * (1.0 / post.peak));
}

// Takes and returns straight alpha.
vec4 over_backdrop(vec3 light, float alpha, vec3 glow) {
    if (alpha == 1.0 || TRANSPARENT && !BLOOM) return vec4(light, alpha);
    vec3 behind = BLOOM ? backdrop_with_bloom(glow) : post.backdrop;
    light = mix(behind, light, alpha);
    if (!TRANSPARENT) return vec4(light, 1.0);
    // Bloom beside the subject gets the least alpha that can show it.
    alpha = mix(saturate(max3(behind)), 1.0, alpha);
    return vec4(unpremultiply(vec4(light, alpha)), alpha);
}

vec3 encoded(vec3 light) {
    if (ENCODING == QUICK_SRGB) return quick_srgb_from_linear(light);
    if (ENCODING == SRGB) return srgb_from_linear(light);
    if (ENCODING == GAMMA_22) return power(light, 1.0 / 2.2);
    if (ENCODING == PQ) return pq_from_linear(light * post.white);
    if (ENCODING == HLG) return hlg_from_linear(light * post.white);
    return light * post.white;
}

// Roberts's R2 sequence, in integers so that every device has the same pattern. It stays under half
// a step, so a value that a code has exactly, such as black or the backdrop, is left alone.
float dither() {
    uvec2 pixel = uvec2(gl_FragCoord.xy);
    uint level = (pixel.x * 0xc13fa9a9u + pixel.y * 0x91e10da5u) >> 27;
    return (float(level) - 15.5) / 32.0 * post.code_step;
}

void main() {
    vec4 pixel = subpassLoad(scene);
    float gain = auto_exposure_gain();
    vec3 light = to_finite(pixel.rgb) * gain;

    vec3 glow = vec3(0.0);
    if (BLOOM) {
        light -= post.bloom_strength * bright_pass(pixel, gain);
        glow = post.bloom_strength * textureLod(bloom, gl_FragCoord.xy * post.pixel_size, 0.0).rgb;
    }
    light = unpremultiply(vec4(light, pixel.a)) + glow;
    if (WHITE_BALANCED) {
        light = post.white_balance * light;
        glow = post.white_balance * glow;
    }

    light = tone_mapped(light);
    if (CONVERTS_GAMUT) light = post.display_from_scene * light;
    result = over_backdrop(gamut_map(light), pixel.a, glow);

    result.rgb = encoded(result.rgb);
    if (DITHERED) result.rgb += dither();
}
