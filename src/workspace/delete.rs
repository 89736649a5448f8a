//! From a request in words to its plan.

use super::data::{Notice, Subject};
use super::draft::{Draft, Planned};
use super::request::{Action, Request};
use super::state::State;
use super::update::{Position, Run};
use crate::deletion;
use crate::document::{self, Kind, Quad, Target, Triple};
use crate::error::{Error, Result};
use crate::model::vocab::{OWL_DIFFERENT_FROM, OWL_SAME_AS, RDF_TYPE};
use crate::model::{Assertion, AssertionId, Axiom, Symbols, Term};
use crate::sparql::Edit;

impl State {
    pub(super) fn plan(&mut self, request: &Request) -> Result<Planned> {
        if request.options.keep_valid && self.shapes.is_none() {
            return Err(Error::Input(
                "the plan is to keep the shapes valid, but no file of shapes was given".into(),
            ));
        }
        match &request.action {
            Action::Delete(targets) => self.plan_deletion(request, targets),
            Action::Stepwise(update) => self.plan_update(request, update, true),
            Action::Update(update) => self.plan_update(request, update, false),
            Action::Replace(replacement) => self.plan_replacement(request, replacement),
            Action::Verbatim(update) => self.plan_verbatim(request, update),
        }
    }

    pub fn assertions(&mut self, texts: &[impl AsRef<str>]) -> Result<Vec<Assertion>> {
        let parse =
            |text: &str| self.parse(|document, ontology| document::parse_assertion(document, ontology, text));
        texts.iter().map(AsRef::as_ref).map(parse).collect()
    }

    /// The request in ids, still without targets. An individual that is gone already is only remarked on.
    pub(super) fn resolve(&mut self, request: &Request, draft: &mut Draft) -> Result<deletion::Request> {
        let (options, mut individuals) = (&request.options, Vec::new());
        for name in &options.individuals {
            let find = |document: &_, ontology: &mut _| {
                document::resolve(document, ontology, name, Kind::Individual)
            };
            match find(&self.document, &mut self.ontology) {
                Ok(individual) => individuals.push(individual),
                Err(_) => {
                    let gone = self.parse(find)?;
                    draft
                        .notices
                        .push(Notice::Idle(format!("{} is forgotten already", self.names().term(gone))));
                }
            }
        }
        let restate = self.assertions(&options.restate)?;
        if let Some(at) = restate.iter().position(|&own| single_triple(own, &self.ontology.symbols).is_none())
        {
            return Err(Error::Input(format!(
                "{} cannot be restated: it takes more than one triple",
                options.restate[at]
            )));
        }
        Ok(deletion::Request {
            individuals,
            restate,
            keep_inferred: options.keep_inferred,
            keep: self.assertions(&options.keep)?,
            operator: options.operator,
            all: request.all,
            choose: request.picks.clone(),
            max_removed: request.most_assertions(),
            repair: options.repair,
            keep_existing_violations: options.keep_existing_violations,
            on_conflict: options.on_conflict,
            forget_targets: options.forget_targets,
            aliases: options.aliases,
            no_lost: options.no_lost,
            ..deletion::Request::default()
        })
    }

    /// Changes nothing, whatever it returns.
    pub(super) fn solve(&mut self, request: &deletion::Request) -> Result<deletion::Plan> {
        self.engine.spell_values(&mut self.ontology, request)?;
        match self.engine.plan(&self.document, &self.ontology, &self.metaproperties, request) {
            Err(error @ Error::Impossible(_)) => Err(self.blame_file(&request.targets)?.unwrap_or(error)),
            plan => plan,
        }
    }

    /// A refusal that names the file, if a target follows from an assertion that is read as schema.
    fn blame_file(&mut self, targets: &[Assertion]) -> Result<Option<Error>> {
        if !self.ontology.schema.iter().any(|axiom| matches!(axiom, Axiom::Assertion(_))) {
            return Ok(None);
        }
        let fixed = self.engine.entailed_by(&self.ontology, targets, |_| false)?.reasons;
        let Some(&target) = targets.iter().find(|target| fixed.contains_key(target)) else { return Ok(None) };
        let (found, names) = (self.engine.explain(&self.ontology, &[target], false)?, self.names());
        let mut axioms =
            found.justifications.iter().filter(|own| own.assertions.is_empty()).flat_map(|own| &own.axioms);
        Ok(axioms.find_map(|&position| {
            let Axiom::Assertion(fact) = names.ontology.schema[position] else { return None };
            let file = names.document.other_file_of(position)?;
            let source = if fact == target { "it".into() } else { names.assertion(fact).to_string() };
            let message = format!(
                "{} follows from the schema alone: {source} stands in {file}, which is read as schema",
                names.assertion(target)
            );
            Some(Error::ReadOnly { message, file: file.into() })
        }))
    }

    /// The lost inferences to state beside a plan, with their triples.
    pub(super) fn restate(
        &mut self,
        request: &deletion::Request,
        plan: &mut deletion::Plan,
    ) -> Result<Vec<(Assertion, Triple)>> {
        let Self { document, ontology, engine, metaproperties, .. } = self;
        let stated = engine.restate(ontology, metaproperties, request, plan, |ontology, own| {
            document.entry(ontology, own)
        })?;
        Ok(stated.into_iter().filter_map(|own| Some((own, single_triple(own, &ontology.symbols)?))).collect())
    }

    /// A target that is a plain triple goes as it would under `DELETE DATA`, and takes along the
    /// reifications that would still state it.
    fn plan_deletion(&mut self, request: &Request, texts: &[String]) -> Result<Planned> {
        let (mut targets, mut edit) = (Vec::new(), Edit::default());
        for text in texts {
            match self.parse(|document, ontology| document::parse_target(document, ontology, text))? {
                Target::Assertion(assertion) => targets.push(assertion),
                Target::Triple(triple) => _ = edit.deleted.insert(Quad { triple, graph: None }),
            }
        }
        Run::plan(self, request, |run| {
            let reifications =
                edit.deleted.iter().flat_map(|quad| run.state.document.reifications(quad.triple));
            run.reifications = reifications.copied().collect();
            let subject = run.draft.export(run.state, |exporter, _| Subject::Deletion {
                targets: exporter.assertions(&targets),
                triples: edit.deleted.iter().map(|&quad| exporter.quad(quad)).collect(),
                individuals: run.request.individuals.iter().map(|&name| exporter.term(name)).collect(),
            });
            run.operate(&edit, targets, Position::ONLY).map(|()| subject)
        })
    }
}

/// The triple that states an assertion by itself.
pub(super) fn single_triple(assertion: Assertion, symbols: &Symbols) -> Option<Triple> {
    Some(match assertion {
        Assertion::Class(class, a) => [a, RDF_TYPE, symbols.class_name(class)?],
        Assertion::Object(p, a, b) | Assertion::Data(p, a, b) => [a, p, b],
        Assertion::Same(a, b) => [a, OWL_SAME_AS, b],
        Assertion::Different(a, b) => [a, OWL_DIFFERENT_FROM, b],
        Assertion::NotObject(..) | Assertion::NotData(..) => return None,
    })
}

pub(super) fn removed_and_forgotten(alternative: &deletion::Alternative) -> (Vec<AssertionId>, Vec<Term>) {
    (alternative.removed().collect(), alternative.forgotten().collect())
}
