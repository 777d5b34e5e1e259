#version 450
// The part of the ground that can be in shadow.

#include "lib/view.glsl"
#include "lib/ground.glsl"

// Each coordinate is 0 or 1.
layout(location = 0) in vec2 corner;

layout(location = 0) out vec3 position;

void main() {
    vec2 plan = mix(ground.low_corner, ground.high_corner, corner);
    position = vec3(plan.x, ground.centre.y, plan.y);
    vec4 clip = view.clip_from_world * vec4(position, 1.0);
    gl_Position = vec4(clip.xy, ground.clip_z, clip.w);
}
