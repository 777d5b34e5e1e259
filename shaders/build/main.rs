//! Makes a `ShaderId` and the CPU kernels for each committed SPIR-V file.

mod cases;

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use twinframe_compiler::{lower, lower_batch};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=spirv");
    let generated = PathBuf::from(env::var("OUT_DIR")?);
    let mut names = Vec::new();
    for entry in fs::read_dir("spirv")? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(".spv").map(str::to_owned));
    }
    names.sort();
    let mut table = String::from("shaders! {\n");
    for name in &names {
        let spirv = fs::read(format!("spirv/{name}.spv"))?;
        let stage = name.rsplit('.').next().unwrap_or_default();
        let lower = if stage == "batch" { lower_batch } else { lower };
        let program = lower(&spirv).map_err(|error| format!("{name}: {error}"))?;
        fs::write(generated.join(format!("{name}.rs")), program.to_rust(&cases::of(name)))?;
        writeln!(table, "    {} {} {stage} {name:?}", camel_case(name), name.replace('.', "_"))?;
    }
    fs::write(generated.join("table.rs"), table + "}\n")?;
    Ok(())
}

fn camel_case(name: &str) -> String {
    name.split(['_', '.']).map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}
