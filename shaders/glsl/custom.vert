#version 450
// Triangles, lines and points, where either stage has a custom shader.

#define OWN_VERTEX
#include "lib/vertex.glsl"
#include "lib/style.glsl"
#include "lib/strokes.glsl"
#include "lib/custom_vertex.glsl"

// The custom shaders' further varyings follow it.
layout(location = 7) out vec3 world_position;

void main() {
    gl_Position = styled(LINES) ? place_line() : styled(POINTS) ? place_point() : place_vertex();
    world_position = made_position;
}
