// Between linear light and code values, both from 0 to 1.

// Like pow(), but defined at zero, and zero below it.
vec3 power(vec3 base, float exponent) {
    return mix(vec3(0.0), pow(max(base, 1e-30), vec3(exponent)), greaterThan(base, vec3(0.0)));
}

// The curved part is a minimax polynomial in the square root, within 0.09 of an 8-bit code.
vec3 quick_srgb_from_linear(vec3 light) {
    vec3 s = sqrt(light);
    vec3 curve = ((((0.5172720 * s - 1.6235947) * s + 2.0315344) * s - 1.4027308) * s + 1.5179525) * s - 0.0401099;
    return mix(curve, light * 12.92, lessThan(light, vec3(0.0031308)));
}

vec3 srgb_from_linear(vec3 light) {
    return mix(1.055 * power(light, 1.0 / 2.4) - 0.055, light * 12.92, lessThan(light, vec3(0.0031308)));
}

vec3 linear_from_srgb(vec3 code) {
    return mix(power((code + 0.055) / 1.055, 2.4), code / 12.92, lessThan(code, vec3(0.04045)));
}

// SMPTE ST 2084. The ratio is written as its distance from 1, since the last power magnifies its error.
vec3 pq_from_linear(vec3 light) {
    vec3 raised = power(light, 2610.0 / 16384.0);
    vec3 shortfall = (672.0 / 4096.0) * (1.0 - raised) / (1.0 + (2392.0 / 128.0) * raised);
    return pow(1.0 - shortfall, vec3(2523.0 / 32.0));
}

// ITU-R BT.2100. It first undoes the gamma of 1.2 that a display of 1000 cd/m² applies to luminance.
vec3 hlg_from_linear(vec3 light) {
    float luminance = dot(light, vec3(0.2627, 0.6780, 0.0593));
    vec3 scene = min(light * pow(max(luminance, 1e-30), 1.0 / 1.2 - 1.0), 1.0);
    vec3 logarithmic = 0.17883277 * log(max(12.0 * scene, 1.0) - 0.28466892) + 0.55991073;
    return mix(logarithmic, sqrt(3.0 * scene), lessThan(scene, vec3(1.0 / 12.0)));
}
