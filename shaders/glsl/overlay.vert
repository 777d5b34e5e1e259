#version 450
// Flat triangles whose corners are given in pixels.

layout(push_constant) uniform Overlay {
    // Left, top, right and bottom, in pixels.
    vec4 clip;
    vec2 picture_size;
} overlay;

layout(location = 0) in vec2 corner;
layout(location = 1) in vec2 corner_uv;
layout(location = 2) in vec4 corner_color;

layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 color;
// How far inside each edge of the clip rectangle.
layout(location = 2) out vec4 margins;

void main() {
    gl_Position = vec4(corner / overlay.picture_size * 2.0 - 1.0, 0.0, 1.0);
    uv = corner_uv;
    color = corner_color;
    margins = vec4(corner - overlay.clip.xy, overlay.clip.zw - corner);
}
