// How bright light is, and what is too bright to be believed.

const vec3 LUMINANCE = vec3(0.2126390, 0.7151687, 0.0721923);

// Light from here up counts as infinite. Such a pixel is white, but lends nothing to others.
const float ENDLESS = 1e30;

// NaN fails the comparison too.
bvec3 is_finite(vec3 light) {
    return lessThan(abs(light), vec3(ENDLESS));
}
