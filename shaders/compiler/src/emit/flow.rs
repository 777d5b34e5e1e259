//! Writes branches, loops and texture lookups. A uniform branch stays a branch. A divergent one
//! runs both arms and selects, but skips an arm that no lane takes.

use std::mem::{replace, take};

use super::Emitter;
use super::expression::{literal, select, splat};
use crate::ir::{Node, Step, Value};

/// An arm with no more lines than this costs less to run than to test for.
const SHORT_ARM: usize = 8;

/// A selection, and what its two arms give.
type Merge = (Value, [Value; 2]);

impl Emitter<'_> {
    pub(super) fn steps(&mut self, steps: &[Step]) {
        for (index, step) in steps.iter().enumerate() {
            match step {
                Step::Compute(value) if !self.live[value.0] => {}
                // The work between this and the first use of a texel hides the wait for it.
                Step::Compute(value) if self.needs_prefetch(*value) => {
                    self.prefetch(*value, "index % 2")
                }
                Step::Compute(value) => drop(self.operand(*value)),
                Step::Branch { condition, arms, .. }
                    if let Some(bits) = self.known.bits(*condition) =>
                {
                    self.steps(&arms[usize::from(bits == 0)])
                }
                Step::Branch { condition, arms, merges } => {
                    let merges = self.wanted(*condition, merges);
                    if !merges.is_empty() {
                        self.hoist_shared_lookups(arms, &steps[index + 1..]);
                        self.branch(*condition, arms, &merges);
                    }
                }
                Step::Loop(of_loop) => {
                    let variables = &self.graph.loops[*of_loop].variables;
                    let live = variables.iter().find(|variable| self.live[variable.last.0]);
                    if let Some(variable) = live {
                        self.operand(variable.last);
                    }
                }
            }
        }
    }

    /// The selections that are still to be computed.
    fn wanted(&self, condition: Value, merges: &[Value]) -> Vec<Merge> {
        let needed = merges.iter().filter(|&&value| {
            self.live[value.0]
                && !self.available.contains(&value)
                && self.known.bits(value).is_none()
        });
        let mut wanted: Vec<_> = needed
            .filter_map(|&value| match *self.graph.node(value) {
                Node::Select { condition: own, set, clear } if own == condition => {
                    Some((value, [set, clear]))
                }
                _ => None,
            })
            .collect();
        wanted.sort();
        wanted.dedup();
        wanted
    }

    /// Runs `write` in a block of its own, and gives the lines that it wrote with its result.
    fn scoped<T>(
        &mut self,
        active: Option<String>,
        write: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<String>, T) {
        let (lines, available) = (take(&mut self.lines), self.available.clone());
        let (active, prefetched) = (replace(&mut self.active, active), self.prefetched.len());
        let result = write(self);
        (self.available, self.active) = (available, active);
        self.prefetched.truncate(prefetched);
        (replace(&mut self.lines, lines), result)
    }

    fn branch(&mut self, condition: Value, arms: &[Vec<Step>; 2], merges: &[Merge]) {
        let test = self.operand(condition);
        if !self.is_varying(condition) {
            let names = tuple(merges.iter().map(|(value, _)| format!("v{}", value.0)));
            let [set, clear] =
                [0, 1].map(|side| self.arm(&arms[side], side, merges, self.active.clone()));
            self.line(format!("let {names} = if {test} {{\n{set}\n}} else {{\n{clear}\n}};"));
            self.available.extend(merges.iter().map(|(value, _)| value));
            return;
        }
        let [set, clear] = [(0, ""), (1, "!")].map(|(side, not)| {
            let (mask, results) = (self.fresh("lanes"), self.fresh("arm"));
            let outer = self.active.as_ref().map_or(String::new(), |outer| format!(" & {outer}"));
            self.line(format!("let {mask} = {not}{test}{outer};"));
            let lines = self.arm(&arms[side], side, merges, Some(mask.clone()));
            if lines.lines().count() <= SHORT_ARM {
                self.line(format!("let {results} = {{\n{lines}\n}};"));
            } else {
                let zeros = tuple(merges.iter().map(|&(value, _)| self.zero_vector(value)));
                self.line(format!(
                    "let {results} = if {mask}.any() {{\n{lines}\n}} else {{\n{zeros}\n}};"
                ));
            }
            results
        });
        for (index, &(value, _)) in merges.iter().enumerate() {
            let [set, clear] = [&set, &clear].map(|arm| format!("{arm}.{index}"));
            self.bind(value, &select(self.graph.kind(value), &test, &set, &clear));
        }
    }

    /// A block that ends in the tuple of one side's values.
    fn arm(
        &mut self,
        steps: &[Step],
        side: usize,
        merges: &[Merge],
        active: Option<String>,
    ) -> String {
        let write = |this: &mut Self| {
            this.steps(steps);
            let result =
                |&(value, sides): &Merge| this.in_form(sides[side], this.is_varying(value));
            let results = tuple(merges.iter().map(result));
            this.line(results);
        };
        self.scoped(active, write).0.join("\n")
    }

    fn zero_vector(&self, like: Value) -> String {
        splat(self.graph.kind(like), &literal(self.graph.kind(like), 0))
    }

    /// Writes a loop, and binds its final values. Lanes that have finished keep running with their results ignored, so
    /// that a counter stays scalar even when lanes leave at different times.
    pub(super) fn repeat(&mut self, of_loop: usize) {
        let the_loop = &self.graph.loops[of_loop];
        let carried: Vec<_> =
            the_loop.variables.iter().filter(|variable| self.live[variable.carried.0]).collect();
        let results: Vec<_> =
            the_loop.variables.iter().filter(|variable| self.live[variable.last.0]).collect();
        for variable in &carried {
            let first = self.in_form(variable.first, self.is_varying(variable.carried));
            self.line(format!("let mut next{} = {first};", variable.carried.0));
        }
        let running = self.is_varying(the_loop.repeat).then(|| self.fresh("running"));
        if let Some(running) = &running {
            let active = self.active.as_deref().unwrap_or("simd.mask(u16::MAX)");
            self.line(format!("let mut {running} = {active};"));
            for variable in &results {
                let zero = self.zero_vector(variable.last);
                self.line(format!("let mut v{} = {zero};", variable.last.0));
            }
        }
        let (body, ()) = self.scoped(running.clone().or(self.active.clone()), |this| {
            carried.iter().for_each(|variable| {
                this.bind(variable.carried, &format!("next{}", variable.carried.0))
            });
            this.steps(&the_loop.body);
            let repeat = this.operand(the_loop.repeat);
            let lasts: Vec<_> = results
                .iter()
                .map(|variable| this.in_form(variable.next, this.is_varying(variable.last)))
                .collect();
            for variable in &carried {
                let next = this.in_form(variable.next, this.is_varying(variable.carried));
                this.line(format!("next{} = {next};", variable.carried.0));
            }
            let Some(running) = &running else {
                return this
                    .line(format!("if !{repeat} {{\nbreak {};\n}}", tuple(lasts.into_iter())));
            };
            for (variable, last) in results.iter().zip(lasts) {
                let name = format!("v{}", variable.last.0);
                let selected = select(this.graph.kind(variable.last), running, &last, &name);
                this.line(format!("{name} = {selected};"));
            }
            this.line(format!(
                "{running} = {running} & {repeat};\nif !{running}.any() {{\nbreak;\n}}"
            ));
        });
        let names = tuple(results.iter().map(|variable| format!("v{}", variable.last.0)));
        let binding = if running.is_some() { String::new() } else { format!("let {names} = ") };
        self.line(format!("{binding}loop {{\n{}\n}};", body.join("\n")));
        self.available.extend(results.iter().map(|variable| variable.last));
    }

    /// Reads all of a group's textures at once.
    pub(super) fn look_up(&mut self, lookup: Value) {
        if !self.prefetched.contains(&lookup) {
            self.prefetch(lookup, "index % 2");
        }
        let group = self.program.group_of(lookup);
        self.line(format!("if uniforms.textures[{group}].is_read() {{"));
        self.line(format!("read(simd.token(), &uniforms.textures[{group}], &footprints[{group}][index % 2], &mut texels{group});\n}}"));
        self.available.insert(lookup);
    }

    /// Finds and prefetches a lookup's texels. Its coordinates are computed only if the draw has a texture there.
    pub(super) fn prefetch(&mut self, lookup: Value, turn: &str) {
        let Node::Lookup(kind, _, coordinates) = self.graph.node(lookup) else { return };
        let group = self.program.group_of(lookup);
        let (lines, rows) = self.scoped(self.active.clone(), |this| {
            let rows = coordinates.iter().map(|&value| this.vector(value) + ".row()");
            rows.collect::<Vec<_>>().join(", ")
        });
        self.line(format!("if uniforms.textures[{group}].is_read() {{"));
        self.lines.extend(lines);
        self.line(format!("let coordinates = Coordinates::{kind:?}([{rows}]);"));
        self.line(format!("find_footprints(simd.token(), &uniforms.textures[{group}], &coordinates, &mut footprints[{group}][{turn}]);\n}}"));
        self.prefetched.push(lookup);
    }

    fn needs_prefetch(&self, value: Value) -> bool {
        matches!(self.graph.node(value), Node::Lookup(..)) && !self.prefetched.contains(&value)
    }

    /// Does a lookup ahead of a branch if the other arm, or later code, would do it again.
    fn hoist_shared_lookups(&mut self, arms: &[Vec<Step>; 2], later: &[Step]) {
        for &(lookup, _) in &self.program.groups {
            let uses = [&arms[0], &arms[1], later].map(|steps| self.mentions(steps, lookup));
            if self.live[lookup.0] && uses.iter().filter(|&&used| used).count() > 1 {
                self.operand(lookup);
            }
        }
    }

    fn mentions(&self, steps: &[Step], value: Value) -> bool {
        steps.iter().any(|step| match step {
            Step::Compute(computed) => *computed == value,
            Step::Branch { arms, .. } => arms.iter().any(|arm| self.mentions(arm, value)),
            Step::Loop(of_loop) => self.mentions(&self.graph.loops[*of_loop].body, value),
        })
    }
}

fn tuple(items: impl Iterator<Item = String>) -> String {
    format!("({})", items.map(|item| item + ",").collect::<Vec<_>>().join(" "))
}
