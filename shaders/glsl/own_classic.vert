#version 450
// classic.vert, with an own vertex shader.

#define OWN_VERTEX
#include "lib/classic_vertex.glsl"
#include "lib/own_vertex.glsl"
