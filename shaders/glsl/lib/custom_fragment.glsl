// Runs a custom fragment shader. Include it after material.glsl.

#include "custom.glsl"

layout(location = 7) in vec3 world_position;

vec3 custom_in_position, custom_in_normal, custom_out_rgb;
vec2 custom_in_uv;
vec4 custom_in_color, custom_in_visibility, custom_in_tangent, custom_out_color;

// Returns its colour, with straight alpha.
vec4 run_custom_shader(vec4 visibility) {
    custom_in_position = world_position;
    custom_in_normal = has(NORMALS) ? safe_normalize(normal) : toward_eye();
    if (has(DOUBLE_SIDED)) custom_in_normal = gl_FrontFacing ? custom_in_normal : -custom_in_normal;
    custom_in_uv = uv0;
    custom_in_color = has(CUSTOM_COLOR)
        ? color
        : material.base_color * (has(MESH_COLORS) ? clamp(color, 0.0, 1.0) : vec4(1.0));
    custom_in_visibility = visibility;
    custom_in_tangent = vec4(safe_normalize(tangent), flat_data.x);

    // The shader writes one or the other.
    custom_out_color = vec4(0.0, 0.0, 0.0, 1.0);
    custom_out_rgb = vec3(0.0);
    custom_main();
    return vec4(custom_out_color.rgb + custom_out_rgb, custom_out_color.a);
}
