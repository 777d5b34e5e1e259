#version 450
// Exposes and premultiplies an image, such as a ray-traced one, for the display passes.

#include "lib/luminance.glsl"

layout(set = 0, binding = 0) uniform sampler2D picture;

layout(push_constant) uniform InputImage {
    vec2 size;
    float gain;
};

layout(location = 0) out vec4 result;

void main() {
    vec4 pixel = textureLod(picture, gl_FragCoord.xy / size, 0.0);
    result = vec4(mix(pixel.rgb, pixel.rgb * (gain * pixel.a), is_finite(pixel.rgb)), pixel.a);
}
