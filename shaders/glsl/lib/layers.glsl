// The parameters of glTF's material extensions.

const int SPECULAR_MAP = 5;
const int SPECULAR_COLOR_MAP = 6;
const int CLEARCOAT_MAP = 7;
const int CLEARCOAT_ROUGHNESS_MAP = 8;
const int CLEARCOAT_NORMAL_MAP = 9;
const int SHEEN_COLOR_MAP = 10;
const int SHEEN_ROUGHNESS_MAP = 11;
const int ANISOTROPY_MAP = 12;
const int IRIDESCENCE_MAP = 13;
const int IRIDESCENCE_THICKNESS_MAP = 14;
const int TRANSMISSION_MAP = 15;
const int THICKNESS_MAP = 16;
const int LAYER_MAPS = 12;

layout(set = 1, binding = 6) uniform Layers {
    // The dielectric's reflectance head-on, from its index of refraction and its specular colour.
    vec3 f0;
    float specular;
    vec3 sheen_color;
    float sheen_roughness;
    // The base-2 logarithm of the share of light that crosses one unit of the volume.
    vec3 attenuation;
    float thickness;
    float transmission;
    float inverse_ior;
    // 0 for an index of 1, which scatters nothing however rough it is, up to 1 for glass.
    float refraction_blur;
    float glossiness;
    float clearcoat;
    float clearcoat_roughness;
    float clearcoat_normal_scale;
    float anisotropy;
    // The cosine and the sine.
    vec2 anisotropy_rotation;
    vec2 iridescence_thickness;
    float iridescence;
    float iridescence_ior;
    vec3 map_from_uv[2 * LAYER_MAPS];
} layers;

layout(set = 1, binding = 7) uniform sampler2D specular_map;
layout(set = 1, binding = 8) uniform sampler2D specular_color_map;
layout(set = 1, binding = 9) uniform sampler2D clearcoat_map;
layout(set = 1, binding = 10) uniform sampler2D clearcoat_roughness_map;
layout(set = 1, binding = 11) uniform sampler2D clearcoat_normal_map;
layout(set = 1, binding = 12) uniform sampler2D sheen_color_map;
layout(set = 1, binding = 13) uniform sampler2D sheen_roughness_map;
layout(set = 1, binding = 14) uniform sampler2D anisotropy_map;
layout(set = 1, binding = 15) uniform sampler2D iridescence_map;
layout(set = 1, binding = 16) uniform sampler2D iridescence_thickness_map;
layout(set = 1, binding = 17) uniform sampler2D transmission_map;
layout(set = 1, binding = 18) uniform sampler2D thickness_map;

vec4 read_layer_map(sampler2D map, int slot) {
    int row = 2 * (slot - CORE_MAPS);
    return read_map(map, slot, layers.map_from_uv[row], layers.map_from_uv[row + 1]);
}
