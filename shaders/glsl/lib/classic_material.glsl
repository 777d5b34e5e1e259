// The material block and varyings of classic.vert and classic.frag. Include it after lights.glsl and classic.glsl.

layout(set = 1, binding = 6) uniform ClassicMaterial {
    vec3 highlight;
    float bands;
    vec2 shininess;
    // A scene with no lights takes a key light from its environment, so that highlights and toon bands show.
    vec3 toward_key;
    vec3 key_light;
    vec3 light_map_intensity;
    vec3 reflectance;
    vec3 light_map_from_uv[2];
    vec4 ramp_from_point;
    vec4 solid_from_point[3];
} classic;

layout(location = 7) VARYING vec3 object_position;
// What Gouraud shading interpolates, for the front and then for the back.
layout(location = 8) VARYING vec3 front_ambient;
layout(location = 9) VARYING vec3 front_diffuse;
layout(location = 10) VARYING vec3 front_specular;
layout(location = 11) VARYING vec3 back_ambient;
layout(location = 12) VARYING vec3 back_diffuse;
layout(location = 13) VARYING vec3 back_specular;

Gloss gloss() {
    return Gloss(classic.highlight, classic.bands, classic.shininess);
}

// What a classic model returns of the environment and the ambient light.
Reflected classic_ambient(vec3 n, vec3 tangent, vec3 v) {
    Reflected key = classic_response(gloss(), n, tangent, v, classic.toward_key);
    vec3 diffuse = ibl_diffuse(n);
    if (is_model(TOON)) {
        // The mean over all normals, less what the key light accounts for.
        vec3 even = lighting.irradiance[0] + lighting.irradiance[8] / 3.0 - classic.key_light / 4.0;
        diffuse = max(even, 0.0) + key.diffuse * classic.key_light;
    }
    return Reflected(diffuse, key.specular * classic.key_light);
}
