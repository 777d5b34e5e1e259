#version 450

#include "lib/vertex.glsl"
#include "lib/style.glsl"
#include "lib/strokes.glsl"

void main() {
    gl_Position = place_point();
}
