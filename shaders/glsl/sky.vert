#version 450
// A triangle that covers the picture at the far plane, with the direction that each pixel looks in.

layout(push_constant) uniform SkyRays {
    vec3 right;
    vec3 down;
    vec3 forward;
} rays;

layout(location = 0) in vec2 corner;

layout(location = 0) out vec3 direction;

void main() {
    direction = rays.forward + rays.right * corner.x + rays.down * corner.y;
    gl_Position = vec4(corner, 0.0, 1.0);
}
