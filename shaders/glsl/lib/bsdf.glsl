// The layered material as a path tracer needs it: besides its response to a direction, a way to
// draw directions, and their density. Responses and densities are both pi times their true values.

const int DIFFUSE = 0;
const int SPECULAR = 1;
const int THROUGH = 2;
const int COAT = 3;

struct Bsdf {
    Surface surface;
    Sheen sheen;
    Coat coat;
    // What the coat and the sheen leave to the layers under them.
    float under_layers;
    // The share of light from the other side that comes through, short of a solid's reflection from within.
    vec3 through;
    bool is_within;
    // The index of refraction on the far side, over that on this one.
    float ior;
    // Of drawing from each lobe.
    vec4 chances;
};

// Within a solid, Schlick's curve goes by the angle outside. Where there is none, reflection is total.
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

Bsdf read_bsdf(vec3 base_color, float least_roughness) {
    Surface surface = read_traced_surface(base_color);
    // The mirror image that view_cosine() stands for.
    surface.v -= surface.n * (2.0 * min(dot(surface.n, surface.v), 0.0));
    float correction = albedo_correction(surface.nv, surface.roughness);
    surface.base.specular = Fresnel(surface.base.specular.f0 * correction, surface.base.specular.f90 * correction);
    surface.roughness = max(surface.roughness, least_roughness);

    Bsdf bsdf;
    bsdf.sheen = read_sheen();
    bsdf.coat = read_coat(surface.v);
    bsdf.coat.roughness = max(bsdf.coat.roughness, least_roughness);
    vec3 sheen = sheen_share(bsdf.sheen, surface.nv);
    float coat = coat_share(bsdf.coat).x;
    bsdf.under_layers = (1.0 - coat) * (1.0 - max3(sheen));
    bsdf.through = surface.transmitted;
    bsdf.is_within = SOLID_GLASS && !gl_FrontFacing;
    // With an index of 1, no microfacet could be told from the directions.
    float inverse_ior = min(layers.inverse_ior, 0.99);
    bsdf.ior = bsdf.is_within ? inverse_ior : 1.0 / inverse_ior;

    float specular = max3(reflected(surface.base.specular, surface.albedo));
    float through = max3(bsdf.through);
    if (SOLID_GLASS) {
        surface.transmitted = vec3(0.0);
        if (bsdf.is_within) {
            // The reflection from outside gives way to that from within.
            float entering = max(1.0 - specular, 1e-4);
            float inner = inner_reflectance(surface.nv, bsdf.ior);
            surface.base.specular = Fresnel(vec3(0.0), vec3(0.0));
            surface.base.diffuse *= (1.0 - inner) / entering;
            bsdf.through = min(bsdf.through / entering, 1.0);
            // The facets of a rough surface may do either, whatever its normal would.
            specular = mix(inner, 0.5, saturate(surface.roughness));
            through = max3(bsdf.through) * (1.0 - specular);
        }
    } else if (has(TRANSMISSION)) {
        surface.transmitted *= 1.0 + ggx_albedo(surface.nv, surface.transmitted_roughness).multiple;
    }
    bsdf.surface = surface;

    vec4 shares = vec4(vec3(max3(surface.base.diffuse), specular, through) * bsdf.under_layers, coat);
    // Many of a rough surface's facets mirror into the surface, and those draws are lost. Its lobe
    // is nearly matte, so it is drawn as that.
    float matte = bsdf.is_within ? 0.0 : shares[SPECULAR] * min(surface.albedo.multiple, 0.9);
    shares[SPECULAR] -= matte;
    shares[DIFFUSE] += matte + max3(sheen);
    if (has(CLEARCOAT) && dot(bsdf.coat.n, surface.v) <= 0.0) shares[COAT] = 0.0;
    bsdf.chances = shares / max(dot(shares, vec4(1.0)), 1e-12);
    return bsdf;
}

// Of directions mirrored in the visible facets. That is the lobe itself, with the light overhead.
float mirrored_density(float nv, float nh, float roughness) {
    return ggx(nv, 1.0, nh, roughness);
}

// The response to a direction below a solid's surface, after Walter et al. (2007), and its density.
vec4 refraction(Bsdf bsdf, vec3 l) {
    Surface surface = bsdf.surface;
    vec3 h = unit(surface.v + l * bsdf.ior);
    if (dot(h, surface.n) < 0.0) h = -h;
    float vh = dot(surface.v, h);
    float lh = dot(l, h);
    if (vh <= 0.0 || lh >= 0.0) return vec4(0.0);
    float facets = 4.0 * vh * mirrored_density(surface.nv, dot(surface.n, h), surface.roughness);
    float density = facets * -lh * square(bsdf.ior / (vh + bsdf.ior * lh));
    float share = bsdf.is_within ? 1.0 - inner_reflectance(vh, bsdf.ior) : 1.0;
    // With no term for shadowing, what other facets would catch and pass on is kept.
    return vec4(bsdf.through * (bsdf.under_layers * share), bsdf.chances[THROUGH]) * density;
}

// The response to light from `l`, and the density with which draw_direction() gives that.
vec4 evaluate(Bsdf bsdf, vec3 l) {
    Surface surface = bsdf.surface;
    vec4 result = vec4(layered_response(surface, bsdf.sheen, bsdf.coat, l), 0.0);
    vec3 h = unit(surface.v + l);
    float nl = dot(surface.n, l);
    if (nl > 0.0) {
        float specular = has(ANISOTROPY)
            ? anisotropic_ggx(surface.grooves, surface.n, surface.v, surface.n, h, surface.roughness)
            : mirrored_density(surface.nv, dot(surface.n, h), surface.roughness);
        result.a = bsdf.chances[DIFFUSE] * nl + bsdf.chances[SPECULAR] * specular;
        if (SOLID_GLASS) {
            float inner = bsdf.is_within ? inner_reflectance(dot(surface.v, h), bsdf.ior) : 0.0;
            result.rgb += bsdf.under_layers * inner * specular;
        }
    } else if (SOLID_GLASS) {
        result += refraction(bsdf, l);
    } else if (has(TRANSMISSION)) {
        float nh = dot(surface.n, unit(surface.v + reflect(l, surface.n)));
        result.a = bsdf.chances[THROUGH] * mirrored_density(surface.nv, nh, surface.transmitted_roughness);
    }
    if (has(CLEARCOAT)) {
        float coat = mirrored_density(bsdf.coat.nv, dot(bsdf.coat.n, h), bsdf.coat.roughness);
        result.a += dot(bsdf.coat.n, l) > 0.0 ? bsdf.chances[COAT] * coat : 0.0;
    }
    return result;
}

// Two tangents and the normal, after Duff et al. (2017).
mat3 frame_around(vec3 n) {
    float side = n.z < 0.0 ? -1.0 : 1.0;
    float a = -1.0 / (side + n.z);
    float b = n.x * n.y * a;
    return mat3(1.0 + side * n.x * n.x * a, side * b, -side * n.x, b, side + n.y * n.y * a, -n.y, n);
}

// A facet, as likely as it is large in the view: by the spherical caps of Dupuy and Benyoub (2023).
vec3 visible_facet(mat3 frame, vec3 v, vec2 alpha, vec2 turn, float height) {
    vec3 stretched = unit((v * frame) * vec3(alpha, 1.0));
    float z = (1.0 - height) * (1.0 + stretched.z) - stretched.z;
    vec3 facet = stretched + vec3(turn * sqrt(saturate(1.0 - square(z))), z);
    return frame * unit(facet * vec3(alpha, 1.0));
}

// From two numbers between 0 and 1. It is zero if the direction ends up on the wrong side.
vec3 draw_direction(Bsdf bsdf, vec2 random) {
    Surface surface = bsdf.surface;
    int lobe = DIFFUSE;
    vec2 span = vec2(0.0, bsdf.chances[DIFFUSE]);
    for (int next = SPECULAR; next <= COAT; next++) {
        if (random.x >= span.x + span.y && bsdf.chances[next] > 0.0) {
            lobe = next;
            span = vec2(span.x + span.y, bsdf.chances[next]);
        }
    }
    // Stretched over the lobe, the number that chose it stays evenly spread.
    float height = min((random.x - span.x) / max(span.y, 1e-12), 0.9999999);
    vec2 turn = vec2(cos(2.0 * PI * random.y), sin(2.0 * PI * random.y));

    vec3 n = lobe == COAT ? bsdf.coat.n : surface.n;
    float roughness = lobe == COAT ? bsdf.coat.roughness : surface.roughness;
    if (lobe == THROUGH && !SOLID_GLASS) roughness = surface.transmitted_roughness;
    mat3 frame = frame_around(n);
    vec2 alpha = vec2(max(square(roughness), MIN_ALPHA));
    if (has(ANISOTROPY) && lobe == SPECULAR) {
        frame = mat3(surface.grooves.along, surface.grooves.across, n);
        alpha.x = mix(alpha.x, 1.0, square(surface.grooves.strength));
    }
    // MIN_ALPHA is for punctual lights. It need not blur a mirror's image.
    vec3 h = alpha.x > MIN_ALPHA ? visible_facet(frame, surface.v, alpha, turn, height) : n;

    vec3 l = reflect(-surface.v, h);
    if (lobe == DIFFUSE) l = frame * vec3(turn * sqrt(height), sqrt(1.0 - height));
    if (lobe == THROUGH) l = SOLID_GLASS ? refract(-surface.v, h, 1.0 / bsdf.ior) : reflect(l, n);
    return (dot(n, l) < 0.0) == (lobe == THROUGH) ? unit(l) : vec3(0.0);
}
