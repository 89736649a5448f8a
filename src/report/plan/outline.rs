//! The forest of steps in reading order.

use crate::deletion::{Cause, Step};

#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub step: usize,
    pub depth: usize,
}

/// Each step comes right before the steps that it causes.
pub(super) struct Outline {
    /// What follows from the request.
    pub requested: Vec<Row>,
    /// What follows from conflicts and violations that no step causes.
    pub existing: Vec<Row>,
    /// For each step, its place in `requested` and then `existing`, counted from 1.
    pub numbers: Vec<usize>,
}

/// Whether each step goes back to a conflict or a violation that no step causes.
pub(super) fn predating(steps: &[Step]) -> Vec<bool> {
    let mut old: Vec<bool> = Vec::with_capacity(steps.len());
    for step in steps {
        let is_fault = matches!(step.cause, Cause::Conflict | Cause::Violation(_));
        old.push(step.parent.map_or(is_fault, |parent| old[parent]));
    }
    old
}

impl Outline {
    pub fn new(steps: &[Step]) -> Self {
        // Parents come first, so one pass backwards sizes the subtrees and one forwards places them.
        let mut sizes = vec![1; steps.len()];
        for (at, step) in steps.iter().enumerate().rev() {
            if let Some(parent) = step.parent {
                sizes[parent] += sizes[at];
            }
        }
        let old = predating(steps);
        let split = old.iter().filter(|&&old| !old).count();
        let mut rows = vec![Row { step: 0, depth: 0 }; steps.len()];
        let (mut numbers, mut free, mut roots) = (Vec::<usize>::new(), Vec::new(), [0, split]);
        for (at, step) in steps.iter().enumerate() {
            let (next, depth) = match step.parent {
                Some(parent) => (&mut free[parent], rows[numbers[parent] - 1].depth + 1),
                None => (&mut roots[usize::from(old[at])], 0),
            };
            let place = *next;
            *next += sizes[at];
            rows[place] = Row { step: at, depth };
            numbers.push(place + 1);
            free.push(place + 1);
        }
        Self { existing: rows.split_off(split), requested: rows, numbers }
    }
}
