// Luminance, and the test for non-finite light.

const vec3 LUMINANCE = vec3(0.2126390, 0.7151687, 0.0721923);

// Light from here up counts as infinite. Such a pixel is white, but adds nothing to bloom or auto-exposure.
const float INFINITE_LIGHT = 1e30;

// NaN fails the comparison too.
bvec3 is_finite(vec3 light) {
    return lessThan(abs(light), vec3(INFINITE_LIGHT));
}
