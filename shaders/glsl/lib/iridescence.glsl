// KHR_materials_iridescence: interference in a thin film, after Belcour and Barla (2017).

// The eye's response to cos(2 pi path / wavelength), in linear Rec. 709, with `path` in nanometres.
// The colour matching functions are taken as Gaussians in wave number (two for X), whose Fourier
// transforms are damped cosines.
vec3 fringe_color(float path) {
    const vec4 WEIGHT = vec4(0.8466, 1.0002, 1.0011, 0.1539);
    const vec4 WAVE_NUMBER = vec4(1.6810, 1.7953, 2.2084, 2.2399) * (2e-3 * PI);
    const vec4 DAMPING = vec4(4.3278, 9.3046, 6.6121, 4.5282) * (4e-9 * PI * PI);
    const mat3 RGB_FROM_XYZ = mat3(
        3.2404542, -0.9692660, 0.0556434,
        -1.5371385, 1.8760108, -0.2040259,
        -0.4985314, 0.0415560, 1.0572252);
    vec4 lobes = WEIGHT * cos(WAVE_NUMBER * path) * exp(-DAMPING * square(path));
    return RGB_FROM_XYZ * vec3(lobes.x + lobes.w, lobes.yz);
}

// The reflectance of a film `thickness` nanometres thick, on a base whose own is `f0`.
vec3 thin_film(vec3 f0, float nv, float thickness) {
    // A film of no thickness must vanish, so its index fades to that of air.
    float film_ior = mix(1.0, layers.iridescence_ior, smoothstep(0.0, 0.03, thickness));
    float inner_cosine = sqrt(saturate(1.0 - (1.0 - square(nv)) / square(film_ior)));
    vec3 amplitude = sqrt(clamp(f0, 0.0, 0.9999));
    vec3 base_ior = (1.0 + amplitude) / (1.0 - amplitude);

    float top = mix(square((film_ior - 1.0) / (film_ior + 1.0)), 1.0, pow5(1.0 - nv));
    vec3 contrast = (base_ior - film_ior) / (base_ior + film_ior);
    vec3 bottom = mix(contrast * contrast, vec3(1.0), pow5(1.0 - inner_cosine));

    // Airy's sum. Each round trip scales the wave, and flips it where the base is the denser.
    vec3 both = clamp(top * bottom, 1e-5, 0.9999);
    vec3 round_trip = mix(sqrt(both), -sqrt(both), greaterThanEqual(contrast, vec3(0.0)));
    vec3 from_below = square(1.0 - top) * bottom / (1.0 - both);
    vec3 sum = top + from_below;
    vec3 term = 2.0 * (from_below - (1.0 - top));
    float path = 2.0 * film_ior * thickness * inner_cosine;
    for (int order = 1; order <= 2; order++) {
        term *= round_trip;
        sum += term * fringe_color(float(order) * path);
    }
    return clamp(sum, 0.0, 1.0);
}

void add_iridescence(inout Fresnel dielectric, inout Fresnel metal, float metallic, float nv) {
    float amount = layers.iridescence * read_layer_map(iridescence_map, IRIDESCENCE_MAP).r;
    float depth = read_layer_map(iridescence_thickness_map, IRIDESCENCE_THICKNESS_MAP).g;
    float thickness = mix(layers.iridescence_thickness.x, layers.iridescence_thickness.y, depth);
    amount = thickness > 0.0 ? amount : 0.0;
    vec3 film = thin_film(mix(dielectric.f0, metal.f0, metallic), nv, thickness);
    dielectric = Fresnel(mix(dielectric.f0, film, amount), mix(dielectric.f90, film, amount));
    metal = Fresnel(mix(metal.f0, film, amount), mix(metal.f90, film, amount));
}
