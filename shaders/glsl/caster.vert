#version 450
// A shadow caster: position only.

#include "lib/instance.glsl"
#include "lib/view.glsl"

layout(location = 0) in vec3 vertex_position;

void main() {
    gl_Position = view.clip_from_world * vec4(world_from_object(vertex_position), 1.0);
}
