//! A plan for people: each removal under the step that caused it, then the choices and the totals.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::outline::{Outline, Row};
use super::summary::{inline, places, tally};
use crate::report::sentences::{self, counted, grouped, instance};
use crate::report::{Length, Style, Tone, left_out};
use crate::workspace::{Assertion, Cause, Difference, Plan, Removal, Step};

/// Deeper steps are indented no further, and name the step that caused them instead.
const INDENTED_LEVELS: usize = 12;
/// A plan with more steps and removals than this is summarised.
const UNABRIDGED_LINES: usize = 300;
/// The lines that a summary spends on each section of steps.
const SUMMARY_LINES: usize = 40;

impl Plan {
    pub(super) fn text(&self, out: &mut impl Write, style: Style) -> io::Result<()> {
        let (chosen, length) = (self.chosen(), style.length());
        let outline = Outline::new(&chosen.steps);
        if chosen.steps.is_empty() {
            writeln!(out, "{}", if self.is_empty() { "Nothing to remove." } else { "Plan" })?;
        } else {
            writeln!(out, "{}", style.paint(Tone::Heading, &format!("Plan ({})", self.setting())))?;
            self.steps(out, &outline, style)?;
        }
        self.triples_text(out, length)?;
        self.choices(out, &outline, length)?;
        self.others(out, length)?;
        // That nothing follows about a forgotten individual goes without saying.
        let mut lost = Vec::from_iter(self.lost().into_iter().flatten());
        let forgotten: FxHashSet<_> = chosen.forgotten().filter(|_| !lost.is_empty()).collect();
        lost.retain(|lost| !lost.individuals().any(|individual| forgotten.contains(individual)));
        if !lost.is_empty() {
            writeln!(out, "\nInferred facts that will no longer follow:")?;
            length.list(out, "  ", &lost, |lost| lost.name())?;
        }
        match self.shape_violations() {
            Some([]) if !self.is_empty() => writeln!(out, "\nNo new shape violation was found.")?,
            Some(violations @ [_, ..]) => {
                writeln!(out, "\nNew shape violations:")?;
                length.list(out, "  ", violations, |own| {
                    style.paint(Tone::Caution, &own.to_string()).to_string()
                })?;
            }
            _ => {}
        }
        let notes = self.notes();
        if !notes.is_empty() {
            writeln!(out, "\nNotes:")?;
            length.list(out, "  ", &notes, |note| format!("{}.", style.paint(Tone::Caution, note)))?;
        }
        if !chosen.steps.is_empty() || !self.is_empty() {
            let lost = self.lost().map(|lost| format!(", {} lost", counted(lost.len(), "inferred fact")));
            let total =
                format!("Total: {}{}; {}.", self.totals(0), lost.unwrap_or_default(), self.triples_total());
            writeln!(out, "\n{}", style.paint(Tone::Heading, &total))?;
        }
        Ok(())
    }

    fn steps(&self, out: &mut impl Write, outline: &Outline, style: Style) -> io::Result<()> {
        let length = style.length();
        let lines = self.chosen().steps.len() + self.chosen().removed().count();
        let abridged = length == Length::Summary && lines > UNABRIDGED_LINES;
        let budget = if abridged { SUMMARY_LINES } else { usize::MAX };
        if !outline.requested.is_empty() {
            writeln!(out)?;
            self.section(out, &outline.requested, &outline.numbers, budget, style)?;
        }
        if !outline.existing.is_empty() {
            let is_violation =
                |row: &Row| row.depth == 0 && self.chosen().steps[row.step].cause != Cause::Conflict;
            let hint = match outline.existing.iter().any(is_violation) {
                true => " (but see --keep-existing-violations)",
                false => "",
            };
            let verb = if outline.requested.is_empty() { "Removed" } else { "Also removed" };
            writeln!(out, "\n{verb}, for faults that were there before{hint}:\n")?;
            self.section(out, &outline.existing, &outline.numbers, budget, style)?;
        }
        if abridged {
            writeln!(out, "\nRemoved facts by class or property:")?;
            let tally = tally(self.chosen().removed());
            length
                .list(out, "  ", &tally, |(name, count)| format!("{:>9}  {}", grouped(*count), name.text))?;
        }
        Ok(())
    }

    fn section(
        &self,
        out: &mut impl Write,
        rows: &[Row],
        numbers: &[usize],
        mut budget: usize,
        style: Style,
    ) -> io::Result<()> {
        let steps = &self.chosen().steps;
        let width = rows.iter().take(budget).next_back().map_or(0, |row| numbers[row.step].to_string().len());
        let spaces = " ".repeat(2 * INDENTED_LEVELS + width + 4);
        for (done, row) in rows.iter().enumerate() {
            if budget == 0 {
                let facts = rows[done..].iter().map(|row| steps[row.step].removed.len()).sum();
                let (rest, facts) = (counted(rows.len() - done, "more step"), counted(facts, "fact"));
                return writeln!(out, "... and {rest}, removing {facts} (--full shows all)");
            }
            let (step, indent) = (&steps[row.step], 2 * row.depth.min(INDENTED_LEVELS));
            write!(out, "{:>width$}. {}{}", numbers[row.step], &spaces[..indent], sentences::reason(step))?;
            match step.parent.filter(|_| row.depth > INDENTED_LEVELS) {
                Some(parent) => writeln!(out, " (after step {})", numbers[parent])?,
                None => writeln!(out)?,
            }
            let (margin, shown) = (&spaces[..width + indent + 4], step.removed.len().min(budget));
            for removal in &step.removed[..shown] {
                let line = format!("- {}", removal.assertion.name());
                writeln!(
                    out,
                    "{margin}{}{}{}",
                    style.paint(Tone::Danger, &line),
                    purpose(step, removal),
                    places(removal)
                )?;
            }
            left_out(out, margin, step.removed.len() - shown)?;
            budget = budget.saturating_sub(shown + 1);
        }
        Ok(())
    }

    fn choices(&self, out: &mut impl Write, outline: &Outline, length: Length) -> io::Result<()> {
        let choices = &self.chosen().choices;
        if choices.is_empty() {
            return Ok(());
        }
        writeln!(out, "\nChoices (* is taken; --choose CHOICE=OPTION takes another):")?;
        let shown = length.shown(choices.len(), 8);
        for (number, choice) in (1..).zip(&choices[..shown]) {
            let step = outline.numbers.get(choice.step).unwrap_or(&1);
            writeln!(out, "  Choice {number}, in step {step}:")?;
            let listed = length.shown(choice.options.len(), 5);
            let options =
                choice.options.iter().enumerate().filter(|&(at, _)| at < listed || at == choice.taken);
            for (at, option) in options.clone() {
                let mark = if at == choice.taken { '*' } else { ' ' };
                writeln!(out, "  {mark} {number}={}  remove {}", at + 1, inline(option, length))?;
            }
            left_out(out, "    ", choice.options.len() - options.count())?;
            if choice.is_truncated {
                writeln!(out, "    (there are more options than were worked out)")?;
            }
        }
        left_out(out, "  ", choices.len() - shown)
    }

    /// The other alternatives, by how they differ from the chosen one.
    fn others(&self, out: &mut impl Write, length: Length) -> io::Result<()> {
        let others = &self.alternatives[1..];
        if others.is_empty() {
            return Ok(());
        }
        writeln!(
            out,
            "\nThat is the first of {} alternatives. The others differ from it:",
            grouped(others.len() + 1)
        )?;
        for (number, other) in (2..).zip(others) {
            writeln!(out, "  Alternative {number}: {}", self.totals(number - 1))?;
            let Difference { keeps: kept, removes: instead } = &other.difference;
            for (verb, removals) in
                [("keeps", kept), ("removes", instead)].iter().filter(|(_, removals)| !removals.is_empty())
            {
                writeln!(out, "    {verb} {}", inline(removals, length))?;
            }
        }
        Ok(())
    }
}

/// Says why a step removes a fact other than the one that it is about.
fn purpose(step: &Step, removal: &Removal) -> String {
    let ended = match &step.cause {
        Cause::Request(target) => target.clone(),
        Cause::Violation(violation) => violation.assertion(),
        Cause::Withdrawn | Cause::Conflict | Cause::Forget(..) => return String::new(),
    };
    match &ended {
        _ if removal.assertion == ended => String::new(),
        Assertion::Class(class, individual) if matches!(step.cause, Cause::Request(_)) => {
            format!("  (would keep {} {})", individual.name(), instance(class))
        }
        Assertion::Class(class, _) => format!("  (would keep it {})", instance(class)),
        _ => "  (would still imply it)".into(),
    }
}
