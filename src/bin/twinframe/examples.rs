//! The examples that end each command's `--help`.

use clap::Command;

/// A paragraph for the program itself, and then one for each command.
const EXAMPLES: &str = r"# A picture of a model, framed and lit
twinframe render helmet.glb
# Thumbnails of a folder
twinframe render models --size 256x256 -o 'thumbs/{name}.png'
# A command's flags, and more examples
twinframe render --help

# Look round a model
twinframe view helmet.glb
# On the CPU, in a panorama
twinframe view helmet.glb --backend cpu --env garden.hdr --background env

# helmet.png, framed and lit
twinframe render helmet.glb
# Thumbnails of a folder, going on from where the last run stopped
twinframe render models --size 256x256 -o 'thumbs/{name}.png' --skip-existing
# A turntable
twinframe render helmet.glb --turntable 72 --size 480x480 -o helmet.gif
# An animation's frames, with each one's camera
twinframe render fox.glb --animation Run --fps 30 -o 'run/{frame}.png' --json
# Depth from a calibrated camera
twinframe render room.glb --size 640x480 --intrinsics 525,525,319.5,239.5 \
  --pose 1,0,0,0,0,-1,0,0,0,0,-1,3,0,0,0,1 --pass depth -o depth.npy
# Path traced
twinframe render helmet.glb --backend trace --samples 256

# Does this driver draw what the CPU does?
twinframe compare helmet.glb --report report.html
# Two instruction sets
twinframe compare helmet.glb --against cpu --isa portable --strict

# Show where two pictures differ
twinframe diff before.png after.png --report report.html
# Fail on any difference
twinframe diff before.png after.png --tolerance 0 --max-differing 0

# Each back end, at full HD
twinframe bench helmet.glb --size 1920x1080 --frames 50
# A timeline for Perfetto
twinframe bench helmet.glb --backend cpu --trace frame.json

# Counts, bounds, cameras and animations
twinframe info fox.glb
# The bounds in one pose, for a script
twinframe info fox.glb --animation Run --time 0.4 --json

# What there is to draw with
twinframe devices
# Test the first Vulkan device against the CPU
twinframe devices --check --device 0

# Tone-map linear light
twinframe image render.exr --exposure 1 --tonemap agx -o render.png
# A picture of a depth map
twinframe image depth.npy -o depth.png

# From sRGB to CIELAB
twinframe color '#336699' --from srgb --to lab
# A lamp's chromaticity
twinframe color lamp.csv --from spectrum --to xyy

# For Bash
twinframe completions bash > ~/.local/share/bash-completion/completions/twinframe
# For fish
twinframe completions fish > ~/.config/fish/completions/twinframe.fish";

/// Puts the examples after whatever each command's help ends with.
pub fn add_to(program: Command) -> Command {
    let add = |command: Command, examples: &str| {
        let notes = command.get_after_help().map_or(String::new(), |notes| format!("{notes}\n\n"));
        command.after_help(format!("{notes}Examples:\n  {}", examples.replace('\n', "\n  ")))
    };
    let (first, others) = EXAMPLES.split_once("\n\n").expect("there are several paragraphs");
    others.split("\n\n").fold(add(program, first), |program, examples| {
        let name = examples.lines().nth(1).and_then(|line| line.split(' ').nth(1));
        program.mut_subcommand(name.expect("an example names its command"), |it| add(it, examples))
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
        let joined = EXAMPLES.replace("\\\n", "");
        for line in joined.lines().filter(|line| line.starts_with("twinframe")) {
            let words = line.split_whitespace().take_while(|&word| word != ">");
            let words = words.map(|word| word.trim_matches('\'').into()).collect();
            if let Err(error) = crate::parse(words) {
                assert_eq!(error.kind(), ErrorKind::DisplayHelp, "{line}: {error}");
            }
        }
    }
}
