#version 450
// Reads a texture at the coordinates in `color`, whose last component is the level.

layout(constant_id = 0) const bool CUBE = false;
layout(constant_id = 1) const bool AT_LEVEL = false;
layout(constant_id = 2) const bool VOLUME = false;

layout(set = 0, binding = 0) uniform sampler2D map;
layout(set = 0, binding = 1) uniform samplerCube cube;
layout(set = 0, binding = 2) uniform sampler3D volume;

layout(location = 0) in vec4 color;

layout(location = 0) out vec4 result;

void main() {
    if (CUBE) {
        result = textureLod(cube, color.xyz, color.w);
    } else if (VOLUME) {
        result = texture(volume, color.xyz);
    } else if (AT_LEVEL) {
        result = textureLod(map, color.xy, color.w);
    } else {
        result = texture(map, color.xy);
    }
}
