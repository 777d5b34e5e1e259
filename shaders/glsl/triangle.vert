#version 450

#include "lib/vertex.glsl"

void main() {
    gl_Position = transform_vertex();
}
