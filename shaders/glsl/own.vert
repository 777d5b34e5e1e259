#version 450
// Triangles, lines and points, where either stage has an own shader.

#define OWN_VERTEX
#include "lib/vertex.glsl"
#include "lib/style.glsl"
#include "lib/strokes.glsl"
#include "lib/own_vertex.glsl"

// The own shaders' further varyings follow it.
layout(location = 7) out vec3 world_position;

void main() {
    gl_Position = styled(LINES) ? place_line() : styled(POINTS) ? place_point() : place_vertex();
    world_position = made_position;
}
