//! Writes a program as Rust kernels, generic over the instruction set, with one vertex or fragment a lane.

mod expression;
mod flow;

use std::collections::HashSet;

use crate::analysis::{reachable, varying};
use crate::interface::{ResourceKind, Stage};
use crate::ir::{Graph, Program, Slice, Value};

const IMPORTS: &str = "\
use twinframe_simd::raster::Colors;
use twinframe_simd::sampler::{Coordinates, sample};
use twinframe_simd::shader::*;
use twinframe_simd::vector::gather;
use twinframe_simd::{Floats, Ints, Mask, Row, kernel, math};
";

const VERTEX_PARAMETERS: &str = "indices: &[Row; 3], corners: &mut [Corner; 3]";
const VERTEX_LOOP: &str =
    "for (indices, corner) in indices.iter().zip(corners) {\nlet vertices = simd.load(indices);";
const FRAGMENT_LOOP: &str = "for (index, packed) in fragments.batches.iter().enumerate() {\nlet batch = Batch::new(simd, packed);";

impl Program {
    /// The source of a module with two kernels: `position` and `outputs` for a vertex shader,
    /// `discard` and `color` for a fragment shader.
    pub fn to_rust(&self) -> String {
        let kernels = match self.interface.stage {
            Stage::Vertex => [
                self.kernel(Slice::Position, "position", VERTEX_PARAMETERS, VERTEX_LOOP),
                self.kernel(Slice::Outputs, "outputs", VERTEX_PARAMETERS, VERTEX_LOOP),
            ],
            Stage::Fragment => [
                self.kernel(
                    Slice::Discard,
                    "discard",
                    "fragments: &Fragments, discarded: &mut [u16]",
                    FRAGMENT_LOOP,
                ),
                self.kernel(
                    Slice::Outputs,
                    "color",
                    "fragments: &Fragments, colors: &mut Colors",
                    FRAGMENT_LOOP,
                ),
            ],
        };
        indent(&format!("{IMPORTS}\n{}", kernels.join("\n")))
    }

    fn kernel(&self, slice: Slice, name: &str, parameters: &str, each_batch: &str) -> String {
        let roots = self.roots(slice);
        let live = reachable(&self.graph, roots.iter().map(|&(_, value)| value), |value| {
            self.graph.dependencies(value)
        });
        let mut emitter = Emitter {
            program: self,
            graph: &self.graph,
            varying: varying(&self.graph, &live),
            live,
            lines: Vec::new(),
            available: HashSet::new(),
            active: None,
            names: 0,
        };
        emitter.line(format!(
            "kernel! {{\npub fn {name}(simd: S, uniforms: &Uniforms, {parameters}) {{"
        ));
        emitter.prologue();
        emitter.line(each_batch);
        emitter.steps(&self.steps);
        let results: Vec<_> =
            roots.iter().map(|&(index, value)| (index, emitter.vector(value))).collect();
        match (self.interface.stage, slice) {
            (Stage::Vertex, _) => results.iter().for_each(|(index, value)| {
                emitter.line(format!("corner[{index}] = {value}.row();"))
            }),
            (_, Slice::Discard) => {
                emitter.line(format!("discarded[index] = {}.bits();", results[0].1))
            }
            _ => {
                let channel = |index| {
                    results
                        .get(index)
                        .map_or("simd.float(0.0)", |(_, value): &(_, String)| value.as_str())
                };
                emitter.line(format!(
                    "colors.store(simd, index, [{}]);",
                    [0, 1, 2, 3].map(channel).join(", ")
                ));
            }
        }
        emitter.line("}\n}\n}\n");
        emitter.lines.join("\n")
    }
}

struct Emitter<'a> {
    program: &'a Program,
    graph: &'a Graph,
    live: Vec<bool>,
    varying: Vec<bool>,
    lines: Vec<String>,
    /// The values that have a `let` in scope.
    available: HashSet<Value>,
    /// The mask of the lanes whose results matter here, unless all do.
    active: Option<String>,
    names: usize,
}

impl Emitter<'_> {
    fn line(&mut self, line: impl Into<String>) {
        self.lines.push(line.into());
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn prologue(&mut self) {
        let interface = &self.program.interface;
        self.line(format!(
            "let constants = words::<{}>(uniforms.constants);",
            interface.constant_count
        ));
        let uniform_bytes = interface.resources.iter().filter_map(|resource| match resource.kind {
            ResourceKind::Uniforms { bytes } => Some(bytes),
            _ => None,
        });
        let blocks = [interface.push_constant_bytes, interface.instance_rows() * 16]
            .into_iter()
            .chain(uniform_bytes);
        for (block, bytes) in blocks.enumerate() {
            self.line(format!(
                "let block{block} = words::<{}>(uniforms.blocks[{block}]);",
                bytes / 4
            ));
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
