//! A plan as text, JSON, a question or a review.

mod files;
mod json;
mod outline;
mod question;
mod review;
mod summary;
mod text;
mod triples;

use std::fmt;
use std::io::{self, Write};

use super::sentences::{self, counted};
use super::{Format, INCOMPLETE, Report, Style, unsupported};
use crate::document::printable;
use crate::workspace::{Notice, Plan, Request, Saved, Step, Subject};

impl Report for Plan {
    fn write(&self, out: &mut impl Write, format: Format, style: Style) -> io::Result<()> {
        match format {
            Format::Text => self.text(out, style),
            Format::Json => self.json(out),
            Format::Dot | Format::Svg => self.drawing().write(out, format, style),
            _ => unsupported(format),
        }
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.text(&mut text, Style { full: true, ..Style::default() }).or(Err(fmt::Error))?;
        formatter.write_str(&String::from_utf8_lossy(&text))?;
        self.gaps().iter().try_for_each(|gap| writeln!(formatter, "{INCOMPLETE}: {}", printable(gap)))
    }
}

fn is_idle(notice: &&Notice) -> bool {
    matches!(notice, Notice::NotEntailed(_) | Notice::Idle(_))
}

impl Plan {
    /// What was asked for: `Delete Petrol(superplus)`.
    pub fn title(&self) -> String {
        sentences::title(&self.subject, self.chosen().steps.iter().any(|step| step.predates))
    }

    /// A sentence on each part of the request that changes nothing, such as a target that did not hold.
    pub fn remarks(&self) -> Vec<String> {
        self.notices.iter().filter(is_idle).map(sentences::notice).collect()
    }

    /// A sentence on each further thing to know before the plan is committed. The text has these too.
    pub fn notes(&self) -> Vec<String> {
        let search = "a budget ended the search: this plan is valid, but a smaller one may exist";
        let notices = self.notices.iter().filter(|notice| !is_idle(notice)).map(sentences::notice);
        (!self.is_optimal).then(|| search.into()).into_iter().chain(notices).collect()
    }

    /// A sentence on each SHACL result that the plan brings about. The text has these too.
    pub fn warnings(&self) -> Vec<String> {
        self.shape_violations
            .iter()
            .flatten()
            .map(|violation| format!("after the plan, {violation}"))
            .collect()
    }

    /// `operator cascade, context pd`.
    fn setting(&self) -> String {
        if let Subject::Update { is_verbatim: true, .. } = self.subject {
            return "as written, with no reasoning and no check".into();
        }
        if let Subject::Replacement { is_renaming: true, .. } = self.subject {
            return "a new name, and nothing else".into();
        }
        let context = self.context.as_ref().map(|name| format!(", context {}", printable(name)));
        format!("operator {}{}", self.operator.name(), context.unwrap_or_default())
    }
}

impl Step {
    /// Its cause, in a sentence.
    pub fn reason(&self) -> String {
        sentences::reason(self)
    }
}

impl Request {
    /// The command line's option for its picks: `--choose 1=2,3=1`.
    pub fn choose_option(&self) -> String {
        sentences::choose_option(&self.picks)
    }
}

impl fmt::Display for Saved {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, removed) = (printable(&self.name), counted(self.removed, "triple"));
        match (self.removed, self.added) {
            (0, 0) if self.is_in_place => write!(formatter, "{name} is unchanged"),
            (_, 0) => write!(formatter, "wrote {name}, with {removed} removed"),
            (_, added) => write!(
                formatter,
                "wrote {name}, with {removed} removed and {} added",
                sentences::grouped(added)
            ),
        }
    }
}
