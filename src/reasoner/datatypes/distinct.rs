//! Giving variables values that differ where they must: list colouring.

use std::cmp::Reverse;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Value, ValueSet};
use crate::control::Control;
use crate::error::Result;

/// Whether each variable can take a value from its set, so that the listed pairs differ.
pub(crate) fn pick_distinct(
    sets: &[&ValueSet],
    different: &[(usize, usize)],
    control: &Control,
) -> Result<bool> {
    let counts: Vec<u64> = sets.iter().map(|set| set.count()).collect();
    if counts.contains(&0) || different.iter().any(|(a, b)| a == b) {
        return Ok(false);
    }
    let mut neighbours = vec![Vec::new(); sets.len()];
    for &(a, b) in different {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    let mut settled = drop_easy(&neighbours, &counts);
    for start in 0..sets.len() {
        if settled[start] {
            continue;
        }
        let mut members = IndexSet::<usize, FxBuildHasher>::from_iter([start]);
        let mut values = IndexSet::<Value, FxBuildHasher>::default();
        let mut component = Component::default();
        while let Some(&variable) = members.get_index(component.choices.len()) {
            control.check()?;
            let open = neighbours[variable].iter().filter(|&&other| !settled[other]);
            component.neighbours.push(open.map(|&other| members.insert_full(other).0).collect());
            // It was not dropped, so it has no more values than neighbours.
            let choices = sets[variable].values_up_to(neighbours[variable].len()).unwrap_or_default();
            component.choices.push(choices.into_iter().map(|value| values.insert_full(value).0).collect());
        }
        component.values = values.len();
        if !component.solve(control)? {
            return Ok(false);
        }
        members.iter().for_each(|&variable| settled[variable] = true);
    }
    Ok(true)
}

/// Marks the variables that can choose last, because they have more values than neighbours.
fn drop_easy(neighbours: &[Vec<usize>], counts: &[u64]) -> Vec<bool> {
    let mut degrees: Vec<u64> = neighbours.iter().map(|list| list.len() as u64).collect();
    let mut dropped = vec![false; counts.len()];
    let mut pending: Vec<usize> = (0..counts.len()).collect();
    while let Some(variable) = pending.pop() {
        if !dropped[variable] && counts[variable] > degrees[variable] {
            dropped[variable] = true;
            for &other in &neighbours[variable] {
                degrees[other] -= 1;
                pending.push(other);
            }
        }
    }
    dropped
}

/// Connected variables. They and their values are numbered from 0.
#[derive(Default)]
struct Component {
    neighbours: Vec<Vec<usize>>,
    choices: Vec<Vec<usize>>,
    values: usize,
}

impl Component {
    fn solve(&self, control: &Control) -> Result<bool> {
        // Matching decides a clique, and elsewhere it finds the pigeonholes that search is slow to see.
        let mut covered = vec![false; self.choices.len()];
        for start in 0..covered.len() {
            if covered[start] {
                continue;
            }
            let clique = self.clique_around(start);
            let matched = self.has_matching(&clique, control)?;
            if !matched || clique.len() == covered.len() {
                return Ok(matched);
            }
            clique.iter().for_each(|&variable| covered[variable] = true);
        }
        self.search(control)
    }

    /// A maximal clique, grown greedily.
    fn clique_around(&self, start: usize) -> Vec<usize> {
        let mut candidates = self.neighbours[start].clone();
        candidates.sort_by_key(|&variable| Reverse(self.neighbours[variable].len()));
        let mut links: FxHashMap<usize, usize> = candidates.iter().map(|&variable| (variable, 1)).collect();
        let mut clique = vec![start];
        for variable in candidates {
            if links[&variable] == clique.len() {
                clique.push(variable);
                for &other in &self.neighbours[variable] {
                    links.entry(other).and_modify(|count| *count += 1);
                }
            }
        }
        clique
    }

    /// Whether the variables can all differ. It adds them one by one along augmenting paths.
    fn has_matching(&self, variables: &[usize], control: &Control) -> Result<bool> {
        let mut owner = vec![None; self.values];
        'variable: for &start in variables {
            control.check()?;
            // For each value reached: who wants it, and the value that they would give up.
            let mut wanted: Vec<Option<(usize, Option<usize>)>> = vec![None; self.values];
            let mut pending = vec![(start, None)];
            while let Some((variable, held)) = pending.pop() {
                for &value in &self.choices[variable] {
                    if wanted[value].is_some() {
                        continue;
                    }
                    wanted[value] = Some((variable, held));
                    if let Some(other) = owner[value] {
                        pending.push((other, Some(value)));
                        continue;
                    }
                    let mut free = Some(value);
                    while let Some(value) = free {
                        owner[value] = wanted[value].map(|want| want.0);
                        free = wanted[value].and_then(|want| want.1);
                    }
                    continue 'variable;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// A number for each value, shared by those that the same variables can take.
    fn kinds(&self) -> Vec<usize> {
        let mut takers = vec![Vec::new(); self.values];
        for (variable, choices) in self.choices.iter().enumerate() {
            choices.iter().for_each(|&value| takers[value].push(variable));
        }
        let mut kinds = IndexSet::<_, FxBuildHasher>::default();
        takers.into_iter().map(|list| kinds.insert_full(list).0).collect()
    }

    /// Backtracking, always on the variable with the fewest values left.
    fn search(&self, control: &Control) -> Result<bool> {
        let kinds = self.kinds();
        let mut state = Partial {
            chosen: vec![None; self.choices.len()],
            uses: vec![0; self.values],
            blocked: self
                .choices
                .iter()
                .map(|choices| choices.iter().map(|&value| (value, 0)).collect())
                .collect(),
            left: self.choices.iter().map(Vec::len).collect(),
        };
        let mut trail: Vec<(usize, Vec<usize>)> = Vec::new();
        loop {
            let open = (0..self.choices.len()).filter(|&variable| state.chosen[variable].is_none());
            let Some(variable) = open.min_by_key(|&v| (state.left[v], Reverse(self.neighbours[v].len())))
            else {
                return Ok(true);
            };
            let mut options = self.choices[variable].clone();
            options.retain(|value| state.blocked[variable][value] == 0);
            // Unused values of one kind are interchangeable, so one of them is enough.
            let key =
                |value: usize| if state.uses[value] == 0 { (false, kinds[value]) } else { (true, value) };
            options.sort_by_key(|&value| key(value));
            options.dedup_by_key(|value| key(*value));
            trail.push((variable, options));
            loop {
                control.check()?;
                let Some((variable, options)) = trail.last_mut() else { return Ok(false) };
                let value = options.pop();
                state.assign(*variable, value, &self.neighbours[*variable]);
                if value.is_some() {
                    break;
                }
                trail.pop();
            }
        }
    }
}

/// An assignment to some of a component's variables.
struct Partial {
    chosen: Vec<Option<usize>>,
    /// How many variables have each value.
    uses: Vec<i32>,
    /// For each variable and each of its values, how many neighbours have that value.
    blocked: Vec<FxHashMap<usize, i32>>,
    /// For each variable, how many of its values no neighbour has.
    left: Vec<usize>,
}

impl Partial {
    fn assign(&mut self, variable: usize, value: Option<usize>, neighbours: &[usize]) {
        let old = std::mem::replace(&mut self.chosen[variable], value);
        for (value, change) in [(old, -1), (value, 1)] {
            let Some(value) = value else { continue };
            self.uses[value] += change;
            for &other in neighbours {
                if let Some(count) = self.blocked[other].get_mut(&value) {
                    self.left[other] -= usize::from(*count == 0);
                    *count += change;
                    self.left[other] += usize::from(*count == 0);
                }
            }
        }
    }
}
