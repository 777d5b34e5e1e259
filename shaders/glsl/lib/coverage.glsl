// Premultiplied alpha, and the MSAA resolve.

vec3 unpremultiply(vec4 premultiplied) {
    if (premultiplied.a == 1.0) return premultiplied.rgb;
    return premultiplied.rgb * (1.0 / max(premultiplied.a, 1e-12));
}

// Karis's weight. Without it one bright sample would fill its pixel, and the edge would be jagged.
vec4 karis_weighted(vec4 light, bool for_display) {
    if (for_display) return light * (1.0 / (1.0 + max3(light.rgb)));
    return light;
}

// The mean of four premultiplied samples, with straight alpha.
vec4 resolve_msaa(vec4 a, vec4 b, vec4 c, vec4 d, bool for_display) {
    vec4 sum = a;
    float alpha = a.a;
    if (any(bvec3(a != b, a != c, a != d))) {
        // The weights go into alpha too, so that dividing by it also normalises them.
        sum = karis_weighted(a, for_display) + karis_weighted(b, for_display)
            + karis_weighted(c, for_display) + karis_weighted(d, for_display);
        alpha = 0.25 * (a.a + b.a + c.a + d.a);
    }
    return vec4(unpremultiply(sum), alpha);
}
