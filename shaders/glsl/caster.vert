#version 450
// A shadow's caster: nothing but its place.

#include "lib/placement.glsl"
#include "lib/view.glsl"

layout(location = 0) in vec3 vertex_position;

void main() {
    gl_Position = view.clip_from_world * vec4(placed(vertex_position), 1.0);
}
