#version 450
// Triangles.

#include "lib/vertex.glsl"

void main() {
    gl_Position = transform_vertex();
}
