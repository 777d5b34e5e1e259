#version 450
// Finishes a scene that was drawn with four samples a pixel.

#include "lib/display.glsl"

layout(input_attachment_index = 0, set = 0, binding = 0) uniform subpassInputMS scene;

layout(location = 0) out vec4 result;

// Karis's weight. Without it one bright sample would fill its pixel, and the edge would be jagged.
vec4 compressed(vec4 light) {
    if (ENCODED) return light * (1.0 / (1.0 + max3(light.rgb)));
    return light;
}

void main() {
    vec4 a = subpassLoad(scene, 0);
    vec4 b = subpassLoad(scene, 1);
    vec4 c = subpassLoad(scene, 2);
    vec4 d = subpassLoad(scene, 3);
    vec4 sum = a;
    float alpha = a.a;
    if (any(bvec3(a != b, a != c, a != d))) {
        // The weights go into alpha too, so that dividing by it also normalises them.
        sum = compressed(a) + compressed(b) + compressed(c) + compressed(d);
        alpha = 0.25 * (a.a + b.a + c.a + d.a);
    }
    result = finish(straight(sum), alpha);
}
