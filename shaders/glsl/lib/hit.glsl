// The material at a ray's hit. The tracer fills in the rasteriser's varyings, with `position` one
// unit along the ray, and supplies the derivatives and the facing in the inputs below.

// The two axes of the ray cone's footprint, in each set of texture coordinates.
layout(location = 10) in vec4 footprint0;
layout(location = 11) in vec4 footprint1;
// x is positive on a front face, y is the least roughness, and zw are random numbers.
layout(location = 12) in vec4 arrival;

#define gl_FrontFacing (arrival.x > 0.0)
#define sample_map(map, uv, is_second_set, map_from_uv) textureGrad(map, uv, \
    (map_from_uv) * ((is_second_set) ? footprint1 : footprint0).xy, \
    (map_from_uv) * ((is_second_set) ? footprint1 : footprint0).zw)

#include "material.glsl"
#include "brdf.glsl"
#include "lights.glsl"
#include "layers.glsl"
#include "anisotropy.glsl"
#include "iridescence.glsl"
#include "sheen.glsl"
#include "transmission.glsl"
#include "layered.glsl"

// In place of VOLUME: rays refract at both sides, and the tracer measures the distance between them.
layout(constant_id = 16) const bool SOLID_GLASS = false;

// The share of rays that the alpha mode stops.
float coverage(float alpha) {
    if (has(MASK)) return step(material.alpha_cutoff, alpha);
    return has(BLEND) ? saturate(alpha) : 1.0;
}

Surface read_traced_surface(vec3 base_color) {
    Surface surface = read_surface(base_color);
    // Light crosses a solid's surface twice, but must be tinted only once.
    if (SOLID_GLASS) surface.transmitted *= inversesqrt(max(base_color, 1e-12));
    return surface;
}
