// What Twinframe gives a custom shader of either stage. Positions and directions are in world space,
// and light is not yet exposed. A shader may declare any of this itself, and end a block early.

#ifndef TWINFRAME_GLSL
#define TWINFRAME_GLSL

layout(set = 0, binding = 0) uniform Frame {
    // The scene's time, in seconds.
    float time;
    // In pixels.
    vec2 picture_size;
    vec3 eye;
    bool is_parallel;
    // The unit vector against the ray through the middle of the picture.
    vec3 backward;
    // The scene's box, before a vertex shader moves anything.
    vec3 scene_min;
    vec3 scene_max;
    // The camera looks down -Z, with +Y up.
    mat4 view_from_world;
    // To Vulkan's clip space, with y down. Depth is reversed.
    mat4 clip_from_world;
} frame;

struct Light {
    vec3 position;
    // Where it has faded to nothing, or 0 if it never does.
    float range;
    // The way that it travels.
    vec3 direction;
    // With cone_offset, takes a cosine to 0 on a spot light's outer cone and to 1 on its inner.
    float cone_scale;
    // Colour times lux if it is directional, and else times candela.
    vec3 intensity;
    float cone_offset;
    // The constant, linear and quadratic terms of what it is divided by at a distance.
    vec3 attenuation;
    bool is_directional;
};

layout(set = 0, binding = 1) uniform Lighting {
    int light_count;
    // The level of environment_map that a roughness of 1 reads.
    float roughest_level;
    // See diffuse_environment().
    vec3 irradiance[9];
    // The sun, if there is one, then the other directional lights, and then the rest.
    Light lights[128];
} lighting;

layout(set = 0, binding = 2) uniform Material {
    vec4 base_color;
    vec3 emissive;
    // 0 unless the material is masked.
    float alpha_cutoff;
    float metallic;
    float roughness;
    float normal_scale;
    float occlusion_strength;
    // The texture transform of each of the five maps below.
    mat3x2 map_from_uv[5];
} material;

// As glTF has them, decoded to linear. A missing map is white, and a missing normal map is flat.
layout(set = 0, binding = 3) uniform sampler2D base_color_map;
layout(set = 0, binding = 4) uniform sampler2D metallic_roughness_map;
layout(set = 0, binding = 5) uniform sampler2D normal_map;
layout(set = 0, binding = 6) uniform sampler2D occlusion_map;
layout(set = 0, binding = 7) uniform sampler2D emissive_map;

// Each level is blurred for a greater roughness.
layout(set = 0, binding = 8) uniform samplerCube environment_map;

// The unit vector from a point toward the eye.
vec3 toward_eye(vec3 point) {
    return frame.is_parallel ? frame.backward : normalize(frame.eye - point);
}

// What a white matte surface at `point` returns of light `i` when it faces it: its lux over pi.
// `l` is set to the unit vector toward the light.
vec3 arriving_light(int i, vec3 point, out vec3 l) {
    Light light = lighting.lights[i];
    float share = 1.0;
    l = -light.direction;
    if (!light.is_directional) {
        float away = max(distance(light.position, point), 1e-9);
        l = (light.position - point) / away;
        float reach = light.range > 0.0 ? away / light.range : 0.0;
        float window = max(1.0 - reach * reach * reach * reach, 0.0);
        float cone = clamp(light.cone_offset - dot(l, light.direction) * light.cone_scale, 0.0, 1.0);
        share = window * cone * cone / dot(light.attenuation, vec3(1.0, away, away * away));
    }
    return light.intensity * (share / 3.14159265);
}

// What a white matte surface with the unit normal `n` returns of the environment and ambient light.
vec3 diffuse_environment(vec3 n) {
    vec3 c[9] = lighting.irradiance;
    vec3 linear = c[0] + c[1] * n.x + c[2] * n.y + c[3] * n.z;
    vec3 products = c[4] * (n.x * n.y) + c[5] * (n.y * n.z) + c[6] * (n.z * n.x);
    return max(linear + products + c[7] * (n.x * n.x - n.y * n.y) + c[8] * (n.z * n.z), 0.0);
}

// The environment in a direction, as a mirror of this roughness shows it.
vec3 reflected_environment(vec3 direction, float roughness) {
    return textureLod(environment_map, direction, roughness * lighting.roughest_level).rgb;
}

#endif
