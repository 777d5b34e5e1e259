// Include it after features.glsl, math.glsl and view.glsl.

// The unit vector from a point toward the eye.
vec3 toward_eye_from(vec3 point) {
    if (has(ORTHOGRAPHIC)) return view.toward_eye;
    return -safe_normalize(point);
}
