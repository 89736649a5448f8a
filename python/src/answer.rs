//! Any answer of a workspace. It stays in Rust until Python asks for its text or its data.

use std::io;
use std::sync::Arc;

use pyo3::prelude::*;
use unassert::Error;
use unassert::report::{Format, Report, Style};
use unassert::study::Suggestions;
use unassert::workspace::{self, Diagnosis, Explanation, Inferences, Plan, Review, Taxonomy};

use crate::calls::{self, Effect};
use crate::data;
use crate::errors::raised;
use crate::options::Acceptance;

#[allow(clippy::large_enum_variant, reason = "each is behind a pointer of its own")]
pub enum Content {
    Plan(Plan),
    Review(Review),
    Explanation(Explanation),
    Results(workspace::Answer),
    Diagnosis(Diagnosis),
    Inferences(Inferences),
    Taxonomy(Taxonomy),
    Suggestions(Suggestions),
}

impl Content {
    pub fn plan(&self) -> Result<&Plan, Error> {
        if let Self::Plan(plan) = self { Ok(plan) } else { Err(Error::Input("this is no plan".into())) }
    }

    fn write(&self, out: &mut Vec<u8>, format: Format, style: Style) -> io::Result<()> {
        match self {
            Self::Plan(own) => own.write(out, format, style),
            Self::Review(own) => own.write(out, format, style),
            Self::Explanation(own) => own.write(out, format, style),
            Self::Results(own) => own.write(out, format, style),
            Self::Diagnosis(own) => own.write(out, format, style),
            Self::Inferences(own) => own.write(out, format, style),
            Self::Taxonomy(own) => own.write(out, format, style),
            Self::Suggestions(own) => own.write(out, format, style),
        }
    }
}

fn format_named(name: &str) -> Result<Format, Error> {
    Ok(match name {
        "text" => Format::Text,
        "json" => Format::Json,
        "html" => Format::Html,
        "markdown" => Format::Markdown,
        "dot" => Format::Dot,
        "svg" => Format::Svg,
        "ntriples" => Format::NTriples,
        "turtle" => Format::Turtle,
        "xml" => Format::Xml,
        "csv" => Format::Csv,
        "tsv" => Format::Tsv,
        _ => return Err(Error::Input(format!("there is no format {name:?}"))),
    })
}

#[pyclass(frozen, module = "unassert._native")]
pub struct Answer(Arc<Content>);

impl From<Content> for Answer {
    fn from(content: Content) -> Self {
        Self(Arc::new(content))
    }
}

impl Answer {
    pub fn content(&self) -> Arc<Content> {
        Arc::clone(&self.0)
    }
}

#[pymethods]
impl Answer {
    fn gaps(&self) -> &[String] {
        match &*self.0 {
            Content::Plan(own) => own.gaps(),
            Content::Review(own) => own.plan().gaps(),
            Content::Explanation(own) => &own.gaps,
            Content::Results(own) => own.gaps(),
            Content::Diagnosis(own) => &own.gaps,
            Content::Inferences(own) => &own.gaps,
            Content::Taxonomy(own) => &own.gaps,
            Content::Suggestions(own) => &own.gaps,
        }
    }

    fn doubts(&self) -> &[String] {
        self.0.plan().map_or(&[], Plan::doubts)
    }

    /// A plan that can be applied: this one, with these gaps accepted too.
    fn applicable(&self, py: Python<'_>, accepted: Acceptance) -> PyResult<Self> {
        let applicable = || {
            let plan = self.0.plan()?;
            if plan.check_gaps().is_ok() {
                return Ok(Self(self.content()));
            }
            let mut plan = plan.clone();
            plan.accept_gaps(&accepted.into());
            plan.check_gaps().map(|()| Content::Plan(plan).into())
        };
        py.detach(applicable).map_err(|error| raised(py, &error))
    }

    /// It only lets go of the GIL. A thread of its own would cost a small plan more than its text does.
    #[pyo3(signature = (format, full, raw = false))]
    fn write(&self, py: Python<'_>, format: &str, full: bool, raw: bool) -> PyResult<String> {
        let written = py.detach(|| {
            let (mut out, mut style) = (Vec::new(), Style::default());
            (style.full, style.raw) = (full, raw);
            self.0
                .write(&mut out, format_named(format)?, style)
                .map_err(|cause| Error::Input(cause.to_string()))?;
            String::from_utf8(out).map_err(|cause| Error::Input(cause.to_string()))
        });
        written.map_err(|error| raised(py, &error))
    }

    /// One part of it, as JSON that only the package reads.
    fn part(&self, py: Python<'_>, name: String) -> PyResult<String> {
        let content = self.content();
        calls::run(py, Effect::None, None, move |_| match data::part(&content, &name) {
            Some(part) => Ok(part.to_string()),
            None => Err(Error::Input(format!("this answer has no part {name:?}"))),
        })
    }
}
