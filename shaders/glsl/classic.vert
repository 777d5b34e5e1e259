#version 450
// Triangles, lines and points for classic.frag. Flat and Gouraud shading light them here.

#include "lib/classic_vertex.glsl"
