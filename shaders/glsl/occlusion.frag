#version 450
// Ambient occlusion of the ground, from two height maps of the scene.
//
// The scene is taken to be solid between its underside and its top. Looking outward from a ground point,
// each step reads both heights, blurred to the step's width, and finds the elevations that they hide.

#include "lib/features.glsl"
#include "lib/math.glsl"
#include "lib/view.glsl"
#include "lib/lights.glsl"
#include "lib/ground.glsl"

// Height in radii, times coverage; and coverage.
layout(set = 1, binding = 1) uniform sampler2D underside;
layout(set = 1, binding = 2) uniform sampler2D top;

layout(push_constant) uniform HeightMaps {
    float texels_per_radius;
} heights;

layout(location = 0) in vec2 uv;

layout(location = 0) out vec4 result;

const int AZIMUTHS = 12;
const int STEPS = 12;
const float FIRST_STEP = 0.02;
const float GROWTH = 1.6;
// A step's occluder extends by this factor nearer and further, toward the neighbouring steps.
const float DEPTH = 1.15;

// Four bands of elevation that each give the ground a quarter of an even sky's light. They are
// measured by the sine squared, and these are where they start.
const vec4 BANDS = vec4(0.0, 0.25, 0.5, 0.75);

// How much of each band lies below the line of sight to a height at a distance.
vec4 fraction_below(float height, float distance) {
    float sine2 = square(height) / (square(height) + square(distance));
    return clamp(4.0 * (sine2 - BANDS), 0.0, 1.0);
}

vec4 occluded_fraction(vec2 point, vec2 azimuth) {
    // Soft versions of the highest top and the lowest underside, and of anything being there at all.
    vec4 under_a_top = vec4(0.0);
    vec4 over_an_underside = vec4(0.0);
    float most_coverage = 0.0;
    float distance = FIRST_STEP;
    for (int step = 0; step < STEPS; step++) {
        vec2 there = point + azimuth * distance;
        float width = 0.5 * distance;
        // The maps end one radius from the centre, and nothing lies beyond.
        vec2 inside = clamp((1.0 - abs(there)) / width + 0.5, 0.0, 1.0);
        if (inside.x * inside.y > 0.0) {
            float level = log2(max(width * heights.texels_per_radius, 1.0));
            vec2 low = textureLod(underside, 0.5 + 0.5 * there, level).rg;
            vec2 high = textureLod(top, 0.5 + 0.5 * there, level).rg;
            float coverage = high.g * inside.x * inside.y;
            float per_coverage = 1.0 / max(high.g, 1e-4);
            under_a_top = max(under_a_top, coverage * fraction_below(high.r * per_coverage, distance / DEPTH));
            over_an_underside = max(
                over_an_underside, coverage * (1.0 - fraction_below(low.r * per_coverage, distance * DEPTH)));
            most_coverage = max(most_coverage, coverage);
        }
        distance *= GROWTH;
    }
    return max(under_a_top + over_an_underside - most_coverage, 0.0);
}

vec4 band_luminance(vec2 azimuth) {
    vec4 bands = vec4(0.0);
    for (int band = 0; band < 4; band++) {
        float sine2 = 0.25 * float(band) + 0.125;
        vec3 direction = vec3(azimuth * sqrt(1.0 - sine2), sqrt(sine2)).xzy;
        vec3 light = textureLod(environment, direction, 0.6 * lighting.roughest_level).rgb;
        bands = vec4(bands.yzw, luminance_of(light * view.exposure + ground.ambient_light));
    }
    return bands;
}

void main() {
    vec2 point = ground_from_uv(uv);
    float whole = 1e-30;
    float hidden = 0.0;
    for (int turn = 0; turn < AZIMUTHS; turn++) {
        float angle = (float(turn) + 0.5) * (2.0 * PI / float(AZIMUTHS));
        vec2 azimuth = vec2(cos(angle), sin(angle));
        vec4 light = band_luminance(azimuth);
        whole += dot(light, vec4(1.0));
        hidden += dot(light, occluded_fraction(point, azimuth));
    }
    float fade = 1.0 - smoothstep(1.5, 0.8 * OCCLUSION_REACH, length(point));
    result = vec4(fade * hidden / whole);
}
