// Cook-Torrance reflection with the GGX distribution, over a Lambertian base.
// `roughness` is perceptual, and `alpha` is its square. n, v, l and h are the unit normal and the
// view, light and half vectors; `nv` is the cosine between two of them.

// A punctual light has no size, so in a perfect mirror its highlight would have none either.
const float MIN_ALPHA = 0.003;

// Schlick's curve: the reflectance head-on and at grazing incidence.
struct Fresnel {
    vec3 f0;
    vec3 f90;
};

vec3 reflectance(Fresnel fresnel, float grazing) {
    return mix(fresnel.f0, fresnel.f90, grazing);
}

// Normal maps and smooth normals can face away from the eye; mirroring them keeps shading continuous.
float view_cosine(vec3 n, vec3 v) {
    return abs(dot(n, v)) + 1e-5;
}

// A lobe's directional albedo: the DFG term of Karis's split sum.
struct Albedo {
    // What leaves after one bounce when the reflectance is 1.
    float single;
    // What further bounces would add, as a multiple of that.
    float multiple;
    // Schlick's weight, averaged over the lobe.
    float grazing;
};

// Rational fits to the integrals, by least squares. tests/lighting.rs holds them to their errors.
Albedo ggx_albedo(float nv, float roughness) {
    float alpha = square(roughness);
    float tilt = 1.0 - nv;
    float schlick = pow5(tilt);
    float lost = 0.3732 * tilt + alpha * (1.8831 - 2.2904 * nv + alpha * (0.9505 + 9.1819 * nv));
    float multiple = alpha * nv * lost / square(nv + 1.1262 * alpha);
    float grazing = (schlick * nv + alpha * tilt * (0.1280 + 0.4685 * schlick))
        / (nv + alpha * (0.6783 + 10.7687 * alpha));
    return Albedo(1.0 / (1.0 + multiple), multiple, grazing);
}

// Turquin's compensation: light that bounces again keeps the lobe's shape, and is tinted once more.
Fresnel with_multiple_scattering(Fresnel fresnel, Albedo albedo) {
    vec3 gain = 1.0 + fresnel.f0 * albedo.multiple;
    return Fresnel(fresnel.f0 * gain, fresnel.f90 * gain);
}

// The fraction of uniform light that a lobe reflects.
vec3 reflected(Fresnel fresnel, Albedo albedo) {
    return reflectance(fresnel, albedo.grazing) * albedo.single;
}

// The two lobes of glTF's material.
struct Base {
    vec3 diffuse;
    Fresnel specular;
};

// Mixes metal with a dielectric, whose diffuse base gets the light that its surface lets through.
Base mix_base(vec3 base_color, float metallic, Fresnel dielectric, Fresnel metal, Albedo albedo) {
    dielectric = with_multiple_scattering(dielectric, albedo);
    metal = with_multiple_scattering(metal, albedo);
    float diffuse_weight = (1.0 - metallic) * (1.0 - max3(reflected(dielectric, albedo)));
    Fresnel specular = Fresnel(mix(dielectric.f0, metal.f0, metallic), mix(dielectric.f90, metal.f90, metallic));
    return Base(base_color * diffuse_weight, specular);
}

// Pi times the Trowbridge-Reitz distribution and Heitz's height-correlated Smith visibility.
float ggx(float nv, float nl, float nh, float roughness) {
    float alpha2 = square(max(square(roughness), MIN_ALPHA));
    float spread = max(1.0 - square(nh) * (1.0 - alpha2), alpha2);
    float masking = nl * sqrt(alpha2 + square(nv) * (1.0 - alpha2));
    float shadowing = nv * sqrt(alpha2 + square(nl) * (1.0 - alpha2));
    return 0.5 * alpha2 / (square(spread) * (masking + shadowing));
}
