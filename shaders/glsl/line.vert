#version 450
// A line as a rectangle of a fixed width on the screen, with square caps.

#include "lib/vertex.glsl"

layout(location = 6) in vec3 other_end;

void main() {
    vec4 here = place_vertex();
    vec3 other_position = world_from_object(other_end);
    vec4 there = view.clip_from_world * vec4(other_position, 1.0);
    vec2 corner = quad_corner();

    // Cross-multiplying in place of dividing by w keeps this right when an end is behind the eye.
    vec2 along = (here.xy * there.w - there.xy * here.w) * view.picture_size * corner.x;
    float longer = max(abs(along.x), abs(along.y));
    along = longer > 1e-30 ? normalize(along / longer) : vec2(1.0, 0.0);

    // Behind the eye the rectangle would twist, so it is cut at the near plane, where z equals w.
    if (!has(ORTHOGRAPHIC) && here.w < here.z && there.w > there.z) {
        float cut = (here.z - here.w) / (there.w - here.w);
        position = mix(position, other_position, cut);
        here = vec4(mix(here.xy, there.xy, cut), here.zz);
    }

    vec2 across = vec2(-along.y, along.x);
    gl_Position = widen(here, (along * corner.x + across * corner.y) * view.line_width);
}
