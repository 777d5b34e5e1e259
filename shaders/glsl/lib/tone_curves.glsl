// Curves that take a scene's light into the range from 0 to 1. All work in linear Rec. 709.

// Khronos PBR Neutral: base colours come through unchanged, and highlights roll off toward white.
// Its toe takes away a dielectric's 4% of reflection, along a parabola near black.
vec3 neutral_toe(vec3 light) {
    float least = min(min(light.r, light.g), min(light.b, 0.08));
    return light - least * (1.0 - 6.25 * least);
}

vec3 neutral_shoulder(vec3 light) {
    const float KNEE = 0.76;
    const float DESATURATION = 0.15;
    float peak = max3(light);
    if (peak > KNEE) {
        float compressed = 1.0 - square(1.0 - KNEE) / (peak + (1.0 - 2.0 * KNEE));
        float saturation = 1.0 / (1.0 + DESATURATION * (peak - compressed));
        light = mix(vec3(compressed), light * (compressed / peak), saturation);
    }
    return light;
}

// Stephen Hill's fit of the ACES reference rendering and its transform for a monitor.
// Matrices in this file are written by rows, and so stand on the right.
vec3 hill_aces(vec3 light) {
    const mat3 TO_RENDERING = mat3(
        0.59719, 0.35458, 0.04823,
        0.07600, 0.90834, 0.01566,
        0.02840, 0.13383, 0.83777);
    const mat3 FROM_RENDERING = mat3(
        1.60475, -0.53108, -0.07367,
        -0.10208, 1.10813, -0.00605,
        -0.00327, -0.07276, 1.07602);
    vec3 x = max(light * TO_RENDERING, 0.0);
    vec3 curve = ((x + 0.0245786) * x - 0.000090537) / ((0.983729 * x + 0.4329510) * x + 0.238081);
    return clamp(curve, 0.0, 1.0) * FROM_RENDERING;
}

// Troy Sobotka's AgX, with Benjamin Wrensch's polynomial for its curve. Each channel is mixed with a
// little of the others first, so that even a pure colour ends in white.
vec3 sobotka_agx(vec3 light) {
    const mat3 INSET = mat3(
        0.8424791, 0.0784336, 0.0792237,
        0.0423282, 0.8784686, 0.0791661,
        0.0423757, 0.0784336, 0.8791430);
    const mat3 OUTSET = mat3(
        1.1968790, -0.0980209, -0.0990297,
        -0.0528969, 1.1519031, -0.0989612,
        -0.0529716, -0.0980435, 1.1510737);
    // From 10 stops below middle grey to 6.5 above.
    const float DARKEST = -12.47393;
    const float STOPS = 16.5;
    vec3 x = clamp((log2(max(light * INSET, 1e-10)) - DARKEST) / STOPS, 0.0, 1.0);
    vec3 code = (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232;
    return power(code * OUTSET, 2.2);
}

// Naka and Rushton's response of a photoreceptor. Its result is a code value, not light.
vec3 sigmoid(vec3 over_half_way, float contrast) {
    vec3 raised = min(power(over_half_way, contrast), 1e30);
    return raised / (1.0 + raised);
}

// Stretches the top of a curve that ends at 1 so that it ends at `peak`. Middle tones stay.
vec3 extend_highlights(vec3 mapped, float peak) {
    float top = min(max3(mapped), 1.0);
    return mapped / (1.0 - (1.0 - 1.0 / peak) * square(square(top)));
}
