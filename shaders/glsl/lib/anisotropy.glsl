// KHR_materials_anisotropy: grooves that stretch the highlight.

struct Anisotropy {
    // The surface is rougher along the first of these.
    vec3 along;
    vec3 across;
    float strength;
};

Anisotropy read_anisotropy(vec3 n) {
    vec2 turn = layers.anisotropy_rotation;
    float strength = layers.anisotropy;
    if (has_slot(MAPS, ANISOTROPY_MAP)) {
        vec3 texel = read_layer_map(anisotropy_map, ANISOTROPY_MAP).rgb;
        turn = mat2(turn, -turn.y, turn.x) * (texel.rg * 2.0 - 1.0);
        strength *= texel.b;
    }
    vec3 across = safe_normalize(cross(n, tangent * turn.x + bitangent() * turn.y));
    return Anisotropy(cross(across, n), across, strength);
}

// As ggx(), with Burley's two roughnesses.
float anisotropic_ggx(Anisotropy grooves, vec3 n, vec3 v, vec3 l, vec3 h, float roughness) {
    float narrow = max(square(roughness), MIN_ALPHA);
    vec3 alpha = vec3(mix(narrow, 1.0, square(grooves.strength)), narrow, 1.0);
    mat3 frame = mat3(grooves.along, grooves.across, n);
    vec3 slope = (h * frame) / alpha;
    float masking = dot(n, l) * length((v * frame) * alpha);
    float shadowing = view_cosine(n, v) * length((l * frame) * alpha);
    return 0.5 / (alpha.x * alpha.y * square(dot(slope, slope)) * (masking + shadowing));
}

// McAuley's bent normal, which makes a single IBL read look stretched.
vec3 bent_normal(Anisotropy grooves, vec3 n, vec3 v, float roughness) {
    vec3 facing = v - grooves.across * dot(grooves.across, v);
    float keep = square(square(1.0 - grooves.strength * (1.0 - roughness)));
    return safe_normalize(mix(facing, n, keep));
}
