// An instance, for vertex shaders that need no normals.

// The rows of world_from_object.
layout(location = 8) in vec4 world_x;
layout(location = 9) in vec4 world_y;
layout(location = 10) in vec4 world_z;

vec3 world_from_object(vec3 point) {
    return vec4(point, 1.0) * mat3x4(world_x, world_y, world_z);
}
