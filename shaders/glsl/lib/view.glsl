// World space is camera-relative in the shaders: it keeps its axes, but its origin is the eye.

layout(set = 0, binding = 0) uniform View {
    mat4 clip_from_world;
    // Against the direction of view.
    vec3 backward;
    float exposure;
    // In pixels.
    vec2 picture_size;
    float line_width;
    float point_size;
    // In a parallel view. It differs from `backward` if the view is oblique.
    vec3 toward_eye;
    // Of a mirror's image.
    float opacity;
} view;
