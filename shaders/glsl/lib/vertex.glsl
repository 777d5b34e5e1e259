// The part of the vertex stage that triangles, lines and points share.

#define VARYING out
#include "features.glsl"
#include "math.glsl"
#include "varyings.glsl"
#include "view.glsl"
#include "eye.glsl"

// Later draws of the same triangles test for equal depth.
invariant gl_Position;

layout(location = 0) in vec3 vertex_position;
layout(location = 1) in vec3 vertex_normal;
layout(location = 2) in vec4 vertex_tangent;
layout(location = 3) in vec2 vertex_uv0;
layout(location = 4) in vec2 vertex_uv1;
layout(location = 5) in vec4 vertex_color;

// The rows of world_from_object.
layout(location = 8) in vec4 world_x;
layout(location = 9) in vec4 world_y;
layout(location = 10) in vec4 world_z;
// The rows of the matrix for normals. Their fourth column is the instance's handedness, id and scale.
layout(location = 11) in vec4 normal_x;
layout(location = 12) in vec4 normal_y;
layout(location = 13) in vec4 normal_z;

vec3 world_from_object(vec3 point) {
    return vec4(point, 1.0) * mat3x4(world_x, world_y, world_z);
}

vec3 world_normal(vec3 n) {
    return safe_normalize(n * mat3(normal_x.xyz, normal_y.xyz, normal_z.xyz));
}

#ifdef CUSTOM_VERTEX
// custom_vertex.glsl defines these.
void apply_custom_shader();
vec3 custom_other_end();
#endif

// Sets the varyings, and returns the vertex in clip space.
vec4 transform_vertex() {
    position = world_from_object(vertex_position);
    normal = world_normal(vertex_normal);
    tangent = vec3(0.0);
    flat_data = vec4(normal_x.w, normal_y.w, normal_z.w, label(gl_VertexIndex));
    if (has(TANGENTS)) {
        tangent = safe_normalize(vertex_tangent.xyz * mat3(world_x.xyz, world_y.xyz, world_z.xyz));
        flat_data.x *= vertex_tangent.w;
    }
    uv0 = vertex_uv0;
    uv1 = vertex_uv1;
    color = vertex_color;
#ifdef CUSTOM_VERTEX
    apply_custom_shader();
#endif
    return view.clip_from_world * vec4(position, 1.0);
}
