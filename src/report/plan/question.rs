//! A choice as a question, with what each answer would take along.

use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::PlanReport;
use crate::deletion::{Alternative, Plan};
use crate::document::printable;
use crate::error::Result;
use crate::model::{AssertionId, Term};
use crate::report::{Length, Tone, counted};

impl PlanReport<'_> {
    /// `answers` has the plan that each of the choice's first options leads to.
    pub fn question(
        &self,
        out: &mut impl Write,
        position: usize,
        answers: &[Result<Plan>],
    ) -> io::Result<()> {
        let Alternative { steps, choices } = self.chosen();
        let choice = &choices[position];
        let occasion = steps.get(choice.step).map(|step| self.names.reason(step)).unwrap_or_default();
        let heading = format!("Choice {} of {}: {occasion}", position + 1, choices.len());
        writeln!(out, "\n{}", self.names.paint(Tone::Heading, &heading))?;
        // What every answer removes is no reason to prefer one.
        let possible: Vec<&Alternative> =
            answers.iter().flatten().map(|plan| &plan.alternatives[0]).collect();
        let mut removers: FxHashMap<AssertionId, usize> = FxHashMap::default();
        possible.iter().flat_map(|way| way.removed()).for_each(|id| *removers.entry(id).or_default() += 1);
        let mut forgetters: FxHashMap<Term, usize> = FxHashMap::default();
        possible
            .iter()
            .flat_map(|way| way.forgotten())
            .for_each(|term| *forgetters.entry(term).or_default() += 1);
        for (at, (option, answer)) in choice.options.iter().zip(answers).enumerate() {
            let mark = if at == choice.taken { "  (best)" } else { "" };
            writeln!(out, "  {}) remove {}{mark}", at + 1, self.inline(&option.removed, Length::Summary))?;
            let way = match answer {
                Ok(plan) => &plan.alternatives[0],
                Err(error) => {
                    writeln!(out, "     not possible: {}", printable(&error.to_string()))?;
                    continue;
                }
            };
            let own: FxHashSet<_> = option.removed.iter().collect();
            let along: Vec<_> =
                way.removed().filter(|id| removers[id] < possible.len() && !own.contains(id)).collect();
            if !along.is_empty() {
                writeln!(out, "     takes with it {}", self.inline(&along, Length::Summary))?;
            }
            let forgotten: Vec<_> =
                way.forgotten().filter(|term| forgetters[term] < possible.len()).collect();
            if !forgotten.is_empty() {
                let names = Length::Summary.inline(&forgotten, |&term| self.names.term(term).into());
                writeln!(out, "     {} {names}", self.names.paint(Tone::Danger, "forgets"))?;
            }
            writeln!(out, "     in all: {}", self.totals(way))?;
        }
        match choice.options.len() - answers.len() {
            0 if choice.truncated => writeln!(out, "  (there are more options than were worked out)"),
            0 => Ok(()),
            rest => writeln!(out, "  (--full lists {} too)", counted(rest, "further option")),
        }
    }
}
