//! Seeded random shaders, on the CPU and on lavapipe. `TWINFRAME_SEEDS=100..200` tries others.

use super::*;

const SIZE: [u32; 2] = [24, 14];

fn seeds() -> std::ops::Range<u64> {
    let Ok(seeds) = std::env::var("TWINFRAME_SEEDS") else { return 0..24 };
    let (first, end) = seeds.split_once("..").expect("TWINFRAME_SEEDS is a range");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn random_shaders_agree_with_lavapipe() {
    let Some(mut lavapipe) = driver("llvmpipe") else { return };
    let (mut cpu, mut drawn, mut colors) = (EveryCpu::new(), 0, std::collections::HashSet::new());
    for seed in seeds() {
        let source = fragment(&generator::shader(seed));
        let Some(plain) = load(COMPILERS[0], "random.frag", &source) else { return };
        let optimised = load(COMPILERS[1], "random.frag", &source).unwrap_or_else(|| plain.clone());
        // Lavapipe takes most of the time, so it gets the two in turn.
        let theirs =
            pixels(&mut lavapipe, &covered([&plain, &optimised][seed as usize % 2], SIZE, &[]));
        for (kind, shader) in [("plain", plain), ("optimised", optimised)] {
            for (index, (ours, theirs)) in
                pixels(&mut cpu, &covered(&shader, SIZE, &[])).iter().zip(&theirs).enumerate()
            {
                assert!(
                    ours[..3] == theirs[..3] && is_near(*ours, *theirs),
                    "{source}\nseed {seed}, {kind}: pixel {index} is {ours:?}, not {theirs:?}"
                );
            }
        }
        drawn += theirs.len();
        colors.extend(theirs.iter().map(|pixel| pixel.map(f32::to_bits)));
    }
    assert!(
        colors.len() > drawn / 2,
        "only {} of {drawn} pixels differ from each other",
        colors.len()
    );
}
