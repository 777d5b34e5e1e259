// Runs a custom fragment shader. Include it after material.glsl.

#include "custom.glsl"

layout(location = 7) in vec3 world_position;

vec3 given_position, given_normal, made_rgb;
vec2 given_uv;
vec4 given_color, given_visibility, given_tangent, made_color;

// Returns its colour, with straight alpha.
vec4 run_custom_shader(vec4 visibility) {
    given_position = world_position;
    given_normal = has(NORMALS) ? unit(normal) : toward_eye();
    if (has(DOUBLE_SIDED)) given_normal = gl_FrontFacing ? given_normal : -given_normal;
    given_uv = uv0;
    given_color = has(PAINTED) ? color : material.base_color * (has(COLORED_MESH) ? clamp(color, 0.0, 1.0) : vec4(1.0));
    given_visibility = visibility;
    given_tangent = vec4(unit(tangent), handedness_id_scale.x);

    // The shader writes one or the other.
    made_color = vec4(0.0, 0.0, 0.0, 1.0);
    made_rgb = vec3(0.0);
    custom_main();
    return vec4(made_color.rgb + made_rgb, made_color.a);
}
