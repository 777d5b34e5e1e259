//! The examples that end each command's `--help`.

use clap::Command;

/// A command, and pairs of what an example does and its arguments. The program's own have no command.
const EXAMPLES: &[(&str, &[(&str, &str)])] = &[
    (
        "",
        &[
            ("A picture of a model, framed and lit", "render helmet.glb"),
            ("Thumbnails of a folder", "render models --size 256x256 -o 'thumbs/{name}.png'"),
            ("A command's flags, and more examples", "render --help"),
        ],
    ),
    (
        "view",
        &[
            ("Look round a model", "view helmet.glb"),
            (
                "On the CPU, in a panorama",
                "view helmet.glb --backend cpu --env garden.hdr --background env",
            ),
        ],
    ),
    (
        "render",
        &[
            ("helmet.png, framed and lit", "render helmet.glb"),
            (
                "Thumbnails of a folder, going on from where the last run stopped",
                "render models --size 256x256 -o 'thumbs/{name}.png' --skip-existing",
            ),
            ("A turntable", "render helmet.glb --turntable 72 --size 480x480 -o helmet.gif"),
            (
                "An animation's frames, with each one's camera",
                "render fox.glb --animation Run --fps 30 -o 'run/{frame}.png' --json",
            ),
            (
                "Depth from a calibrated camera",
                "render room.glb --size 640x480 --intrinsics 525,525,319.5,239.5 \\\n    \
                 --pose 1,0,0,0,0,-1,0,0,0,0,-1,3,0,0,0,1 --pass depth -o depth.npy",
            ),
            ("Path traced", "render helmet.glb --backend trace --samples 256"),
        ],
    ),
    (
        "compare",
        &[
            ("Does this driver draw what the CPU does?", "compare helmet.glb --report report.html"),
            ("Two instruction sets", "compare helmet.glb --against cpu --isa portable --strict"),
        ],
    ),
    (
        "diff",
        &[
            ("Show where two pictures differ", "diff before.png after.png --report report.html"),
            ("Fail on any difference", "diff before.png after.png --tolerance 0 --max-differing 0"),
        ],
    ),
    (
        "bench",
        &[
            ("Each back end, at full HD", "bench helmet.glb --size 1920x1080 --frames 50"),
            ("A timeline for Perfetto", "bench helmet.glb --backend cpu --trace frame.json"),
        ],
    ),
    (
        "info",
        &[
            ("Counts, bounds, cameras and animations", "info fox.glb"),
            (
                "The bounds in one pose, for a script",
                "info fox.glb --animation Run --time 0.4 --json",
            ),
        ],
    ),
    (
        "devices",
        &[
            ("What there is to draw with", "devices"),
            ("Test the first Vulkan device against the CPU", "devices --check --device 0"),
        ],
    ),
    (
        "image",
        &[
            ("Tone-map linear light", "image render.exr --exposure 1 --tonemap agx -o render.png"),
            ("A picture of a depth map", "image depth.npy -o depth.png"),
        ],
    ),
    (
        "color",
        &[
            ("From sRGB to CIELAB", "color '#336699' --from srgb --to lab"),
            ("A lamp's chromaticity", "color lamp.csv --from spectrum --to xyy"),
        ],
    ),
    (
        "completions",
        &[
            ("For Bash", "completions bash > ~/.local/share/bash-completion/completions/twinframe"),
            ("For fish", "completions fish > ~/.config/fish/completions/twinframe.fish"),
        ],
    ),
];

/// Puts the examples after whatever each command's help ends with.
pub fn add_to(program: Command) -> Command {
    EXAMPLES.iter().fold(program, |program, &(name, examples)| {
        let with_examples = |command: Command| {
            let notes = command.get_after_help().map(|notes| format!("{notes}\n\n"));
            let lines =
                examples.iter().map(|(what, line)| format!("  # {what}\n  twinframe {line}"));
            let examples = lines.collect::<Vec<_>>().join("\n");
            command.after_help(format!("{}Examples:\n{examples}", notes.unwrap_or_default()))
        };
        if name.is_empty() {
            with_examples(program)
        } else {
            program.mut_subcommand(name, with_examples)
        }
    })
}

#[cfg(test)]
mod tests {
    use clap::error::ErrorKind;

    use super::*;

    #[test]
    fn every_command_has_examples_in_its_help() {
        let mut program = crate::program();
        for command in program.get_subcommands_mut() {
            let start = format!("\n  twinframe {}", command.get_name());
            assert!(command.render_help().to_string().contains(&start), "{start}");
        }
        assert!(program.render_help().to_string().contains("Exit codes"));
    }

    #[test]
    fn the_examples_parse() {
        for (_, line) in EXAMPLES.iter().flat_map(|(_, examples)| *examples) {
            let words = line.split_whitespace().take_while(|&word| word != ">");
            let words = words.filter(|&word| word != "\\").map(|word| word.trim_matches('\''));
            let words = ["twinframe"].into_iter().chain(words).map(Into::into).collect();
            if let Err(error) = crate::parse(words) {
                assert_eq!(error.kind(), ErrorKind::DisplayHelp, "{line}: {error}");
            }
        }
    }
}
