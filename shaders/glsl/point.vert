#version 450
// A point as a square of a fixed size on the screen.

#include "lib/vertex.glsl"

void main() {
    gl_Position = widen(place_vertex(), quad_corner() * view.point_size);
}
