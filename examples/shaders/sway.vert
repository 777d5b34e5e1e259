#version 450
// Sends a wave up the scene, as if it stood under water. Materials still shade as usual.

#include "twinframe.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec3 world_position;
layout(location = 1) out vec3 world_normal;

void main() {
    float size = max(frame.scene_max.y - frame.scene_min.y, 1e-9);
    float height = (position.y - frame.scene_min.y) / size;
    float phase = 9.0 * height - 3.0 * frame.time;
    world_position = position + vec3(0.12 * size * height * sin(phase), 0.0, 0.0);

    // A shear of x along y tilts normals the other way.
    float slope = 0.12 * (sin(phase) + 9.0 * height * cos(phase));
    world_normal = normal - vec3(0.0, slope * normal.x, 0.0);
}
