//! Generates a `ShaderId`, CPU kernels and Rust mirrors of the GLSL for each committed SPIR-V file.

mod blocks;
mod cases;
mod constants;
mod modules;

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use twinframe_compiler::{declarations, lower, lower_batch};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=spirv\ncargo::rerun-if-changed=glsl");
    let generated = PathBuf::from(env::var("OUT_DIR")?);
    let (mut table, mut glsl) = (String::from("shaders! {\n"), String::new());
    let (mut blocks, mut library) = (blocks::Blocks::default(), Vec::new());
    for stem in stems("glsl/lib", ".glsl")? {
        let constants = constants::parse(&fs::read_to_string(format!("glsl/lib/{stem}.glsl"))?);
        glsl += &modules::of_library(&stem, &constants);
        library.extend(constants);
    }
    for name in stems("spirv", ".spv")? {
        let folder = ["glsl", "glsl/linked", "glsl/probes"]
            .into_iter()
            .find(|folder| Path::new(folder).join(&name).exists())
            .ok_or_else(|| format!("{name} has no source: run shaders/compile"))?;
        if folder == "glsl/probes" && env::var_os("CARGO_FEATURE_PROBES").is_none() {
            continue;
        }
        let within = |error: &dyn ToString| format!("{name}: {}", error.to_string());
        let spirv = fs::read(format!("spirv/{name}.spv"))?;
        let lower = if name.ends_with(".batch") { lower_batch } else { lower };
        let program = lower(&spirv).map_err(|error| within(&error))?;
        let declared = declarations(&spirv).map_err(|error| within(&error))?;
        let constants = constants::parse(&fs::read_to_string(format!("{folder}/{name}"))?);

        let module = name.replace('.', "_");
        for block in &declared.blocks {
            blocks.declare(block, 16).map_err(|error| within(&error))?;
        }
        glsl += &modules::of_shader(&module, &constants, &declared.constants, program.interface());
        let kernels = if folder == "glsl/linked" {
            "pub const KERNELS: Kernels = Kernels::None;\n".to_owned()
        } else {
            let visible = [constants.as_slice(), &library].concat();
            let cases = cases::of(&name, &declared.constants, &visible);
            program.to_rust(&cases.map_err(|error| within(&error))?)
        };
        fs::write(generated.join(format!("{name}.rs")), kernels)?;
        writeln!(table, "    {} {module} {name:?}", camel_case(&name))?;
    }
    fs::write(generated.join("table.rs"), table + "}\n")?;
    fs::write(generated.join("blocks.rs"), blocks.to_rust())?;
    Ok(fs::write(generated.join("glsl.rs"), glsl)?)
}

/// The sorted names of the files in a folder that have a suffix, without it.
fn stems(folder: &str, suffix: &str) -> std::io::Result<Vec<String>> {
    let mut stems = Vec::new();
    for entry in fs::read_dir(folder)? {
        stems.extend(entry?.file_name().to_string_lossy().strip_suffix(suffix).map(str::to_owned));
    }
    stems.sort();
    Ok(stems)
}

fn camel_case(name: &str) -> String {
    name.split(['_', '.']).map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}
