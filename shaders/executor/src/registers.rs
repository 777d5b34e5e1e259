//! Linear-scan register allocation. The register freed last is reused first, so few are ever touched.

use crate::Code;
use crate::instruction::{Action, Instruction, Register, WIDTH};
use crate::schedule::{Schedule, Step};

pub fn allocate(schedule: Schedule) -> Code {
    let Schedule { prologue, body, results, lanes, names } = &schedule;
    let mut registers = vec![None; *names];
    for (row, step) in prologue.iter().enumerate() {
        step.to.iter().for_each(|&name| registers[name] = Some(Register::new(row, false)));
    }
    let (mut rows, mut free) = (prologue.len() + WIDTH, Vec::new());
    let mut take = |free: &mut Vec<Register>| {
        free.pop().unwrap_or_else(|| {
            rows += WIDTH;
            Register::new(rows - WIDTH, true)
        })
    };
    registers[*lanes] = Some(take(&mut free));

    let mut ending = vec![Vec::new(); body.len()];
    for (name, end) in ends(&schedule).into_iter().enumerate() {
        if let (Some(end), None) = (end, registers[name]) {
            ending[end].push(name);
        }
    }
    for (step, ending) in body.iter().zip(ending) {
        // An instruction reads a batch's operands before it writes that batch, so it may write over them.
        free.extend(ending.iter().filter_map(|&name| registers[name]));
        if let Some(name) = step.to.filter(|&name| registers[name].is_none()) {
            registers[name] = Some(take(&mut free));
            free.extend(registers[name].filter(|_| ending.contains(&name)));
        }
    }

    let register = |name: usize| registers[name].unwrap_or_default();
    let mut lists = Vec::new();
    let mut encode = |step: &Step| {
        let (mut from, start) = ([Register::default(); 3], lists.len());
        if step.action.takes_list() {
            lists.extend(step.from.iter().map(|&name| register(name)));
            (from[0], from[1]) = (Register(start as u32), Register(lists.len() as u32));
        } else {
            from.iter_mut().zip(&step.from).for_each(|(from, &name)| *from = register(name));
        }
        Instruction { action: step.action, to: step.to.map(register).unwrap_or_default(), from }
    };
    // A read of floats fills all four of its rows.
    let staging_rows = body.iter().map(|step| match step.action {
        Action::Component { row } => (row as usize + 1).next_multiple_of(4),
        _ => 0,
    });
    Code {
        prologue: prologue.iter().map(&mut encode).collect(),
        body: body.iter().map(&mut encode).collect(),
        lists,
        results: results.iter().map(|&(index, name)| (index, register(name))).collect(),
        lanes: register(*lanes),
        register_rows: rows,
        staging_rows: staging_rows.max().unwrap_or(0).max(4),
    }
}

/// The end of each virtual register's live range. Results have none, nor does what the body never uses.
fn ends(Schedule { body, results, names, .. }: &Schedule) -> Vec<Option<usize>> {
    let mut loop_ends = vec![None; body.len()];
    for (place, step) in body.iter().enumerate() {
        if let Action::Repeat { back } = step.action {
            loop_ends[place + 1 - back as usize] = Some(place);
        }
    }
    let (mut starts, mut ends) = (vec![None; *names], vec![None; *names]);
    let mut open_loops: Vec<(usize, usize)> = Vec::new();
    for (place, step) in body.iter().enumerate() {
        open_loops.pop_if(|&mut (_, end)| end < place);
        open_loops.extend(loop_ends[place].map(|end| (place, end)));
        for &name in step.from.iter().chain(&step.to) {
            // What comes from before a loop is needed again in its next iteration.
            let start = *starts[name].get_or_insert(place);
            let outermost = open_loops.iter().find(|&&(first, _)| first > start);
            ends[name] = ends[name].max(Some(outermost.map_or(place, |&(_, end)| end)));
        }
    }
    results.iter().for_each(|&(_, name)| ends[name] = None);
    ends
}
