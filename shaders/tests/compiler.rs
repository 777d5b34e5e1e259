//! What the compiler finds out about shaders, and what it refuses. The back ends' tests run its kernels.

use twinframe_compiler::{Demand, Error, Slice, lower};
use twinframe_shaders::ShaderId;
use twinframe_shaders::glsl::features::{MASK, NORMALS};
use twinframe_shaders::glsl::material::{BASE_COLOR_MAP, NORMAL_MAP};
use twinframe_shaders::glsl::{display_frag, surface_frag};

const BASE_COLOR_AND_NORMAL_MAPS: u32 = 1 << BASE_COLOR_MAP | 1 << NORMAL_MAP;

fn surface(slice: Slice, features: u32, maps: u32, transformed_maps: u32) -> Demand {
    let constants =
        surface_frag::Constants { features, maps, transformed_maps, ..Default::default() };
    ShaderId::SurfaceFrag.program().demand(slice, &constants.words())
}

/// For each group that is read, its channels as `name.channel`.
fn reads(demand: &Demand) -> Vec<Vec<String>> {
    let resources = &ShaderId::SurfaceFrag.interface().resources;
    let name = |resource: usize, channel: usize| {
        format!("{}.{}", resources[resource].name, &"rgba"[channel..=channel])
    };
    let groups = demand.groups.iter().filter(|group| !group.is_empty());
    groups
        .map(|group| group.iter().map(|read| name(read.resource, read.channel)).collect())
        .collect()
}

#[test]
fn maps_at_the_same_coordinates_are_one_group_without_unused_channels() {
    let together = reads(&surface(Slice::Outputs, NORMALS | MASK, BASE_COLOR_AND_NORMAL_MAPS, 0));
    let [base, normal, environment] = ["base_color_map", "normal_map", "environment"]
        .map(|map| ["r", "g", "b"].map(|channel| format!("{map}.{channel}")).to_vec());
    assert_eq!(together, [[base.clone(), normal.clone()].concat(), environment.clone()]);

    let apart =
        reads(&surface(Slice::Outputs, NORMALS, BASE_COLOR_AND_NORMAL_MAPS, 1 << NORMAL_MAP));
    assert_eq!(apart, [base, normal, environment]);
}

#[test]
fn the_discard_slice_needs_only_alpha_and_its_coordinates() {
    let masked = surface(Slice::Discard, NORMALS | MASK, BASE_COLOR_AND_NORMAL_MAPS, 0);
    assert_eq!(reads(&masked), [["base_color_map.a"]]);
    assert_eq!((masked.attributes.len(), masked.is_zero), (2, false));
    assert!(surface(Slice::Discard, NORMALS, BASE_COLOR_AND_NORMAL_MAPS, 0).is_zero);
}

#[test]
fn the_display_pass_does_not_depend_on_where_it_runs() {
    let constants = display_frag::Constants::default().words();
    for shader in [ShaderId::DisplayFrag, ShaderId::DisplayMsaaFrag] {
        assert!(!shader.program().demand(Slice::Outputs, &constants).depends_on_place);
    }
    assert!(surface(Slice::Outputs, NORMALS, 0, 0).depends_on_place);
}

#[test]
fn an_unsupported_instruction_is_named() {
    // Both take one operand, so the module still parses.
    let [negate, convert] = [127u32, 115].map(|opcode| (4 << 16 | opcode).to_le_bytes());
    let mut spirv = ShaderId::SurfaceFrag.spirv().to_vec();
    *spirv.as_chunks_mut().0.iter_mut().find(|word| **word == negate).unwrap() = convert;
    assert_eq!(lower(&spirv).unwrap_err(), Error::Unsupported("OpFConvert".into()));
}

#[test]
fn a_module_that_is_cut_short_is_refused() {
    let spirv = ShaderId::FillFrag.spirv();
    for length in 0..spirv.len() {
        assert!(matches!(lower(&spirv[..length]), Err(Error::Malformed(_))), "{length} bytes");
    }
}
