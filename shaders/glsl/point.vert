#version 450
// Points, expanded to screen-space squares.

#include "lib/vertex.glsl"
#include "lib/style.glsl"
#include "lib/lines_and_points.glsl"

void main() {
    gl_Position = expand_point(transform_vertex());
}
