// KHR_materials_transmission and KHR_materials_volume: what is seen through a surface is looked up
// in a picture of everything that does not transmit.

layout(set = 0, binding = 3) uniform sampler2D opaque_scene;

// The width of the blur behind fully rough glass, as a share of the picture's height.
const float WIDEST_BLUR = 0.25;

// The vector from the fragment to where light entered the volume.
vec3 path_through_volume(vec3 n, vec3 v) {
    if (!has(VOLUME)) return vec3(0.0);
    float thickness = layers.thickness * read_layer_map(thickness_map, THICKNESS_MAP).g;
    return refract(-v, n, layers.inverse_ior) * (thickness * flat_data.z);
}

// Beer and Lambert's law.
vec3 transmittance(vec3 path) {
    if (!has(VOLUME)) return vec3(1.0);
    return exp2(layers.attenuation * length(path));
}

vec3 light_from_behind(vec3 point, float roughness) {
    vec4 clip = view.clip_from_world * vec4(point, 1.0);
    vec2 centre = clip.xy * (0.5 / max(clip.w, 1e-18)) + 0.5;
    float blur = WIDEST_BLUR * square(roughness);
    // Four taps at one LOD lower hide the blocks that one tap of a box-filtered level would show.
    float level = log2(max(0.5 * blur * lighting.opaque_scene_height, 1.0));
    vec2 offset = vec2(0.32, 0.13) * blur;
    vec2 aspect = vec2(view.picture_size.y / view.picture_size.x, 1.0);
    vec3 sum = vec3(0.0);
    for (int tap = 0; tap < 4; tap++) {
        sum += textureLod(opaque_scene, centre + offset * aspect, level).rgb;
        offset = vec2(-offset.y, offset.x);
    }
    return 0.25 * sum;
}
