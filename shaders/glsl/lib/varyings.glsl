// The varyings. VARYING is `out` in the vertex stage and `in` in the fragment stage.

layout(location = 0) VARYING vec3 position;
layout(location = 1) VARYING vec3 normal;
layout(location = 2) VARYING vec3 tangent;
layout(location = 3) VARYING vec2 uv0;
layout(location = 4) VARYING vec2 uv1;
layout(location = 5) VARYING vec4 color;
// The bitangent's sign, the instance's id, its scale, and the provoking vertex's index as a label.
// They share a location because custom shaders use the rest of the 16 that Vulkan guarantees.
layout(location = 6) flat VARYING vec4 flat_data;

// A label is an integer in a float's bits, counted from those of 1.0 so that it is never a denormal.
// Unlike a converted integer, it is exact past 24 bits.
const uint FIRST_LABEL = 0x3f800000u;

float label(uint number) {
    return uintBitsToFloat(FIRST_LABEL + number);
}
