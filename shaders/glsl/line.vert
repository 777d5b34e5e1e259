#version 450
// Lines, expanded to screen-space hexagons.

#include "lib/vertex.glsl"
#include "lib/style.glsl"
#include "lib/lines_and_points.glsl"

void main() {
    gl_Position = expand_line(transform_vertex(), world_from_object(other_end.xyz));
}
