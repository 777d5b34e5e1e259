#version 450
// Triangles, lines and points, where either stage has a custom shader.

#define CUSTOM_VERTEX
#include "lib/vertex.glsl"
#include "lib/style.glsl"
#include "lib/lines_and_points.glsl"
#include "lib/custom_vertex.glsl"

// The custom shaders' extra varyings take the locations after this one.
layout(location = 7) out vec3 world_position;

void main() {
    gl_Position = transform_and_expand();
    world_position = custom_out_position;
}
