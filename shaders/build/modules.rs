//! Writes a Rust module for each GLSL file: its constants, and a shader's ids, bindings and locations.

use std::collections::BTreeMap;

use twinframe_compiler::declarations::{Scalar, SpecConstant};
use twinframe_compiler::interface::{Interface, Variable};

use crate::constants::Constant;

pub fn of_library(module: &str, constants: &[Constant]) -> String {
    format!("pub mod r#{module} {{\n{}}}\n", values(constants))
}

pub fn of_shader(
    module: &str,
    constants: &[Constant],
    specialised: &[SpecConstant],
    interface: &Interface,
) -> String {
    let locations = |module, variables: &[Variable]| {
        numbers(module, variables.iter().map(|variable| (&variable.name, variable.location)))
    };
    let items = [
        values(constants),
        specialisation(specialised, &interface.constant_defaults),
        numbers("constant", specialised.iter().map(|constant| (&constant.name, constant.id))),
        numbers("binding", interface.resources.iter().map(|it| (&it.name, it.binding))),
        locations("input", &interface.inputs),
        locations("output", &interface.outputs),
    ];
    format!("pub mod {module} {{\n{}}}\n", items.concat())
}

fn values(constants: &[Constant]) -> String {
    let item = |&Constant { ref name, scalar, bits }: &Constant| {
        let (rust_type, value) = literal(scalar, bits);
        format!("    pub const {name}: {rust_type} = {value};\n")
    };
    constants.iter().map(item).collect()
}

/// A variable that takes several locations is named for its first. A block may have no name.
fn numbers<'a>(module: &str, named: impl Iterator<Item = (&'a String, u32)>) -> String {
    let mut firsts = BTreeMap::new();
    for (name, number) in named.filter(|(name, _)| !name.is_empty()) {
        firsts.entry(name.to_uppercase()).or_insert(number);
    }
    let item = |(name, number)| format!("        pub const {name}: usize = {number};\n");
    format!("    pub mod {module} {{\n{}    }}\n", firsts.into_iter().map(item).collect::<String>())
}

fn specialisation(constants: &[SpecConstant], defaults: &[u32]) -> String {
    let (mut fields, mut initial) = (String::new(), String::new());
    let mut words = vec!["0".to_owned(); defaults.len()];
    for &SpecConstant { ref name, id, scalar } in constants {
        let field = format!("r#{}", name.to_lowercase());
        let (rust_type, value) = literal(scalar, defaults[id as usize]);
        fields += &format!("pub {field}: {rust_type}, ");
        initial += &format!("{field}: {value}, ");
        let conversion = if scalar == Scalar::Float { ".to_bits()" } else { " as u32" };
        words[id as usize] = format!("self.{field}{conversion}");
    }
    let words = words.join(", ");
    format!(
        "    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct Constants {{ {fields}}}
    impl Default for Constants {{
        fn default() -> Self {{ Self {{ {initial}}} }}
    }}
    impl Constants {{
        /// By constant id.
        pub fn words(&self) -> Vec<u32> {{ vec![{words}] }}
    }}\n"
    )
}

/// The Rust type, and the value.
fn literal(scalar: Scalar, bits: u32) -> (&'static str, String) {
    match scalar {
        Scalar::Bool => ("bool", (bits != 0).to_string()),
        Scalar::Int => ("i32", (bits as i32).to_string()),
        Scalar::Uint => ("u32", format!("{bits:#x}")),
        Scalar::Float => ("f32", format!("{:?}", f32::from_bits(bits))),
    }
}
