//! Parallel loops that share one rayon instantiation.
//!
//! Each distinct rayon iterator compiles its own copy of the work-splitting code. These helpers
//! pay one dynamic call per task instead, so a task should cover thousands of pixels.

use std::sync::Mutex;

use rayon::prelude::*;

const ITEMS_PER_TASK: usize = 1 << 12;

/// Runs `job` on each task in parallel, and returns the results in order.
pub fn run<T: Send, R: Send>(
    tasks: impl Iterator<Item = T>,
    job: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let slots: Vec<_> = tasks.map(|task| Mutex::new((Some(task), None))).collect();
    for_each_index(slots.len(), &|index| {
        let (task, result) = &mut *slots[index].lock().expect("each slot is locked once");
        *result = task.take().map(&job);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}

/// Converts each item in parallel.
pub fn map<A: Sync, B: Copy + Default + Send>(
    items: &[A],
    convert: impl Fn(&A) -> B + Sync,
) -> Vec<B> {
    let mut results = vec![B::default(); items.len()];
    let tasks = results.chunks_mut(ITEMS_PER_TASK).zip(items.chunks(ITEMS_PER_TASK));
    run(tasks, |(results, items)| {
        results.iter_mut().zip(items).for_each(|(result, item)| *result = convert(item));
    });
    results
}

/// Updates each item in parallel, given its index.
pub fn for_each_mut<T: Send>(items: &mut [T], update: impl Fn(usize, &mut T) + Sync) {
    run(items.chunks_mut(ITEMS_PER_TASK).enumerate(), |(task, items)| {
        (task * ITEMS_PER_TASK..).zip(items).for_each(|(index, item)| update(index, item));
    });
}

fn for_each_index(count: usize, job: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(job);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_across_tasks() {
        let mut items = vec![0; 3 * ITEMS_PER_TASK + 5];
        for_each_mut(&mut items, |index, item| *item = index);
        assert!(map(&items, |item| item + 1).into_iter().eq(1..=items.len()));
        assert_eq!(run(0..100, |task| task), items[..100]);
    }
}
