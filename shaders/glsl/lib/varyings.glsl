// What the vertex stage hands to the fragment stage. VARYING is `out` in one and `in` in the other.

layout(location = 0) VARYING vec3 position;
layout(location = 1) VARYING vec3 normal;
layout(location = 2) VARYING vec3 tangent;
layout(location = 3) VARYING vec2 uv0;
layout(location = 4) VARYING vec2 uv1;
layout(location = 5) VARYING vec4 color;
// The sign of the bitangent, the instance's id, and its scale.
layout(location = 6) flat VARYING vec3 handedness_id_scale;
