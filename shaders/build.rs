//! Makes a `ShaderId` for each committed SPIR-V file.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=spirv");
    let mut names = Vec::new();
    for entry in fs::read_dir("spirv")? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(".spv").map(str::to_owned));
    }
    names.sort();
    let mut table = String::from("shaders! {\n");
    for name in &names {
        writeln!(table, "    {} {name:?}", camel_case(name))?;
    }
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("table.rs"), table + "}\n")?;
    Ok(())
}

fn camel_case(name: &str) -> String {
    name.split(['_', '.']).map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}
