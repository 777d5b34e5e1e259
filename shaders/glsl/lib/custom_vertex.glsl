// Runs a custom vertex shader, in true world space. Include it after strokes.glsl.

#include "custom.glsl"

// The translation of world_from_object, before the eye was taken from it.
layout(location = 14) in vec4 world_origin;

// These follow what twinframe.glsl declares of the block.
layout(set = 0, binding = 6) uniform Camera {
    // To the world whose origin is at the camera's eye.
    layout(offset = 208) mat4 world_from_clip;
    // It is not at the origin in a mirror's view.
    vec3 eye;
} camera;

layout(set = 1, binding = 19) uniform OwnMaterial {
    vec4 base_color;
} custom_material;

const float UNWRITTEN = -3e38;

vec3 given_position, given_normal, given_object_position, made_position, made_normal;
vec2 given_uv, made_uv;
vec4 given_color, made_color, made_clip_position;
int given_index;

// Returns where the shader puts a point of the object, relative to the eye.
vec3 run_custom_shader(vec3 point, int index) {
    given_position = point * mat3(world_x.xyz, world_y.xyz, world_z.xyz) + world_origin.xyz;
    given_normal = world_normal(vertex_normal);
    given_uv = vertex_uv0;
    given_color = custom_material.base_color * (has(COLORED_MESH) ? vertex_color : vec4(1.0));
    given_object_position = point;
    given_index = index;

    made_position = given_position;
    made_normal = given_normal;
    made_uv = given_uv;
    made_color = given_color;
    made_clip_position = vec4(UNWRITTEN);
    custom_main();

    // Adding only the step keeps a scene that lies far from the origin as exact as it was.
    if (made_clip_position.w == UNWRITTEN) return world_from_object(point) + (made_position - given_position);
    // Going back to the world lets shadows and mirrors follow.
    vec4 unprojected = camera.world_from_clip * made_clip_position;
    return unprojected.xyz / max(unprojected.w, 1e-6) + camera.eye;
}

// Lines and points count their ends, and not the corners that they are drawn with.
int custom_index() {
    if (styled(LINES)) return gl_VertexIndex / 6 * 2 + (gl_VertexIndex & 1);
    return styled(POINTS) ? gl_VertexIndex >> 2 : gl_VertexIndex;
}

void move_vertex() {
    position = run_custom_shader(vertex_position, custom_index());
    normal = unit(made_normal);
    uv0 = made_uv;
    if (has(PAINTED)) color = made_color;
}

// It only gives the line its direction on the screen, so this end's other attributes will do.
vec3 moved_other_end() {
    return run_custom_shader(other_end.xyz, custom_index() ^ 1);
}
