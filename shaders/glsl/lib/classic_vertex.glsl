// The vertex stage of classic.frag.

#include "vertex.glsl"
#include "style.glsl"
#include "lines_and_points.glsl"
#include "lights.glsl"
#include "classic.glsl"
#include "classic_material.glsl"

// Gouraud lighting of one side of the surface.
void light_side(vec3 point, vec3 n, out vec3 ambient, out vec3 diffuse, out vec3 specular) {
    vec3 v = toward_eye_from(point);
    vec3 along = anisotropy_axis(n, tangent);
    Reflected around = classic_ambient(n, along, v);
    ambient = around.diffuse;
    diffuse = vec3(0.0);
    specular = around.specular;
    for (int i = 0; i < LIGHTS; i++) {
        vec3 l;
        vec3 illuminance = punctual_light(i, point, l);
        Reflected returned = classic_response(gloss(), n, along, v, l);
        diffuse += returned.diffuse * illuminance;
        specular += returned.specular * illuminance;
    }
}

void main() {
    gl_Position = transform_and_expand();
    object_position = vertex_position;

    front_ambient = front_diffuse = front_specular = vec3(0.0);
    back_ambient = back_diffuse = back_specular = vec3(0.0);
    if (styled(LIT_AT_VERTICES)) {
        vec3 point = styled(LIT_AT_CENTRES) ? world_from_object(vertex_tangent.xyz) : position;
        light_side(point, normal, front_ambient, front_diffuse, front_specular);
        if (has(DOUBLE_SIDED)) light_side(point, -normal, back_ambient, back_diffuse, back_specular);
    }
}
