//! A loaded knowledge base with its metaproperties and its engine: what the command line and the
//! library facade both work on.

use std::path::{Path, PathBuf};

use crate::control::Control;
use crate::deletion::{Catalogue, Engine, Explanation, Metaproperties, Operator, Request};
use crate::document::{self, Document, Kind};
use crate::error::{Error, Result};
use crate::model::{Assertion, Ontology};
use crate::reasoner::Settings;
use crate::report::Names;
use crate::report::plan::PlanReport;

/// How to read a knowledge base.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Further files. They count as schema, so nothing is ever deleted from them.
    pub with: Vec<PathBuf>,
    /// The context whose metaproperties hold, beside those that name none.
    pub context: Option<String>,
    /// Takes individuals with different IRIs to be different.
    pub unique_names: bool,
    /// Leaves SWRL rules out.
    pub no_rules: bool,
    /// Makes it an error when an answer would be incomplete.
    pub strict: bool,
}

/// How to delete. Assertions and names are written as on the command line.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct DeleteOptions {
    /// Which definition of deletion to follow.
    pub operator: Operator,
    /// Individuals to forget outright.
    pub individuals: Vec<String>,
    /// Assertions that must still hold afterwards.
    pub keep: Vec<String>,
    /// Refuses a plan that removes more assertions.
    pub max_removed: Option<usize>,
    /// Leaves the violations that predate the request.
    pub keep_existing_violations: bool,
    /// Forgets the individual of a rigid target even where the target is only inferred.
    pub forget_targets: bool,
}

#[derive(Debug)]
pub(crate) struct Workspace {
    pub document: Document,
    pub ontology: Ontology,
    pub catalogue: Catalogue,
    /// Those of `options.context`.
    pub metaproperties: Metaproperties,
    pub engine: Engine,
    pub options: LoadOptions,
}

impl Workspace {
    pub fn load(file: &Path, options: LoadOptions, control: &Control) -> Result<Self> {
        control.begin("load");
        let (document, mut ontology) = document::load(file, &options.with, control)?;
        let catalogue = Catalogue::read(&document, &mut ontology)?;
        let metaproperties = catalogue.select(options.context.as_deref())?;
        let settings = Settings { unique_names: options.unique_names, rules: !options.no_rules };
        let engine = Engine::new(settings, control.clone());
        let workspace = Self { document, ontology, catalogue, metaproperties, engine, options };
        workspace.gaps(true)?;
        Ok(workspace)
    }

    pub fn names(&self) -> Names<'_> {
        Names::new(&self.document, &self.ontology)
    }

    /// Remarks on the files that leave answers complete.
    pub fn warnings(&self) -> Vec<String> {
        [self.document.warnings(), &self.catalogue.warnings].concat()
    }

    /// What makes the latest answer incomplete, beginning with `Ontology::gaps`.
    /// `exhaustive` is false if a limit cut that answer short.
    pub fn gaps(&self, exhaustive: bool) -> Result<Vec<String>> {
        let (names, mut gaps) = (self.names(), self.ontology.gaps.clone());
        gaps.extend(self.engine.gaps().iter().map(|gap| names.gap(gap)));
        if !exhaustive {
            gaps.push("a limit cut the list of justifications short".into());
        }
        match gaps.first().filter(|_| self.options.strict) {
            None => Ok(gaps),
            Some(first) => {
                let more =
                    if gaps.len() > 1 { format!(" (and {} more)", gaps.len() - 1) } else { String::new() };
                Err(Error::Input(format!("--strict allows no incomplete answer: {first}{more}")))
            }
        }
    }

    pub fn assertions(&mut self, texts: &[impl AsRef<str>]) -> Result<Vec<Assertion>> {
        texts
            .iter()
            .map(|text| document::parse_assertion(&self.document, &mut self.ontology, text.as_ref()))
            .collect()
    }

    pub fn request(&mut self, targets: &[impl AsRef<str>], options: &DeleteOptions) -> Result<Request> {
        let (targets, keep) = (self.assertions(targets)?, self.assertions(&options.keep)?);
        let individual =
            |name: &String| document::resolve(&self.document, &self.ontology, name, Kind::Individual);
        Ok(Request {
            targets,
            keep,
            individuals: options.individuals.iter().map(individual).collect::<Result<_>>()?,
            operator: options.operator,
            max_removed: options.max_removed,
            keep_existing_violations: options.keep_existing_violations,
            forget_targets: options.forget_targets,
            ..Request::default()
        })
    }

    pub fn plan(&mut self, request: &Request) -> Result<PlanReport<'_>> {
        let plan = self.engine.plan(&self.ontology, &self.metaproperties, request)?;
        let (context, gaps) = (self.options.context.as_deref(), self.gaps(true)?);
        Ok(PlanReport::new(self.names(), plan, request, &self.metaproperties, context, gaps))
    }

    /// The explanation and its gaps.
    pub fn explain(&mut self, targets: &[Assertion]) -> Result<(Explanation, Vec<String>)> {
        let explanation = self.engine.explain(&self.ontology, targets)?;
        let gaps = self.gaps(explanation.exhaustive)?;
        Ok((explanation, gaps))
    }
}
