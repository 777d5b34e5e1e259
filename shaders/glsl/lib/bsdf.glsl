// The layered material as a BSDF for the path tracer: evaluation, sampling, and the PDF that MIS needs.
// Values and PDFs are both scaled by pi.

const int DIFFUSE = 0;
const int SPECULAR = 1;
const int TRANSMITTED = 2;
const int COAT = 3;

struct Bsdf {
    Surface surface;
    Sheen sheen;
    Coat coat;
    // What the coat and the sheen leave to the layers under them.
    float base_weight;
    // The transmittance, before a solid's internal reflection.
    vec3 transmitted;
    bool is_inside;
    // The index of refraction on the far side, over that on this one.
    float ior;
    // The probability of sampling each lobe.
    vec4 probabilities;
};

// Within a solid, Schlick's curve goes by the angle outside. Where there is none, internal reflection is total.
float inner_reflectance(float cosine, float ior) {
    float outer_cosine = sqrt(saturate(1.0 - (1.0 - square(cosine)) / square(ior)));
    return mix(max3(layers.f0) * layers.specular, 1.0, pow5(1.0 - outer_cosine));
}

// ggx_albedo() is off by up to 2% where it matters, and paths that bounce often would compound that.
// This least-squares bicubic scales the lobe to within 0.9% of it, away from grazing angles.
float albedo_correction(float nv, float roughness) {
    const mat4 TERMS = mat4(
        -0.4287, -1.0093, 2.0956, -0.6348,
        2.5533, 7.2042, -7.8331, -0.6184,
        -4.8611, -12.5694, 1.0186, 7.8935,
        2.7625, 7.8373, 2.8027, -1.3739);
    float t = square(roughness) / (nv + square(roughness));
    return 1.0 + t * dot(vec4(1.0, nv, nv * nv, nv * nv * nv), TERMS * vec4(1.0, t, t * t, t * t * t));
}

Bsdf read_bsdf(vec3 base_color, float min_roughness) {
    Surface surface = read_traced_surface(base_color);
    // Mirror v into the upper hemisphere, as view_cosine() implies.
    surface.v -= surface.n * (2.0 * min(dot(surface.n, surface.v), 0.0));
    float correction = albedo_correction(surface.nv, surface.roughness);
    surface.base.specular = Fresnel(surface.base.specular.f0 * correction, surface.base.specular.f90 * correction);
    surface.roughness = max(surface.roughness, min_roughness);

    Bsdf bsdf;
    bsdf.sheen = read_sheen();
    bsdf.coat = read_coat(surface.v);
    bsdf.coat.roughness = max(bsdf.coat.roughness, min_roughness);
    vec3 sheen = sheen_albedo(bsdf.sheen, surface.nv);
    float coat = coat_albedo(bsdf.coat).x;
    bsdf.base_weight = (1.0 - coat) * (1.0 - max3(sheen));
    bsdf.transmitted = surface.transmitted;
    bsdf.is_inside = SOLID_GLASS && !gl_FrontFacing;
    // With an index of 1, no microfacet could be told from the directions.
    float inverse_ior = min(layers.inverse_ior, 0.99);
    bsdf.ior = bsdf.is_inside ? inverse_ior : 1.0 / inverse_ior;

    float specular = max3(reflected(surface.base.specular, surface.albedo));
    float transmitted = max3(bsdf.transmitted);
    if (SOLID_GLASS) {
        surface.transmitted = vec3(0.0);
        if (bsdf.is_inside) {
            // Internal reflection replaces the external one.
            float entering = max(1.0 - specular, 1e-4);
            float inner = inner_reflectance(surface.nv, bsdf.ior);
            surface.base.specular = Fresnel(vec3(0.0), vec3(0.0));
            surface.base.diffuse *= (1.0 - inner) / entering;
            bsdf.transmitted = min(bsdf.transmitted / entering, 1.0);
            // A rough surface's microfacets may reflect or refract, whatever its normal would do.
            specular = mix(inner, 0.5, saturate(surface.roughness));
            transmitted = max3(bsdf.transmitted) * (1.0 - specular);
        }
    } else if (has(TRANSMISSION)) {
        surface.transmitted *= 1.0 + ggx_albedo(surface.nv, surface.transmitted_roughness).multiple;
    }
    bsdf.surface = surface;

    vec4 weights = vec4(vec3(max3(surface.base.diffuse), specular, transmitted) * bsdf.base_weight, coat);
    // Many of a rough surface's microfacets reflect into the surface, and those samples are lost. Its
    // lobe is nearly diffuse, so it is sampled as that.
    float diffuse_weight = bsdf.is_inside ? 0.0 : weights[SPECULAR] * min(surface.albedo.multiple, 0.9);
    weights[SPECULAR] -= diffuse_weight;
    weights[DIFFUSE] += diffuse_weight + max3(sheen);
    if (has(CLEARCOAT) && dot(bsdf.coat.n, surface.v) <= 0.0) weights[COAT] = 0.0;
    bsdf.probabilities = weights / max(dot(weights, vec4(1.0)), 1e-12);
    return bsdf;
}

// The PDF of reflection in a visible normal (VNDF). It equals the lobe with the light overhead.
float vndf_pdf(float nv, float nh, float roughness) {
    return ggx(nv, 1.0, nh, roughness);
}

// The BTDF of a solid's surface, after Walter et al. (2007), and its PDF.
vec4 refraction(Bsdf bsdf, vec3 l) {
    Surface surface = bsdf.surface;
    vec3 h = safe_normalize(surface.v + l * bsdf.ior);
    if (dot(h, surface.n) < 0.0) h = -h;
    float vh = dot(surface.v, h);
    float lh = dot(l, h);
    if (vh <= 0.0 || lh >= 0.0) return vec4(0.0);
    float facets = 4.0 * vh * vndf_pdf(surface.nv, dot(surface.n, h), surface.roughness);
    float pdf = facets * -lh * square(bsdf.ior / (vh + bsdf.ior * lh));
    float share = bsdf.is_inside ? 1.0 - inner_reflectance(vh, bsdf.ior) : 1.0;
    // Leaving out the shadowing term keeps the energy of multiple scattering.
    return vec4(bsdf.transmitted * (bsdf.base_weight * share), bsdf.probabilities[TRANSMITTED]) * pdf;
}

// The BSDF times the cosine for light from `l`, and the PDF of sample_direction() there.
vec4 evaluate(Bsdf bsdf, vec3 l) {
    Surface surface = bsdf.surface;
    vec4 result = vec4(layered_response(surface, bsdf.sheen, bsdf.coat, l), 0.0);
    vec3 h = safe_normalize(surface.v + l);
    float nl = dot(surface.n, l);
    if (nl > 0.0) {
        float specular = has(ANISOTROPY)
            ? anisotropic_ggx(surface.grooves, surface.n, surface.v, surface.n, h, surface.roughness)
            : vndf_pdf(surface.nv, dot(surface.n, h), surface.roughness);
        result.a = bsdf.probabilities[DIFFUSE] * nl + bsdf.probabilities[SPECULAR] * specular;
        if (SOLID_GLASS) {
            float inner = bsdf.is_inside ? inner_reflectance(dot(surface.v, h), bsdf.ior) : 0.0;
            result.rgb += bsdf.base_weight * inner * specular;
        }
    } else if (SOLID_GLASS) {
        result += refraction(bsdf, l);
    } else if (has(TRANSMISSION)) {
        float nh = dot(surface.n, safe_normalize(surface.v + reflect(l, surface.n)));
        result.a = bsdf.probabilities[TRANSMITTED] * vndf_pdf(surface.nv, nh, surface.transmitted_roughness);
    }
    if (has(CLEARCOAT)) {
        float coat = vndf_pdf(bsdf.coat.nv, dot(bsdf.coat.n, h), bsdf.coat.roughness);
        result.a += dot(bsdf.coat.n, l) > 0.0 ? bsdf.probabilities[COAT] * coat : 0.0;
    }
    return result;
}

// Two tangents and the normal, after Duff et al. (2017).
mat3 orthonormal_basis(vec3 n) {
    float side = n.z < 0.0 ? -1.0 : 1.0;
    float a = -1.0 / (side + n.z);
    float b = n.x * n.y * a;
    return mat3(1.0 + side * n.x * n.x * a, side * b, -side * n.x, b, side + n.y * n.y * a, -n.y, n);
}

// Samples the visible normals (VNDF), by the spherical caps of Dupuy and Benyoub (2023).
vec3 sample_vndf(mat3 frame, vec3 v, vec2 alpha, vec2 turn, float height) {
    vec3 stretched = safe_normalize((v * frame) * vec3(alpha, 1.0));
    float z = (1.0 - height) * (1.0 + stretched.z) - stretched.z;
    vec3 facet = stretched + vec3(turn * sqrt(saturate(1.0 - square(z))), z);
    return frame * safe_normalize(facet * vec3(alpha, 1.0));
}

// Takes two random numbers between 0 and 1. Returns zero if the direction ends up on the wrong side.
vec3 sample_direction(Bsdf bsdf, vec2 random) {
    Surface surface = bsdf.surface;
    int lobe = DIFFUSE;
    vec2 span = vec2(0.0, bsdf.probabilities[DIFFUSE]);
    for (int next = SPECULAR; next <= COAT; next++) {
        if (random.x >= span.x + span.y && bsdf.probabilities[next] > 0.0) {
            lobe = next;
            span = vec2(span.x + span.y, bsdf.probabilities[next]);
        }
    }
    // Stretched over the lobe, the number that chose it stays evenly spread.
    float height = min((random.x - span.x) / max(span.y, 1e-12), 0.9999999);
    vec2 turn = vec2(cos(2.0 * PI * random.y), sin(2.0 * PI * random.y));

    vec3 n = lobe == COAT ? bsdf.coat.n : surface.n;
    float roughness = lobe == COAT ? bsdf.coat.roughness : surface.roughness;
    if (lobe == TRANSMITTED && !SOLID_GLASS) roughness = surface.transmitted_roughness;
    mat3 frame = orthonormal_basis(n);
    vec2 alpha = vec2(max(square(roughness), MIN_ALPHA));
    if (has(ANISOTROPY) && lobe == SPECULAR) {
        frame = mat3(surface.grooves.along, surface.grooves.across, n);
        alpha.x = mix(alpha.x, 1.0, square(surface.grooves.strength));
    }
    // MIN_ALPHA is for punctual lights. It need not blur a mirror's image.
    vec3 h = alpha.x > MIN_ALPHA ? sample_vndf(frame, surface.v, alpha, turn, height) : n;

    vec3 l = reflect(-surface.v, h);
    if (lobe == DIFFUSE) l = frame * vec3(turn * sqrt(height), sqrt(1.0 - height));
    if (lobe == TRANSMITTED) l = SOLID_GLASS ? refract(-surface.v, h, 1.0 / bsdf.ior) : reflect(l, n);
    return (dot(n, l) < 0.0) == (lobe == TRANSMITTED) ? safe_normalize(l) : vec3(0.0);
}
