//! Noise falls as it should, and is the same wherever it is made.

use std::ops::ControlFlow;

use twinframe::{
    BackendKind, InstructionSet, Integrator, Region, Renderer, RendererOptions, SamplePattern,
};

use crate::support::picture::linear;
use crate::{light_with, scene, tracer};

/// A little of everything, lit by the studio, a point light and an emissive ball.
const STILL_LIFE: &str = "
    camera = { eye = [0, 1.5, 3], target = [0, 0.3, 0] }
    nodes = [
        { shape = 'plane', size = [9, 9], material = { color_map = { pattern = 'checker', repeat = 3 } } },
        { shape = 'torus', translate = [-0.8, 0.3, 0], material = { metallic = 1, roughness = 0.4, anisotropy = 0.5 } },
        { shape = 'box', translate = [0.7, 0.5, -0.5], material = { opacity = 0.7, clearcoat = 1, clearcoat_roughness = 0.4 } },
        { shape = 'sphere', radius = 0.2, translate = [0, 1, 0], material = { emission = 2 } },
        { light = 'point', intensity = 5, radius = 0.3, translate = [1, 3, 1] },";

#[test]
fn error_falls_at_least_as_the_root_of_the_samples() {
    let text = format!("render = {{ size = [12, 12], bounces = 2 }}{STILL_LIFE}]");
    let render = |sampler, samples, seed| {
        light_with(&text, |settings| {
            (settings.trace.sampler, settings.trace.samples, settings.trace.seed) =
                (sampler, samples, seed);
        })
    };
    let truth = render(SamplePattern::Jittered, 2048, 9);
    // The mean absolute error, which one bright sample cannot sway.
    let error = |sampler, samples| -> f32 {
        let errors = |seed| {
            render(sampler, samples, seed)
                .into_iter()
                .zip(&truth)
                .map(|(a, b)| (a[1] * a[3] - b[1] * b[3]).abs())
        };
        (0..2).flat_map(errors).sum()
    };
    let by_chance = error(SamplePattern::Random, 64);
    for &(name, sampler) in SamplePattern::NAMES {
        let (few, many) = (error(sampler, 4), error(sampler, 64));
        // Sixteen times the samples are to give a quarter of the error. Random sampling does about that.
        assert!(few / many > if sampler == SamplePattern::Jittered { 4.0 } else { 3.3 }, "{name}");
        assert!(many <= by_chance, "{name} is worse than chance");
    }
}

#[test]
fn every_instruction_set_and_thread_count_gives_the_same_bytes() {
    let scene = scene(&format!(
        "render = {{ size = [20, 18], samples = 3, aperture = 0.05, shutter = 0.5, ground = true }}{STILL_LIFE}
         {{ shape = 'sphere', material = {{ transmission = 1, thickness = 1, roughness = 0.1 }},
            keyframes = [{{ time = 0, translate = [0, 0.5, 1] }}, {{ time = 1, translate = [1, 0.5, 1] }}] }}]"
    ));
    for &(_, integrator) in Integrator::NAMES {
        let mut settings = scene.settings().clone();
        (settings.linear, settings.trace.integrator) = (true, integrator);
        let expected = tracer().render(&scene, scene.camera(), &settings).unwrap();
        for &set in InstructionSet::ALL {
            if !set.is_available() {
                eprintln!("left out: {} is not available", set.name());
                continue;
            }
            for threads in [1, 3] {
                let mut options = RendererOptions::with_backend(BackendKind::Trace);
                (options.instruction_set, options.threads) = (Some(set), Some(threads));
                let found =
                    Renderer::new(&options).unwrap().render(&scene, scene.camera(), &settings);
                assert!(found.unwrap() == expected, "{} on {threads} threads", set.name());
            }
        }
        settings.trace.seed += 1;
        assert!(tracer().render(&scene, scene.camera(), &settings).unwrap() != expected);
    }
}

#[test]
fn a_region_is_that_part_of_the_whole() {
    let text = format!("render = {{ size = [40, 20], samples = 2 }}{STILL_LIFE}]");
    let part = light_with(&text, |settings| settings.tone.region = Some(Region::new(18, 9, 20, 1)));
    assert_eq!(part, light_with(&text, |_| {})[9 * 40 + 18..][..20]);
}

#[test]
fn adaptive_sampling_stops_only_converged_pixels() {
    // On the left is a faint gradient, and on the right a chequer that is too fine for the pixels.
    let text = "render = { size = [8, 4], sampler = 'random' }
        camera = { eye = [0, 1, 0], target = [0, 0, 0], ortho = 1 }
        [[nodes]]
        shape = 'plane'
        translate = [-0.5, 0, 0]
        material = { shading = 'unlit', color_map = { pattern = 'gradient', colors = [0.4, 0.6] } }
        [[nodes]]
        shape = 'plane'
        translate = [0.5, 0, 0]
        material = { shading = 'unlit', color_map = { pattern = 'checker', colors = [0, 1], repeat = 2, filter = 'nearest' } }";
    let [few, all, adaptive] = [(16, false), (64, false), (64, true)].map(|(samples, adaptive)| {
        light_with(text, |settings| {
            (settings.trace.samples, settings.trace.adaptive) = (samples, adaptive)
        })
    });
    assert!(adaptive[..4] != all[..4] && adaptive[4..8] != few[4..8]);
    assert_eq!(adaptive[..4], few[..4]);
    assert_eq!(adaptive[4..8], all[4..8]);
}

#[test]
fn a_picture_that_is_stopped_is_the_one_that_was_last_seen() {
    let scene = scene(&format!("render = {{ size = [8, 8], samples = 1000000 }}{STILL_LIFE}]"));
    let (mut settings, mut seen) = (scene.settings().clone(), Vec::new());
    settings.linear = true;
    let stopped = tracer().render_progressively(&scene, scene.camera(), &settings, |progress| {
        seen.push((progress.fraction(), progress.samples(), progress.image().unwrap()));
        if seen.len() < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    assert!(0.0 < seen[0].0 && seen[0].0 < seen[1].0 && seen[1].0 < 1.0);
    let (_, samples, last) = seen.remove(1);
    assert!(stopped.unwrap() == last);
    // The jittered samples come in the same order however many there are to be, though textures sharpen.
    settings.trace.samples = samples;
    let whole = linear(tracer().render(&scene, scene.camera(), &settings).unwrap());
    crate::assert_within(crate::mean(&linear(last), 0), crate::mean(&whole, 0), 0.02, "the mean");
}
