const float PI = 3.14159265;

float saturate(float x) {
    return clamp(x, 0.0, 1.0);
}

float square(float x) {
    return x * x;
}

float pow5(float x) {
    return square(square(x)) * x;
}

float max3(vec3 v) {
    return max(max(v.x, v.y), v.z);
}

// Like normalize(), but zero stays zero.
vec3 safe_normalize(vec3 v) {
    return v * inversesqrt(1e-36 + v.x * v.x + v.y * v.y + v.z * v.z);
}

// Clamps light to what a 16-bit float holds, and turns NaN, which fails the comparison, to black.
vec3 clamp_to_half(vec3 light) {
    return mix(vec3(0.0), min(light, 65000.0), greaterThan(light, vec3(0.0)));
}
