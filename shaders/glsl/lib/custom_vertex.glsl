// Runs a custom vertex shader, in true world space. Include it after lines_and_points.glsl.

#include "custom.glsl"

// The translation of world_from_object, not relative to the eye.
layout(location = 14) in vec4 world_origin;

// These members follow twinframe.glsl's `Frame`, in the same buffer.
layout(set = 0, binding = 6) uniform CustomCamera {
    // To the world whose origin is at the camera's eye.
    layout(offset = 208) mat4 world_from_clip;
    // It is not at the origin in a mirror's view.
    vec3 eye;
} camera;

layout(set = 1, binding = 19) uniform CustomBaseColor {
    vec4 base_color;
} custom_material;

const float UNWRITTEN = -3e38;

vec3 custom_in_position, custom_in_normal, custom_in_object_position, custom_out_position, custom_out_normal;
vec2 custom_in_uv, custom_out_uv;
vec4 custom_in_color, custom_out_color, custom_out_clip_position;
int custom_in_index;

// Returns where the shader puts a point of the object, relative to the eye.
vec3 run_custom_shader(vec3 point, int index) {
    custom_in_position = point * mat3(world_x.xyz, world_y.xyz, world_z.xyz) + world_origin.xyz;
    custom_in_normal = world_normal(vertex_normal);
    custom_in_uv = vertex_uv0;
    custom_in_color = custom_material.base_color * (has(MESH_COLORS) ? vertex_color : vec4(1.0));
    custom_in_object_position = point;
    custom_in_index = index;

    custom_out_position = custom_in_position;
    custom_out_normal = custom_in_normal;
    custom_out_uv = custom_in_uv;
    custom_out_color = custom_in_color;
    custom_out_clip_position = vec4(UNWRITTEN);
    custom_main();

    // Adding only the displacement keeps camera-relative precision far from the origin.
    if (custom_out_clip_position.w == UNWRITTEN) {
        return world_from_object(point) + (custom_out_position - custom_in_position);
    }
    // Unprojecting lets shadow and mirror views use the moved vertex.
    vec4 unprojected = camera.world_from_clip * custom_out_clip_position;
    return unprojected.xyz / max(unprojected.w, 1e-6) + camera.eye;
}

// Lines and points count their ends, and not the corners that they are drawn with.
int custom_index() {
    if (styled(LINES)) return gl_VertexIndex / 6 * 2 + (gl_VertexIndex & 1);
    return styled(POINTS) ? gl_VertexIndex >> 2 : gl_VertexIndex;
}

void apply_custom_shader() {
    position = run_custom_shader(vertex_position, custom_index());
    normal = safe_normalize(custom_out_normal);
    uv0 = custom_out_uv;
    if (has(CUSTOM_COLOR)) color = custom_out_color;
}

// It only gives the line its direction on the screen, so this end's other attributes will do.
vec3 custom_other_end() {
    return run_custom_shader(other_end.xyz, custom_index() ^ 1);
}
