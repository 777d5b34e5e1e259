//! Holds the CPU to Vulkan's two software drivers, and to itself on every instruction set.

use std::path::Path;

use twinframe::{
    Image, InstructionSet, Pass, Pixels, Renderer, Settings, Tolerance, compare_with_coverage,
};

use super::drivers;
use super::picture::png;
use super::scenes::Case;

/// Holds each case to both drivers and every instruction set. None may give a warning.
pub fn check(cases: impl IntoIterator<Item = Case>) {
    ParityCheck::full().all(cases);
}

/// The CPU back end as it comes, and all that it is held against.
pub struct ParityCheck {
    pub cpu: Renderer,
    /// On large models, its MSAA takes longer than all the rest.
    pub spares_swiftshader_msaa: bool,
    other_cpus: Vec<(String, Renderer)>,
    lavapipe: Option<Renderer>,
    swiftshader: Option<Renderer>,
    failures: Vec<String>,
}

impl ParityCheck {
    /// With both drivers, as far as they are installed.
    pub fn full() -> Self {
        let (lavapipe, swiftshader) = (drivers::precise_lavapipe(), drivers::swiftshader());
        Self { lavapipe, swiftshader, ..Self::of_cpus() }
    }

    pub fn of_cpus() -> Self {
        let mut other_cpus = Vec::new();
        for (&set, threads) in InstructionSet::ALL.iter().zip([1, 3, 5].into_iter().cycle()) {
            if set.is_available() {
                let name = format!("{}-{threads}", set.name());
                other_cpus.push((name, drivers::cpu_with(set, threads)));
            } else {
                eprintln!("left out: this CPU has no {}", set.name());
            }
        }
        Self {
            cpu: drivers::cpu(),
            spares_swiftshader_msaa: false,
            other_cpus,
            lavapipe: None,
            swiftshader: None,
            failures: Vec::new(),
        }
    }

    pub fn all(mut self, cases: impl IntoIterator<Item = Case>) {
        for mut case in cases {
            self.case(&mut case);
            assert_eq!(self.cpu.warnings(), [""; 0], "{}", case.name);
        }
        self.finish();
    }

    pub fn case(&mut self, case: &mut Case) {
        let sample_counts: &[u32] = if case.settings.pass == Pass::Color { &[1, 4] } else { &[1] };
        for &msaa in sample_counts {
            (case.settings.msaa, case.settings.linear) = (msaa, false);
            self.hold_to_drivers(case);
            // Floats show a difference that eight bits would round away.
            case.settings.linear = true;
            self.hold_to_other_cpus(case);
        }
        case.settings.linear = false;
        self.hold_to_other_cpus(case);
    }

    fn hold_to_drivers(&mut self, case: &Case) {
        let Self { cpu, failures, .. } = self;
        let picture = Picture::take(cpu, case);
        if let Some(driver) = &mut self.lavapipe {
            failures.extend(picture.fault("lavapipe", driver, Tolerance::STRICT));
        }
        if let Some(driver) = &mut self.swiftshader
            && !(self.spares_swiftshader_msaa && case.settings.msaa > 1)
        {
            let large = case.is_mostly_edges.then(|| case.at_default_size());
            let picture = large.as_ref().map_or(picture, |large| Picture::take(cpu, large));
            failures.extend(picture.fault("swiftshader", driver, Tolerance::DEFAULT));
        }
    }

    fn hold_to_other_cpus(&mut self, case: &Case) {
        let expected = render(&mut self.cpu, case);
        for (name, other) in &mut self.other_cpus {
            let actual = render(other, case);
            if bytes(&actual) != bytes(&expected) {
                let label = label(case, name);
                let folder = leave_pictures(&label, &expected, &actual);
                self.failures.push(format!("the bits differ: {folder}"));
            }
        }
    }

    pub fn finish(self) {
        assert!(self.failures.is_empty(), "\n{}", self.failures.join("\n"));
    }
}

/// The CPU's picture of a case, and the pixels that the scene covers in it.
struct Picture<'a> {
    case: &'a Case,
    actual: Image,
    coverage: Vec<bool>,
}

impl<'a> Picture<'a> {
    fn take(cpu: &mut Renderer, case: &'a Case) -> Self {
        let mut ids = case.settings.clone();
        ids.pass = Pass::Id;
        let coverage = cpu.render(&case.scene, &case.camera, &ids).unwrap().coverage();
        Self { case, actual: render(cpu, case), coverage }
    }

    fn fault(&self, name: &str, driver: &mut Renderer, tolerance: Tolerance) -> Option<String> {
        let Self { case, actual, coverage } = self;
        let expected = render(driver, case);
        let comparison = compare_with_coverage(&expected, actual, tolerance, coverage).unwrap();
        let (label, percent) = (label(case, name), 100.0 * comparison.differing_fraction);
        println!("{label}: {percent:.2}% differ");
        (!comparison.passed).then(|| {
            let folder = leave_pictures(&label, &expected, actual);
            format!("{percent:.2}% of the covered pixels differ: {folder}")
        })
    }
}

fn render(renderer: &mut Renderer, case: &Case) -> Image {
    let rendered = renderer.render(&case.scene, &case.camera, &case.settings);
    rendered.unwrap_or_else(|error| panic!("{} on {}: {error}", case.name, renderer.device()))
}

fn label(case: &Case, against: &str) -> String {
    let linear = if case.settings.linear { "-linear" } else { "" };
    let Settings { width, height, msaa, .. } = case.settings;
    format!("{}-{width}x{height}-msaa{msaa}{linear}-{against}", case.name)
}

fn bytes(image: &Image) -> &[u8] {
    match image.pixels() {
        Pixels::Srgb8(pixels) | Pixels::Coded8(_, pixels) => bytemuck::cast_slice(pixels),
        Pixels::Coded16(_, pixels) => bytemuck::cast_slice(pixels),
        Pixels::Linear(pixels) => bytemuck::cast_slice(pixels),
        Pixels::Depth(depths) => bytemuck::cast_slice(depths),
        Pixels::Normal(normals) => bytemuck::cast_slice(normals),
        Pixels::Id(ids) => bytemuck::cast_slice(ids),
        _ => panic!("{image:?} has pixels of a new kind"),
    }
}

/// Saves both pictures and their difference, magnified, and returns where.
fn leave_pictures(label: &str, expected: &Image, actual: &Image) -> String {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("parity").join(label);
    std::fs::create_dir_all(&folder).unwrap();
    expected.save(folder.join("expected.png")).unwrap();
    actual.save(folder.join("actual.png")).unwrap();

    let size = bytes(expected).len() / (expected.width() * expected.height()) as usize;
    let unequal = bytes(expected).chunks(size).zip(bytes(actual).chunks(size)).map(|(a, b)| a != b);
    let (shown_a, shown_b) = (expected.to_srgb8(), actual.to_srgb8());
    let pixel = |((a, b), is_unequal): ((&[u8; 4], &[u8; 4]), bool)| {
        let codes = (0..4).map(|channel| a[channel].abs_diff(b[channel])).max().unwrap();
        // Blue marks any difference, even one that eight bits do not show.
        [codes.saturating_mul(32), codes.saturating_mul(8), 96 * u8::from(is_unequal), 255]
    };
    let pixels: Vec<_> = shown_a.iter().zip(shown_b.iter()).zip(unequal).map(pixel).collect();
    std::fs::write(folder.join("difference.png"), png(expected.width() as usize, &pixels)).unwrap();
    folder.display().to_string()
}
