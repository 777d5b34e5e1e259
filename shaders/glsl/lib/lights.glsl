// Punctual lights and image-based lighting (IBL). Both are pre-exposed, which keeps bright scenes
// within the range of 16-bit floats.

// This keeps the block within the 16 KiB that every device can bind.
const int MAX_LIGHTS = 128;

struct Light {
    vec3 position;
    // One over the range, squared.
    float fade;
    // Against the way the light travels.
    vec3 backward;
    float cone_scale;
    // Over pi, which every lobe would otherwise divide by.
    vec3 intensity;
    float cone_offset;
    // The constant, linear and quadratic terms.
    vec3 attenuation;
    // Into shadows.glsl's frames, or -1.
    int shadow_frame;
};

layout(set = 0, binding = 1) uniform Lighting {
    // Second-order spherical harmonics, as the coefficients of a polynomial in the normal.
    vec3 irradiance[9];
    // The LOD of the prefiltered environment at a roughness of 1.
    float roughest_level;
    float opaque_scene_height;
    Light lights[MAX_LIGHTS];
} lighting;

layout(set = 0, binding = 2) uniform samplerCube environment;

// Returns a light's illuminance over pi at a point, and the direction to it, as KHR_lights_punctual has them.
vec3 punctual_light(int i, vec3 point, out vec3 l) {
    if (i < DIRECTIONAL_LIGHTS) {
        l = lighting.lights[i].backward;
        return lighting.lights[i].intensity;
    }
    vec3 offset = lighting.lights[i].position - point;
    float distance2 = max(dot(offset, offset), 1e-18);
    float nearness = inversesqrt(distance2);
    l = offset * nearness;
    float window = saturate(1.0 - square(distance2 * lighting.lights[i].fade));
    float on_axis = dot(l, lighting.lights[i].backward);
    float cone = saturate(on_axis * lighting.lights[i].cone_scale + lighting.lights[i].cone_offset);
    float attenuation = dot(lighting.lights[i].attenuation, vec3(1.0, distance2 * nearness, distance2));
    return lighting.lights[i].intensity * (window * square(cone) / attenuation);
}

// Diffuse IBL: the irradiance over pi from the environment and the ambient light.
vec3 ibl_diffuse(vec3 n) {
    vec3 light = lighting.irradiance[0]
        + lighting.irradiance[1] * n.x
        + lighting.irradiance[2] * n.y
        + lighting.irradiance[3] * n.z
        + lighting.irradiance[4] * (n.x * n.y)
        + lighting.irradiance[5] * (n.y * n.z)
        + lighting.irradiance[6] * (n.z * n.x)
        + lighting.irradiance[7] * (n.x * n.x - n.y * n.y)
        + lighting.irradiance[8] * (n.z * n.z);
    // The polynomial rings below zero opposite a bright sun.
    return max(light, 0.0);
}

// Specular IBL: the GGX-prefiltered environment, before the exposure.
vec3 unexposed_ibl_specular(vec3 n, vec3 v, float roughness) {
    // A rough lobe leans from the mirror direction toward the normal.
    vec3 direction = mix(n * (2.0 * dot(n, v)) - v, n, square(roughness));
    return textureLod(environment, direction, roughness * lighting.roughest_level).rgb;
}

vec3 ibl_specular(vec3 n, vec3 v, float roughness) {
    return unexposed_ibl_specular(n, v, roughness) * view.exposure;
}
