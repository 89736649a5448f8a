//! A choice as a question, with what each answer would take along.

use std::io::{self, Write};

use super::summary::inline;
use crate::document::printable;
use crate::report::sentences::{self, counted};
use crate::report::{Format, Length, Report, Style, Tone, unsupported};
use crate::workspace::{Alternative, Consequences, Question};

impl Report for Question {
    fn write(&self, out: &mut impl Write, format: Format, style: Style) -> io::Result<()> {
        if format != Format::Text {
            return unsupported(format);
        }
        let Alternative { steps, choices, .. } = self.plan.chosen();
        let choice = &choices[self.choice];
        let occasion = steps.get(choice.step).map(sentences::reason).unwrap_or_default();
        let heading = format!("Choice {} of {}: {occasion}", self.choice + 1, choices.len());
        writeln!(out, "\n{}", style.paint(Tone::Heading, &heading))?;
        for (at, (option, answer)) in choice.options.iter().zip(&self.answers).enumerate() {
            let mark = if at == choice.taken { "  (best)" } else { "" };
            writeln!(out, "  {}) remove {}{mark}", at + 1, inline(option, Length::Summary))?;
            match answer {
                Ok(Consequences { plan, removed, forgotten }) => {
                    if !removed.is_empty() {
                        writeln!(out, "     takes with it {}", inline(removed, Length::Summary))?;
                    }
                    if !forgotten.is_empty() {
                        writeln!(
                            out,
                            "     {} {}",
                            style.paint(Tone::Danger, "forgets"),
                            sentences::names(forgotten)
                        )?;
                    }
                    writeln!(out, "     in all: {}", plan.totals(0))?;
                }
                Err(error) => writeln!(out, "     not possible: {}", printable(&error.to_string()))?,
            }
        }
        match choice.options.len() - self.answers.len() {
            0 if choice.is_truncated => writeln!(out, "  (there are more options than were worked out)"),
            0 => Ok(()),
            rest => writeln!(out, "  (--full lists {} too)", counted(rest, "further option")),
        }
    }
}
