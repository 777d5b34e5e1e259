// Expands lines and points into screen-space polygons. Include it after vertex.glsl and style.glsl.

// A line's other end, and the side of the line that this vertex lies on: -1, 1, or 0 for a tip.
layout(location = 6) in vec4 other_end;

// A face that is seen edge-on is infinitely steep, and would pull what it hides in front of it.
const float MAX_DEPTH_SLOPE = 8.0;

float primitive_width(float of_view) {
    return PRIMITIVE_WIDTH == 0u ? of_view : float(PRIMITIVE_WIDTH) / 256.0;
}

// Moves a point in clip space by half of `pixels`.
vec4 widen(vec4 clip, vec2 pixels) {
    return vec4(clip.xy + pixels / view.picture_size * clip.w, clip.zw);
}

// A square, from four vertices.
vec4 expand_point(vec4 centre) {
    if (styled(UNORIENTED)) normal = faceforward(normal, -toward_eye_from(position), normal);
    vec2 corner = vec2(gl_VertexIndex & 2, (gl_VertexIndex & 1) * 2) - 1.0;
    return widen(centre, corner * primitive_width(view.point_size));
}

// A face's depth slope, or -1 if it is culled.
float depth_slope(vec3 face_normal, vec3 v) {
    float cosine = dot(face_normal, v);
    if (styled(EDGES_OF_BOTH_SIDES)) cosine = abs(cosine);
    float tangent = sqrt(saturate(1.0 - square(cosine))) / max(cosine, 1e-6);
    return cosine > -1e-4 ? min(tangent, MAX_DEPTH_SLOPE) : -1.0;
}

// A slope-scaled depth bias: the z at which an edge lies this many pixels in front of its place.
float biased_depth(vec4 clip, float pixels) {
    vec3 clip_y_from_world = transpose(view.clip_from_world)[1].xyz;
    float pixel_size = 2.0 * clip.w / (view.picture_size.y * length(clip_y_from_world));
    vec4 pulled = clip + view.clip_from_world * vec4(toward_eye_from(position) * (pixel_size * pixels), 0.0);
    // It stops short of the near plane.
    return max(clip.z, clip.w * min(pulled.z / max(pulled.w, 1e-30), 0.9999));
}

// From an end of a line to one of the three vertices there, in widths. `outward` leads off the line.
vec2 line_corner(vec2 outward, float side, float width) {
    // The line sweeps a diamond, and so covers one pixel centre at each step along its major axis:
    // the nearest, as the midpoint rule does. Whole steps keep that exact on any sub-pixel grid.
    if (width <= 1.0) {
        vec2 major = abs(outward.x) >= abs(outward.y) ? vec2(sign(outward.x), 0.0) : vec2(0.0, sign(outward.y));
        return side == 0.0 ? major : vec2(-major.y, major.x) * side;
    }
    // A rectangle with square caps, whose tips fall on its corners.
    return outward + vec2(-outward.y, outward.x) * (side < 0.0 ? -1.0 : 1.0);
}

// A hexagon, from six vertices that alternate between the start and the end.
vec4 expand_line(vec4 here, vec3 other_position) {
    vec4 there = view.clip_from_world * vec4(other_position, 1.0);
    vec3 middle = 0.5 * (position + other_position);

    // Cross-multiplying in place of dividing by w keeps this right when an end is behind the eye.
    vec2 outward = (here.xy * there.w - there.xy * here.w) * view.picture_size;
    float longer = max(abs(outward.x), abs(outward.y));
    bool is_a_dot = longer <= 1e-30 || vertex_position == other_end.xyz;
    outward = is_a_dot ? vec2(float((gl_VertexIndex & 1) * 2 - 1), 0.0) : normalize(outward / longer);

    // Behind the eye the hexagon would twist, so it is cut at the near plane, where z equals w.
    float room_here = here.w - here.z;
    float room_there = there.w - there.z;
    if (!has(ORTHOGRAPHIC) && room_here < 0.0 && room_there > 0.0) {
        float cut = room_here / (room_here - room_there);
        position = mix(position, other_position, cut);
        here = mix(here, there, cut).xyzz;
    }

    float width = primitive_width(view.line_width);
    if (styled(EDGES)) {
        vec3 v = toward_eye_from(middle);
        vec3 other_normal = world_normal(vertex_tangent.xyz);
        float slope = max(depth_slope(normal, v), depth_slope(other_normal, v));
        // The corner of a square cap lies 0.71 widths from the end.
        if (here.w > 0.0) here.z = biased_depth(here, 0.75 * width * (slope + 0.5));
        bool is_silhouette = (dot(normal, v) > 1e-4) != (dot(other_normal, v) > 1e-4);
        bool is_outline = is_silhouette || vertex_tangent.w > 0.0;
        if (slope < 0.0 || (styled(OUTLINES) && !is_outline)) width = 0.0;
    }
    return widen(here, line_corner(outward, other_end.w, width) * width);
}

// For a shader that serves every topology.
vec4 transform_and_expand() {
#ifdef CUSTOM_VERTEX
    // The other end comes first, so that this end's outputs overwrite its.
    vec3 other_position = styled(LINES) ? custom_other_end() : vec3(0.0);
    vec4 clip = transform_vertex();
    if (styled(LINES)) return expand_line(clip, other_position);
#else
    vec4 clip = transform_vertex();
    if (styled(LINES)) return expand_line(clip, world_from_object(other_end.xyz));
#endif
    return styled(POINTS) ? expand_point(clip) : clip;
}
