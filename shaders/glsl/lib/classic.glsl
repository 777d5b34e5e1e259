// The lighting models that came before physically based ones. n, v, l and h are the unit normal and
// the view, light and half vectors. Include it after math.glsl and style.glsl.

// The highlight of a material.
struct Gloss {
    vec3 color;
    float bands;
    // Along the tangent, and across it.
    vec2 exponents;
};

// Light that leaves a surface. The diffuse part has yet to be multiplied by the base colour.
struct Reflected {
    vec3 diffuse;
    vec3 specular;
};

float lobe(float cosine, float exponent) {
    return pow(clamp(cosine, 1e-20, 1.0), exponent);
}

// Ashikhmin and Shirley, "An Anisotropic Phong BRDF Model" (2000), times pi and the light's cosine.
Reflected ashikhmin_shirley(Gloss gloss, vec3 n, vec3 tangent, vec3 v, vec3 l) {
    vec3 h = safe_normalize(v + l);
    float nl = saturate(dot(n, l));
    float nv = saturate(dot(n, v));
    float hl = max(dot(h, l), 1e-4);

    // The squared cosine of h's azimuth. At the peak it is 0 over 0, and has no effect.
    vec3 along_surface = safe_normalize(h - n * dot(n, h));
    float along = saturate(square(dot(along_surface, tangent)));
    float peak = sqrt((gloss.exponents.x + 1.0) * (gloss.exponents.y + 1.0)) / 8.0;
    float spread = lobe(dot(n, h), mix(gloss.exponents.y, gloss.exponents.x, along));
    vec3 fresnel = mix(gloss.color, vec3(1.0), pow5(1.0 - hl));
    vec3 specular = fresnel * (peak * spread / (hl * max(max(nl, nv), 1e-4)));

    float entering = (1.0 - pow5(1.0 - 0.5 * nl)) * (1.0 - pow5(1.0 - 0.5 * nv));
    return Reflected((1.0 - gloss.color) * (28.0 / 23.0 * entering * nl), specular * nl);
}

// The BRDF times the cosine for light from `l`, scaled by pi. The tangent is a
// unit vector at right angles to the normal.
Reflected classic_response(Gloss gloss, vec3 n, vec3 tangent, vec3 v, vec3 l) {
    if (is_model(ASHIKHMIN)) return ashikhmin_shirley(gloss, n, tangent, v, l);

    float nl = dot(n, l);
    float diffuse = max(nl, 0.0);
    float shine = 0.0;
    if (!is_model(LAMBERT)) {
        float cosine = is_model(PHONG) ? dot(reflect(-l, n), v) : dot(n, safe_normalize(v + l));
        shine = nl > 0.0 ? lobe(cosine, gloss.exponents.x) : 0.0;
    }
    if (is_model(TOON)) {
        // Rounding must not decide the band of a face that lies exactly on a boundary.
        diffuse = max(ceil(diffuse * gloss.bands - 1e-3), 0.0) / gloss.bands;
        shine = step(0.5, shine);
    }
    return Reflected(vec3(diffuse), gloss.color * shine);
}

// The direction of Ashikhmin and Shirley's first exponent. Without tangents it circles the Y axis.
vec3 anisotropy_axis(vec3 n, vec3 tangent) {
    vec3 along = has(TANGENTS) ? tangent : vec3(n.z + 1e-4, 0.0, -n.x);
    return safe_normalize(along - n * dot(n, along));
}
