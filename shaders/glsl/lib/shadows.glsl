// Shadow mapping, with cascades and percentage-closer filtering (PCF). Include it after varyings.glsl and lights.glsl.
//
// A light has a coordinate frame and some array layers. Each layer is a window on one face of a cube
// about the light; a directional light has only the first face, and its windows are cascades.

const int MAX_SHADOW_FRAMES = 8;
const int MAX_SHADOW_LAYERS = 6 * MAX_SHADOW_FRAMES;

struct ShadowFrame {
    // The rows of light_from_world. The light shines along +Z.
    vec4 x;
    vec4 y;
    vec4 z;
    // Depth is linear in the distance along the axis, or in its reciprocal for a point or spot light.
    float depth_scale;
    float depth_offset;
    // From the coarsest to the finest.
    int first_layer;
    int end_layer;
};

struct ShadowLayer {
    // From the face to texture coordinates.
    vec2 scale;
    vec2 offset;
    // The width and height of a texel, on the face.
    vec2 texel;
    float face;
};

layout(set = 0, binding = 4) uniform Shadows {
    // In texture coordinates.
    float texel;
    int filter_radius;
    float slope_bias;
    float normal_bias;
    ShadowFrame frames[MAX_SHADOW_FRAMES];
    ShadowLayer layers[MAX_SHADOW_LAYERS];
} shadows;

layout(set = 0, binding = 5) uniform sampler2DArrayShadow shadow_maps;

// Explicit gradients make a read valid where only some pixels take the branch.
#define TAP(at, x, y) textureGradOffset(shadow_maps, at, vec2(0.0), vec2(0.0), ivec2(x, y))

// Reeves, Salesin and Cook's PCF. `at` holds u, v, the layer and the depth.
float pcf(vec4 at) {
    int radius = shadows.filter_radius;
    if (radius == 1) {
        // With constant offsets, the CPU loads these taps' 4x4 texels once.
        float sum = TAP(at, -1, -1) + TAP(at, 0, -1) + TAP(at, 1, -1)
            + TAP(at, -1, 0) + TAP(at, 0, 0) + TAP(at, 1, 0)
            + TAP(at, -1, 1) + TAP(at, 0, 1) + TAP(at, 1, 1);
        return sum / 9.0;
    }
    float sum = 0.0;
    for (int y = -radius; y <= radius; y++) {
        for (int x = -radius; x <= radius; x++) {
            sum += TAP(vec4(at.xy + vec2(x, y) * shadows.texel, at.zw), 0, 0);
        }
    }
    return sum / square(float(2 * radius + 1));
}

// Turns a point and its normal so that the face that the point is seen through lies along +Z.
float rotate_to_cube_face(inout vec3 point, inout vec3 n) {
    vec3 size = abs(point);
    float face = 0.0;
    if (size.x > max(size.y, size.z)) {
        point = point.zyx;
        n = n.zyx;
        face = 2.0;
    } else if (size.y > size.z) {
        point = point.xzy;
        n = n.xzy;
        face = 4.0;
    }
    if (point.z < 0.0) {
        point.z = -point.z;
        n.z = -n.z;
        face += 1.0;
    }
    return face;
}

// The unshadowed fraction of light `i`, which lies toward `l`. Call it only where the light
// would otherwise contribute.
float light_visibility(int i, vec3 l) {
    if (!has(SHADOWED)) return 1.0;
    int index = lighting.lights[i].shadow_frame;
    if (index < 0) return 1.0;

    ShadowFrame frame = shadows.frames[index];
    vec3 point = vec4(position, 1.0) * mat3x4(frame.x, frame.y, frame.z);
    vec3 n = safe_normalize(dot(normal, l) < 0.0 ? -normal : normal) * mat3(frame.x.xyz, frame.y.xyz, frame.z.xyz);
    bool is_perspective = i >= DIRECTIONAL_LIGHTS;
    float face = 0.0;
    vec2 on_face = point.xy;
    if (is_perspective) {
        face = rotate_to_cube_face(point, n);
        on_face = point.xy / point.z;
    }

    // In texels: how far from the point the filter reads.
    float reach = float(shadows.filter_radius + 1);
    float inner = 0.5 - reach * shadows.texel;
    float layer = -1.0;
    ShadowLayer window = ShadowLayer(vec2(0.0), vec2(0.0), vec2(0.0), 0.0);
    for (int next = frame.first_layer; next < frame.end_layer; next++) {
        ShadowLayer candidate = shadows.layers[next];
        vec2 off_centre = abs(on_face * candidate.scale + (candidate.offset - 0.5));
        if (max(off_centre.x, off_centre.y) < (candidate.face == face ? inner : 0.0)) {
            layer = float(next);
            window = candidate;
        }
    }
    // The windows hold every shadow that is in view.
    if (layer < 0.0) return 1.0;

    // Within the filter's reach, a plane through the point rises this far along its normal.
    vec2 texel = is_perspective ? window.texel * point.z : window.texel;
    float rise = reach * dot(abs(n.xy), texel);
    float cosine = abs(is_perspective ? n.z + dot(n.xy, on_face) : n.z);
    // Half a texel more covers rounding and curvature.
    float toward_light = shadows.slope_bias * (rise / max(cosine, 0.05) + 0.5 * max(texel.x, texel.y));
    point += n * (rise * shadows.normal_bias);

    on_face = is_perspective ? point.xy / point.z : point.xy;
    float along = point.z - toward_light;
    float depth = (is_perspective ? 1.0 / max(along, 1e-30) : along) * frame.depth_scale + frame.depth_offset;
    vec2 uv = clamp(on_face * window.scale + window.offset, 0.5 - inner, 0.5 + inner);
    return pcf(vec4(uv, layer, clamp(depth, 0.0, 1.0)));
}
