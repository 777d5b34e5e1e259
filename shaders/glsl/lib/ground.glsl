// The ground plane, and the parameterisation of its ambient occlusion map.

layout(set = 1, binding = 0) uniform Ground {
    // The rectangle that shadows can reach, in x and z.
    vec2 low_corner;
    vec2 high_corner;
    // The middle of the scene's footprint, and half the side of a square about it.
    vec3 centre;
    float radius;
    // The z of clip space, which puts the ground behind everything else.
    float clip_z;
    // With the exposure multiplied in.
    vec3 ambient_light;
} ground;

// In radii: where the occlusion has faded away.
const float OCCLUSION_REACH = 4.0;

// The map holds the whole plane, with half of its texels on the footprint. A ground point is in radii
// from the centre.
vec2 uv_from_ground(vec2 point) {
    return 0.5 + 0.5 * point * inversesqrt(1.0 + point * point);
}

vec2 ground_from_uv(vec2 uv) {
    vec2 centred = 2.0 * uv - 1.0;
    return centred * inversesqrt(1.0 - centred * centred);
}

float luminance_of(vec3 light) {
    return dot(light, vec3(0.2126, 0.7152, 0.0722));
}
