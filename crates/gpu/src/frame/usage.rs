//! Which targets each pass reads and writes. Barriers and store ops derive from this.
//!
//! A binding counts as read when a draw's shaders declare it, whatever else its set holds.

use std::collections::BTreeSet;

use rayon::prelude::*;
use twinframe_shaders::interface::{Resource, ResourceKind};

use super::{
    Attachment, Binding, BindingSetId, DRAWS_PER_JOB, Draw, DrawState, Format, Frame, Load, Pass,
    TargetId,
};

/// What one pass does with targets. No list has repeats.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// Sampled anywhere, so they must be complete before the pass starts.
    pub textures: Vec<TargetId>,
    /// Read at the fragment's own pixel only.
    pub inputs: Vec<Input>,
    /// The attachments, colour first.
    pub writes: Vec<TargetId>,
    /// The attachments whose earlier contents the pass draws over.
    pub keeps: Vec<TargetId>,
    /// Which layer it draws, if its target has layers. The earlier ones stay as they are.
    pub layer: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Input {
    /// The shader's `input_attachment_index`.
    pub index: u32,
    pub target: TargetId,
}

impl Usage {
    pub fn samples(&self, target: TargetId) -> bool {
        self.textures.contains(&target)
    }

    pub fn has_input(&self, target: TargetId) -> bool {
        self.inputs.iter().any(|input| input.target == target)
    }

    /// Whether the pass depends on what the target held before it.
    pub fn needs(&self, target: TargetId) -> bool {
        let adds_layer = self.layer > 0 && self.writes.contains(&target);
        self.samples(target) || self.has_input(target) || self.keeps.contains(&target) || adds_layer
    }

    fn attach<T>(&mut self, attachment: &Option<Attachment<T>>) {
        if let Some(Attachment { target, load }) = attachment {
            self.writes.push(*target);
            if matches!(load, Load::Keep) {
                self.keeps.push(*target);
            }
        }
    }
}

/// The usage of every pass of a validated frame, in order.
pub fn of_frame(frame: &Frame) -> Vec<Usage> {
    let mut usages = Vec::new();
    for pass in &frame.passes {
        usages.push(of_pass(frame, pass, &usages));
    }
    usages
}

/// Whether what `target` holds after pass number `pass` is read, drawn over, or the output.
pub fn needed_after(usages: &[Usage], pass: usize, target: TargetId) -> bool {
    for later in &usages[pass + 1..] {
        if later.needs(target) {
            return true;
        }
        if later.writes.contains(&target) {
            return false;
        }
    }
    usages.last().is_some_and(|last| last.writes.first() == Some(&target))
}

/// What a state binds to a shader's resource. In a validated frame there is always something.
pub fn binding<'a>(frame: &'a Frame, state: DrawState, resource: &Resource) -> Option<&'a Binding> {
    let set = (*state.binding_sets.get(resource.set as usize)?)?;
    frame.binding_sets.get(set.0)?.bindings.get(resource.binding as usize)
}

pub(super) fn of_pass(frame: &Frame, pass: &Pass, earlier: &[Usage]) -> Usage {
    let mut usage = Usage::default();
    usage.attach(&pass.color);
    usage.attach(&pass.depth_stencil);
    if let Format::DepthLayers(_) = frame.targets[usage.writes[0].0].format {
        usage.layer = earlier.iter().filter(|other| other.writes == usage.writes).count() as u32;
    }
    let is_target = |binding: &Binding| {
        matches!(binding, Binding::Target(..) | Binding::DepthLayers(_) | Binding::Input(_))
    };
    let names_target =
        |set: &BindingSetId| frame.binding_sets[set.0].bindings.iter().any(is_target);
    // Thousands of draws come to a few states, once the sets that name no target are left out.
    let state = |draw: &Draw| DrawState {
        binding_sets: draw.binding_sets.map(|set| set.filter(names_target)),
        ..draw.state()
    };
    let distinct = |draws: &[Draw]| {
        let mut states = BTreeSet::new();
        states.extend(draws.iter().map(state));
        states
    };
    let by_job: Vec<_> = pass.draws.par_chunks(DRAWS_PER_JOB).map(distinct).collect();
    for state in BTreeSet::from_iter(by_job.into_iter().flatten()) {
        for resource in frame.pipelines[state.pipeline.0].resources() {
            match (binding(frame, state, resource), resource.kind) {
                (Some(&(Binding::Target(target, _) | Binding::DepthLayers(target))), _) => {
                    add(&mut usage.textures, target)
                }
                (Some(&Binding::Input(target)), ResourceKind::InputAttachment { index, .. }) => {
                    add(&mut usage.inputs, Input { index, target })
                }
                _ => {}
            }
        }
    }
    usage
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_is_needed_until_its_last_reader_or_its_next_clear() {
        let [color, depth, output] = [0, 1, 2].map(TargetId);
        let usages = [
            Usage { writes: vec![color, depth], ..Usage::default() },
            Usage { writes: vec![color, depth], keeps: vec![color], ..Usage::default() },
            Usage { writes: vec![output], textures: vec![color], ..Usage::default() },
            Usage {
                writes: vec![output, depth],
                inputs: vec![Input { index: 0, target: color }],
                ..Usage::default()
            },
        ];
        let needed = |target| [0, 1, 2, 3].map(|pass| needed_after(&usages, pass, target));
        assert_eq!(needed(color), [true, true, true, false]);
        assert_eq!(needed(depth), [false; 4]);
        assert_eq!(needed(output), [false, false, false, true]);
    }
}
