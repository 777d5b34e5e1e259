// KHR_materials_sheen: the glow of fibres that stand up from cloth.

struct Sheen {
    vec3 color;
    float roughness;
};

Sheen read_sheen() {
    vec3 color = layers.sheen_color * read_layer_map(sheen_color_map, SHEEN_COLOR_MAP).rgb;
    float roughness = layers.sheen_roughness * read_layer_map(sheen_roughness_map, SHEEN_ROUGHNESS_MAP).a;
    // Any smoother, and the lobe is a rim too thin to see.
    return Sheen(color, max(roughness, 0.2));
}

// Pi times Estevez and Kulla's "Charlie" distribution and Ashikhmin's visibility.
float charlie(float nv, float nl, float nh, float roughness) {
    float power = 1.0 / square(roughness);
    float sine2 = max(1.0 - square(nh), 1e-6);
    return (2.0 + power) * pow(sine2, 0.5 * power) / (8.0 * (nl + nv - nl * nv));
}

// A fit to that lobe's integral over the hemisphere. tests/lighting.rs holds it to its error.
float charlie_albedo(float nv, float roughness) {
    float falloff = pow(1.0 - 0.6416 * square(nv), 0.4144 / square(roughness));
    return min(1.0, falloff * (0.1431 + 0.1762 * roughness) / (nv + 0.5806 * roughness - 0.0344));
}
