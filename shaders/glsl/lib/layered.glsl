// The layers of glTF's extended material: their parameters at a point, and their BRDFs.

struct Surface {
    vec3 n;
    vec3 v;
    float nv;
    float roughness;
    Albedo albedo;
    Base base;
    Anisotropy grooves;
    // The transmittance, and the refracted path through the volume.
    vec3 transmitted;
    vec3 path;
    float transmitted_roughness;
};

struct Coat {
    vec3 n;
    float nv;
    float roughness;
    Albedo albedo;
    Fresnel fresnel;
};

Surface read_surface(vec3 base_color) {
    Surface surface;
    surface.n = read_normal();
    surface.v = toward_eye();
    surface.nv = view_cosine(surface.n, surface.v);

    vec4 texel = read_core_map(metallic_roughness_map, METALLIC_ROUGHNESS_MAP);
    float metallic;
    Fresnel dielectric;
    if (has(SPECULAR_GLOSSINESS)) {
        metallic = 0.0;
        surface.roughness = 1.0 - layers.glossiness * texel.a;
        dielectric = Fresnel(layers.f0 * texel.rgb, vec3(1.0));
    } else {
        metallic = material.metallic * texel.b;
        surface.roughness = material.roughness * texel.g;
        float specular = layers.specular * read_layer_map(specular_map, SPECULAR_MAP).a;
        vec3 f0 = min(layers.f0 * read_layer_map(specular_color_map, SPECULAR_COLOR_MAP).rgb, 1.0);
        dielectric = Fresnel(f0 * specular, vec3(specular));
    }
    Fresnel metal = Fresnel(base_color, vec3(1.0));
    if (has(IRIDESCENCE)) add_iridescence(dielectric, metal, metallic, surface.nv);
    surface.albedo = ggx_albedo(surface.nv, surface.roughness);
    surface.base = mix_base(base_color, metallic, dielectric, metal, surface.albedo);

    surface.grooves = Anisotropy(vec3(0.0), vec3(0.0), 0.0);
    if (has(ANISOTROPY)) surface.grooves = read_anisotropy(surface.n);

    surface.transmitted = vec3(0.0);
    surface.path = path_through_volume(surface.n, surface.v);
    surface.transmitted_roughness = surface.roughness * layers.refraction_blur;
    if (has(TRANSMISSION)) {
        float transmission = layers.transmission * read_layer_map(transmission_map, TRANSMISSION_MAP).r;
        surface.transmitted = surface.base.diffuse * transmission * transmittance(surface.path);
        surface.base.diffuse *= 1.0 - transmission;
    }
    return surface;
}

Coat read_coat(vec3 v) {
    float amount = layers.clearcoat * read_layer_map(clearcoat_map, CLEARCOAT_MAP).r;
    vec3 texel = read_layer_map(clearcoat_normal_map, CLEARCOAT_NORMAL_MAP).xyz;
    Coat coat;
    coat.n = shading_normal(CLEARCOAT_NORMAL_MAP, texel, layers.clearcoat_normal_scale);
    coat.nv = view_cosine(coat.n, v);
    coat.roughness = layers.clearcoat_roughness * read_layer_map(clearcoat_roughness_map, CLEARCOAT_ROUGHNESS_MAP).g;
    coat.albedo = ggx_albedo(coat.nv, coat.roughness);
    coat.fresnel = Fresnel(vec3(0.04 * amount), vec3(amount));
    return coat;
}

// The base's BSDF times the cosine, scaled by pi.
vec3 base_response(Surface surface, vec3 l, vec3 h, float grazing) {
    float nl = dot(surface.n, l);
    if (nl > 0.0) {
        float lobe = has(ANISOTROPY)
            ? anisotropic_ggx(surface.grooves, surface.n, surface.v, l, h, surface.roughness)
            : ggx(surface.nv, nl, dot(surface.n, h), surface.roughness);
        return (surface.base.diffuse + reflectance(surface.base.specular, grazing) * lobe) * nl;
    }
    if (!has(TRANSMISSION)) return vec3(0.0);
    // A light behind the surface shows through it as its mirror image would show in it.
    float nh = dot(surface.n, safe_normalize(surface.v + reflect(l, surface.n)));
    return surface.transmitted * (ggx(surface.nv, -nl, nh, surface.transmitted_roughness) * -nl);
}

// Each layer passes on what it does not reflect.
vec3 coat_albedo(Coat coat) {
    return has(CLEARCOAT) ? reflected(coat.fresnel, coat.albedo) : vec3(0.0);
}

vec3 sheen_albedo(Sheen sheen, float nv) {
    return has(SHEEN) ? sheen.color * charlie_albedo(nv, sheen.roughness) : vec3(0.0);
}

// The BSDF of all layers times the cosine, scaled by pi.
vec3 layered_response(Surface surface, Sheen sheen, Coat coat, vec3 l) {
    vec3 h = safe_normalize(surface.v + l);
    float grazing = pow5(1.0 - dot(surface.v, h));
    vec3 light = base_response(surface, l, h, grazing);
    if (has(SHEEN)) {
        float nl = saturate(dot(surface.n, l));
        float lobe = charlie(surface.nv, nl, dot(surface.n, h), sheen.roughness);
        light = light * (1.0 - max3(sheen_albedo(sheen, surface.nv))) + sheen.color * (lobe * nl);
    }
    if (has(CLEARCOAT)) {
        float nl = saturate(dot(coat.n, l));
        float lobe = ggx(coat.nv, nl, dot(coat.n, h), coat.roughness);
        light = light * (1.0 - coat_albedo(coat).x) + reflectance(coat.fresnel, grazing) * (lobe * nl);
    }
    return light;
}
