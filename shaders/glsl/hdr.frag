#version 450
// Lays the 8-bit overlay over the scene's light, and encodes both for an HDR swapchain.

// Otherwise the result is scRGB.
layout(constant_id = 0) const bool HDR10 = false;

// scRGB: linear Rec. 709, where 1 is 80 cd/m².
layout(input_attachment_index = 0, set = 0, binding = 0) uniform subpassInput scene;
// Premultiplied sRGB.
layout(input_attachment_index = 1, set = 0, binding = 1) uniform subpassInput overlay;

layout(location = 0) out vec4 result;

const float SCRGB_NITS = 80.0;
// Where ITU-R BT.2408 puts the white of graphics.
const float WHITE_NITS = 203.0;

// By columns, from ITU-R BT.2087.
const mat3 REC2020_FROM_REC709 = mat3(
    0.6274, 0.0691, 0.0164,
    0.3293, 0.9195, 0.0880,
    0.0433, 0.0114, 0.8956);

vec3 linear_from_srgb(vec3 code) {
    vec3 curve = pow((code + 0.055) / 1.055, vec3(2.4));
    return mix(curve, code / 12.92, lessThanEqual(code, vec3(0.04045)));
}

// SMPTE ST 2084.
vec3 pq_from_nits(vec3 nits) {
    vec3 y = pow(clamp(nits / 10000.0, 1e-12, 1.0), vec3(0.1593017578125));
    return pow((0.8359375 + 18.8515625 * y) / (1.0 + 18.6875 * y), vec3(78.84375));
}

void main() {
    vec4 over = subpassLoad(overlay);
    vec3 graphics = linear_from_srgb(over.rgb / max(over.a, 1e-6)) * (WHITE_NITS / SCRGB_NITS);
    vec3 light = mix(subpassLoad(scene).rgb, graphics, over.a);
    result = vec4(HDR10 ? pq_from_nits(REC2020_FROM_REC709 * light * SCRGB_NITS) : light, 1.0);
}
