// Light that covers only part of a pixel.

vec3 straight(vec4 premultiplied) {
    if (premultiplied.a == 1.0) return premultiplied.rgb;
    return premultiplied.rgb * (1.0 / max(premultiplied.a, 1e-12));
}

// Karis's weight. Without it one bright sample would fill its pixel, and the edge would be jagged.
vec4 compressed(vec4 light, bool for_display) {
    if (for_display) return light * (1.0 / (1.0 + max3(light.rgb)));
    return light;
}

// The mean of four premultiplied samples, with straight alpha.
vec4 resolved(vec4 a, vec4 b, vec4 c, vec4 d, bool for_display) {
    vec4 sum = a;
    float alpha = a.a;
    if (any(bvec3(a != b, a != c, a != d))) {
        // The weights go into alpha too, so that dividing by it also normalises them.
        sum = compressed(a, for_display) + compressed(b, for_display) + compressed(c, for_display) + compressed(d, for_display);
        alpha = 0.25 * (a.a + b.a + c.a + d.a);
    }
    return vec4(straight(sum), alpha);
}
