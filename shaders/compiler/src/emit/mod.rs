//! Writes a program as Rust kernels, generic over the instruction set, with one vertex or fragment per lane.

mod expression;
mod flow;

use std::collections::HashSet;

use crate::analysis::{is_known_early, reachable, varying};
use crate::case::{Assumption, Specialised};
use crate::interface::{ResourceKind, Stage};
use crate::ir::{Graph, Program, Slice, Value};
use crate::lower::DepthHeader;

const IMPORTS: &str = "\
use twinframe_simd::raster::Colors;
use twinframe_simd::sampler::{Coordinates, find_footprints, read};
use twinframe_simd::shader::*;
use twinframe_simd::vector::gather;
use twinframe_simd::{Floats, Ints, Mask, Row, Token, kernel, math};
";

const COLOR_PARAMETERS: &str =
    "fragments: &Fragments, footprints: &mut FootprintBuffers, colors: &mut Colors";

impl Program {
    /// The source of a module that defines `KERNELS`, a `twinframe_shaders::Kernels`.
    /// Each of the `cases` gets a colour kernel of its own.
    pub fn to_rust(&self, cases: &[Vec<Assumption>]) -> String {
        let (table, kernels) = match self.interface.stage {
            Stage::Vertex if self.roots(Slice::Outputs) == self.roots(Slice::Position) => (
                "Vertex { position, outputs: position }",
                self.vertex_kernel(Slice::Position, "position"),
            ),
            Stage::Vertex => (
                "Vertex { position, outputs }",
                self.vertex_kernel(Slice::Position, "position")
                    + &self.vertex_kernel(Slice::Outputs, "outputs"),
            ),
            Stage::Fragment if self.graph.constant(self.discarded) == Some(0) => (
                "Fragment { discard: |_, _, _, _, lanes| lanes.fill(0), color }",
                self.color_kernels(cases),
            ),
            Stage::Fragment => {
                ("Fragment { discard, color }", self.discard_kernel() + &self.color_kernels(cases))
            }
            Stage::Batch => ("Batch(outputs)", self.batch_kernel()),
        };
        indent(&format!("{IMPORTS}\npub const KERNELS: Kernels = Kernels::{table};\n\n{kernels}"))
    }

    fn vertex_kernel(&self, slice: Slice, name: &str) -> String {
        let mut emitter =
            Emitter::new(self, &[], slice, name, "indices: &[Row; 3], corners: &mut [Corner; 3]");
        emitter.line("for (indices, corner) in indices.iter().zip(corners) {");
        emitter.line("let vertices = simd.load(indices);");
        for (index, value) in emitter.body(slice) {
            emitter.line(format!("corner[{index}] = {value}.row();"));
        }
        emitter.finish()
    }

    fn batch_kernel(&self) -> String {
        let parameters = "inputs: &[Row], footprints: &mut FootprintBuffers, outputs: &mut [Row]";
        let mut emitter = Emitter::new(self, &[], Slice::Outputs, "outputs", parameters);
        emitter.line(format!("let footprints = footprints.for_groups::<{}>();", self.groups.len()));
        emitter.line("{\nlet index = 0;");
        for (row, value) in emitter.body(Slice::Outputs) {
            emitter.line(format!("outputs[{row}] = {value}.row();"));
        }
        emitter.finish()
    }

    fn discard_kernel(&self) -> String {
        let parameters =
            "fragments: &Fragments, footprints: &mut FootprintBuffers, discarded: &mut [u16]";
        let mut emitter = Emitter::new(self, &[], Slice::Discard, "discard", parameters);
        emitter.fragment_loop();
        for (_, value) in emitter.body(Slice::Discard) {
            emitter.line(format!("discarded[index] = {value}.bits();"));
        }
        emitter.finish()
    }

    /// Picks the first kernel whose case holds.
    fn color_kernels(&self, cases: &[Vec<Assumption>]) -> String {
        const ARGUMENTS: &str = "(token, uniforms, fragments, footprints, colors)";
        let mut choice = format!(
            "pub fn color(token: Token, uniforms: &Uniforms, {COLOR_PARAMETERS}) {{\n\
             let constants = uniforms.constants;\n"
        );
        let mut kernels = self.color_kernel(&[], "general_color");
        for (index, case) in cases.iter().enumerate() {
            let name = format!("color_in_case_{index}");
            let tests: Vec<_> = case.iter().map(|assumption| assumption.to_rust()).collect();
            choice += &format!("if {} {{\nreturn {name}{ARGUMENTS};\n}}\n", tests.join(" && "));
            kernels += &self.color_kernel(case, &name);
        }
        format!("{choice}general_color{ARGUMENTS}\n}}\n\n{kernels}")
    }

    fn color_kernel(&self, case: &[Assumption], name: &str) -> String {
        let mut emitter = Emitter::new(self, case, Slice::Outputs, name, COLOR_PARAMETERS);
        emitter.fragment_loop();
        let mut channels: Vec<_> =
            emitter.body(Slice::Outputs).into_iter().map(|(_, value)| value).collect();
        channels.resize(4, "simd.float(0.0)".into());
        emitter.line(format!("colors.store(simd, index, [{}]);", channels.join(", ")));
        emitter.finish()
    }
}

struct Emitter<'a> {
    program: &'a Program,
    graph: &'a Graph,
    case: &'a [Assumption],
    known: Specialised<'a>,
    live: Vec<bool>,
    varying: Vec<bool>,
    lines: Vec<String>,
    /// The values that have a `let` in scope.
    available: HashSet<Value>,
    /// The lookups whose texels have been prefetched for this batch.
    prefetched: Vec<Value>,
    /// The mask of the lanes whose results matter here, unless all do.
    active: Option<String>,
    names: usize,
}

impl<'a> Emitter<'a> {
    fn new(
        program: &'a Program,
        case: &'a [Assumption],
        slice: Slice,
        name: &str,
        parameters: &str,
    ) -> Self {
        let graph = &program.graph;
        let known = Specialised::new(graph, case);
        let live = reachable(graph, program.needs(slice), |value| known.dependencies(value));
        let signature = format!("pub fn {name}(simd: S, uniforms: &Uniforms, {parameters}) {{");
        let mut emitter = Self {
            program,
            graph,
            case,
            varying: varying(graph, &known, &live),
            known,
            live,
            lines: vec!["kernel! {".into(), signature],
            available: HashSet::new(),
            prefetched: Vec::new(),
            active: None,
            names: 0,
        };
        emitter.prologue();
        emitter
    }

    /// Writes the work of one batch, and gives the code for each result.
    fn body(&mut self, slice: Slice) -> Vec<(usize, String)> {
        self.steps(&self.program.steps);
        let roots = self.program.roots(slice);
        roots.into_iter().map(|(index, value)| (index, self.vector(value))).collect()
    }

    fn finish(mut self) -> String {
        self.line("}\n}\n}\n");
        self.lines.join("\n")
    }

    /// Opens a loop whose every iteration prefetches the texels of one batch, and shades the batch before.
    fn fragment_loop(&mut self) {
        let groups = self.program.groups.len();
        self.line(format!("let footprints = footprints.for_groups::<{groups}>();"));
        self.line("for ahead in 0..fragments.batches.len() + 1 {");
        self.line("if let Some(packed) = fragments.batches.get(ahead) {");
        self.line("let batch = Batch::new(simd, packed);");
        for &(lookup, _) in &self.program.groups {
            if self.live[lookup.0] && is_known_early(self.graph, lookup) {
                self.prefetch(lookup, "ahead % 2");
            }
        }
        self.line("}\nlet Some(index) = ahead.checked_sub(1) else { continue };");
        self.line("let packed = &fragments.batches[index];\nlet batch = Batch::new(simd, packed);");
    }

    fn line(&mut self, line: impl Into<String>) {
        self.lines.push(line.into());
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn prologue(&mut self) {
        let interface = &self.program.interface;
        if interface.stage != Stage::Batch {
            // A constant condition keeps the body from being instantiated for the portable path.
            self.line("if const { !S::HAS_VECTORS } {");
            self.line("unreachable!(\"the executor runs this shader on the portable path\");\n}");
        }
        let count = interface.constant_count;
        self.line(format!("let constants = words::<{count}>(uniforms.constants);"));
        let uniform_bytes = interface.resources.iter().filter_map(|resource| match resource.kind {
            ResourceKind::Uniforms { bytes } => Some(bytes),
            ResourceKind::DepthLayers => Some(DepthHeader::WORDS as u32 * 4),
            _ => None,
        });
        let fixed_bytes = [interface.push_constant_bytes, interface.instance_rows() * 16];
        for (block, bytes) in fixed_bytes.into_iter().chain(uniform_bytes).enumerate() {
            let words = bytes / 4;
            self.line(format!("let block{block} = words::<{words}>(uniforms.blocks[{block}]);"));
        }
        for (group, (_, resources)) in self.program.groups.iter().enumerate() {
            self.line(format!("let mut texels{group} = [Row::ZERO; {}];", resources.len() * 4));
        }
    }
}

/// Makes the generated code fit to read.
fn indent(source: &str) -> String {
    let mut depth = 0;
    let mut indented = String::new();
    for line in source.lines() {
        depth -= usize::from(line.starts_with('}'));
        indented.extend([&"    ".repeat(depth), line, "\n"]);
        depth += usize::from(line.ends_with('{'));
    }
    indented
}
