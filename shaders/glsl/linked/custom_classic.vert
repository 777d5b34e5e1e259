#version 450
// classic.vert, with a custom vertex shader.

#define CUSTOM_VERTEX
#include "lib/classic_vertex.glsl"
#include "lib/custom_vertex.glsl"
