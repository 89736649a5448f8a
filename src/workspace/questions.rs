//! The questions that a workspace answers. None of them changes it.

use rustc_hash::FxHashMap;

use super::Workspace;
use super::data::{
    self, Answer, Declaration, Diagnosis, Explanation, Inferences, Justification, Statistics, Suspect, Taxon,
    Taxonomy, TermValue, Traffic,
};
use super::export::Exporter;
use super::nearby::Work;
use super::request::Sparql;
use super::state::State;
use crate::control::Control;
use crate::deletion::{self, Form, Metaproperty};
use crate::document::{local_name, printable};
use crate::error::{Error, Result};
use crate::model::vocab::OWL_THING;
use crate::model::{Assertion, Signature, Symbols, TermRef};
use crate::sparql;

impl Workspace {
    /// Finds the minimal sets of stated assertions from which any of the targets follows. With no
    /// targets, it finds the conflicts of an inconsistent knowledge base. The first `proofs` of them
    /// come with a proof, which costs far more than finding them.
    ///
    /// # Errors
    /// [`Error::Input`] for a target that cannot be read, and
    /// [`Error::Limit`] if the reasoner gives up.
    pub fn explain(
        &mut self,
        targets: &[impl AsRef<str>],
        proofs: usize,
        control: &Control,
    ) -> Result<Explanation> {
        self.explain_texts(targets, proofs, false, control)
    }

    /// As [`explain`](Self::explain), but a cancellation ends it with the justifications that it has by
    /// then. The explanation has a gap that says so.
    ///
    /// # Errors
    /// The same, and [`Error::Cancelled`] if it has none yet.
    pub fn explain_until_cancelled(
        &mut self,
        targets: &[impl AsRef<str>],
        proofs: usize,
        control: &Control,
    ) -> Result<Explanation> {
        self.explain_texts(targets, proofs, true, control)
    }

    fn explain_texts(
        &mut self,
        targets: &[impl AsRef<str>],
        proofs: usize,
        is_anytime: bool,
        control: &Control,
    ) -> Result<Explanation> {
        let texts = Vec::from_iter(targets.iter().map(AsRef::as_ref));
        self.call_for(Some(Work::Explain(&texts)), control, |state| {
            let targets = state.assertions(&texts)?;
            state.explain(&targets, proofs, is_anytime)
        })
    }

    /// Answers a SPARQL query from the stated triples and all that follows from them.
    ///
    /// # Errors
    /// [`Error::Input`] for a query that cannot be read, and
    /// [`Error::Undecided`] if a conflict keeps it from deciding what a pattern matches.
    pub fn query(&mut self, query: impl Into<Sparql>, control: &Control) -> Result<Answer> {
        let query = query.into();
        self.call(control, |state| {
            let results = sparql::query(state.base(), query.text(), query.scope())?;
            let gaps = state.gaps(true)?;
            let (mut exporter, mut terms) = (Exporter::new(state.names()), FxHashMap::default());
            let mut add = |term: &oxrdf::Term| {
                if !terms.contains_key(term) {
                    terms.insert(term.clone(), result_term(&mut exporter, term));
                }
            };
            match &results {
                sparql::Answer::Boolean(_) => {}
                sparql::Answer::Rows(_, rows) => rows.iter().flatten().flatten().for_each(add),
                sparql::Answer::Graph(triples) => {
                    for oxrdf::Triple { subject, predicate, object } in triples.iter().cloned() {
                        [subject.into(), predicate.into(), object].iter().for_each(&mut add);
                    }
                }
            }
            Ok(Answer { results, terms, gaps })
        })
    }

    /// Finds the conflicts and the violated dependencies.
    ///
    /// # Errors
    /// [`Error::Limit`] if the reasoner gives up.
    pub fn check(&mut self, control: &Control) -> Result<Diagnosis> {
        self.call(control, State::check)
    }

    /// Lists all that follows about named individuals, without trivia such as `a owl:Thing`.
    ///
    /// # Errors
    /// [`Error::Inconsistent`] if everything follows.
    pub fn infer(&mut self, control: &Control) -> Result<Inferences> {
        self.call(control, |state| {
            let mut entailed = state.engine.infer(&mut state.ontology)?;
            entailed.retain(|&assertion| is_named(&state.ontology.symbols, assertion));
            Ok(Inferences {
                gaps: state.gaps(true)?,
                assertions: Exporter::new(state.names()).assertions(&entailed),
            })
        })
    }

    /// Works out the hierarchy of the named classes.
    ///
    /// # Errors
    /// [`Error::Limit`] if the reasoner gives up.
    pub fn classify(&mut self, control: &Control) -> Result<Taxonomy> {
        self.call(control, |state| {
            let found = state.engine.classify(&state.ontology)?;
            let gaps = state.gaps(true)?;
            let mut exporter = Exporter::new(state.names());
            let mut taxa = Vec::new();
            for taxon in found.taxa {
                let named = taxon.classes.into_iter().filter(|&class| class != OWL_THING);
                let classes = taxa.is_empty().then_some(OWL_THING).into_iter().chain(named);
                taxa.push(Taxon {
                    classes: classes.map(|class| exporter.term(class)).collect(),
                    parents: taxon.parents,
                });
            }
            let unsatisfiable = found.unsatisfiable.into_iter().map(|class| exporter.term(class)).collect();
            Ok(Taxonomy { taxa, unsatisfiable, is_consistent: found.consistent, gaps })
        })
    }

    /// Each class, property and individual in the ways in which it can be typed, for completion.
    pub fn names(&mut self) -> Vec<String> {
        let names = self.state.names();
        let Signature { classes, object_properties, data_properties, individuals } =
            &names.ontology.signature;
        let entities = [classes, object_properties, data_properties, individuals].into_iter().flatten();
        entities.flat_map(|&entity| names.spellings(entity)).collect()
    }

    /// Counts the reasoner's work and facts, which takes time in step with their number.
    pub fn statistics(&self) -> Statistics {
        let (work, layers) = self.state.engine.counts();
        let totals = self.state.document.remote().map(|remote| remote.traffic.totals());
        Statistics {
            work,
            layers,
            traffic: totals.map(|[requests, triples, bytes]| Traffic { requests, triples, bytes }),
        }
    }
}

impl State {
    pub(super) fn explain(
        &mut self,
        targets: &[Assertion],
        proofs: usize,
        is_anytime: bool,
    ) -> Result<Explanation> {
        let (known, mut idle): (Vec<_>, Vec<_>) =
            targets.iter().partition(|&&target| self.has_names_of(target));
        let found = self.engine.explain(&self.ontology, &known, is_anytime)?;
        let mut gaps = self.gaps(found.exhaustive)?;
        self.control.begin("prove");
        let mut proven = Vec::new();
        for justification in found.justifications.iter().take(proofs) {
            match self.control.check().and_then(|()| self.engine.prove(&self.ontology, justification)) {
                Err(Error::Cancelled) if is_anytime => {
                    gaps.extend(self.unless_strict(vec![
                        "the work was stopped before the explanation was finished".into(),
                    ])?);
                    break;
                }
                steps => proven.push(steps?),
            }
        }
        let mut proofs = proven.into_iter();
        idle.extend(found.not_entailed);
        let mut exporter = Exporter::new(self.names());
        let mut justifications = Vec::new();
        for justification in found.justifications {
            let step = |step: crate::explain::Inference| data::Inference {
                conclusion: step.conclusion.map(|claim| exporter.assertion(claim)),
                premises: exporter.assertions(&step.premises),
                axioms: exporter.axioms(&step.axioms),
            };
            justifications.push(Justification {
                proof: proofs.next().map(|steps| steps.into_iter().map(step).collect()),
                target: justification.target.map(|target| exporter.assertion(target)),
                assertions: exporter.told(&justification.assertions),
                axioms: exporter.axioms(&justification.axioms),
            });
        }
        Ok(Explanation {
            targets: exporter.assertions(targets),
            justifications,
            not_entailed: exporter.assertions(&idle),
            is_exhaustive: found.exhaustive,
            gaps,
            file: exporter.names.document.file_name(0).into(),
        })
    }

    fn check(&mut self) -> Result<Diagnosis> {
        let found = self.engine.check(&self.ontology, &self.metaproperties)?;
        let (mut gaps, context) = (self.gaps(found.exhaustive)?, self.options.context.clone());
        let shape_violations = self.validate(&mut gaps)?;
        let (names, _, _, catalogue) = self.named_parts();
        let mut exporter = Exporter::new(names);
        let instances: FxHashMap<_, _> = found.dependants.iter().copied().collect();
        let declaration = |own: &deletion::Declaration| Declaration {
            metaproperty: match own.metaproperty {
                Metaproperty::Rigid(class) => data::Metaproperty::Rigid(exporter.class(class)),
                Metaproperty::Ownership(to_owner) => data::Metaproperty::Ownership {
                    property: exporter.term(to_owner.name),
                    subject_owns: to_owner.inverse,
                    owned: found.owned.iter().find(|own| own.0 == to_owner).map(|own| own.1),
                },
                Metaproperty::Dependency(dependency) => data::Metaproperty::Dependency(
                    exporter.dependency(dependency),
                    instances.get(&dependency).copied(),
                ),
            },
            contexts: own.contexts.clone(),
            file: if own.form == Form::Given { "the options" } else { names.document.file_name(own.file) }
                .into(),
            form: match (own.form, own.metaproperty) {
                (Form::Vocabulary, Metaproperty::Rigid(_)) => "ua:rigid".into(),
                (Form::Vocabulary, Metaproperty::Dependency(_)) => "ua:dependsOn".into(),
                (Form::Vocabulary, Metaproperty::Ownership(to_owner)) if to_owner.inverse => "ua:owns".into(),
                (Form::Vocabulary, Metaproperty::Ownership(_)) => "ua:ownedBy".into(),
                (Form::Given, _) => "option".into(),
                (Form::Mutual, _) => "ua:mutual".into(),
                (Form::Comment, _) => "rdfs:comment".into(),
                (Form::Gufo(kind), _) => {
                    format!("gufo:{}", local_name(names.ontology.symbols.terms.text(kind)))
                }
            },
        };
        let declarations = catalogue.in_force(context.as_deref()).map(declaration).collect();
        let mut counts: FxHashMap<_, usize> = FxHashMap::default();
        found.violations.iter().for_each(|violation| *counts.entry(violation.dependency).or_default() += 1);
        let suspect = |&(dependency, instances): &(_, usize)| {
            let violations =
                *counts.get(&dependency).filter(|&&count| instances > 1 && 2 * count > instances)?;
            Some(Suspect { dependency: exporter.dependency(dependency), instances, violations })
        };
        Ok(Diagnosis {
            suspects: found.dependants.iter().filter_map(suspect).collect(),
            conflicts: found.conflicts.iter().map(|conflict| exporter.told(&conflict.assertions)).collect(),
            violations: found.violations.iter().map(|&violation| exporter.violation(violation)).collect(),
            is_exhaustive: found.exhaustive,
            gaps,
            declarations,
            shape_violations,
        })
    }
}

/// Whether an assertion is a triple without blank nodes.
fn is_named(symbols: &Symbols, assertion: Assertion) -> bool {
    let is_iri = |term| symbols.terms.is_iri(term);
    match assertion {
        Assertion::Class(class, a) => is_iri(a) && symbols.class_name(class).is_some_and(is_iri),
        Assertion::Object(_, a, b) | Assertion::Same(a, b) => is_iri(a) && is_iri(b),
        Assertion::Data(_, a, _) => is_iri(a),
        Assertion::NotObject(..) | Assertion::NotData(..) | Assertion::Different(..) => false,
    }
}

/// Named as in the other answers, also where the query has computed it.
fn result_term(exporter: &mut Exporter<'_>, term: &oxrdf::Term) -> data::Term {
    let (names, terms) = (exporter.names, &exporter.names.ontology.symbols.terms);
    let spelt = || printable(&term.to_string()).into_owned();
    let (value, name) = match term {
        _ if let Some(parts) = sparql::parts_in_answer(term.as_ref()) => {
            let parts = parts.map(|part| result_term(exporter, &part));
            let name = format!("<<( {} )>>", parts.each_ref().map(data::Term::name).join(" "));
            (TermValue::Triple(Box::new(parts)), name)
        }
        oxrdf::Term::NamedNode(iri) => match terms.find(TermRef::Iri(iri.as_str())) {
            Some(known) => return exporter.node(known),
            None => (TermValue::Iri(iri.as_str().into()), spelt()),
        },
        oxrdf::Term::BlankNode(node) => match sparql::blank_node(terms, node.as_str()) {
            Some(known) => return exporter.node(known),
            None => (TermValue::Blank(node.as_str().into()), spelt()),
        },
        oxrdf::Term::Literal(literal) => {
            match (literal.value(), literal.language(), literal.datatype().as_str()) {
                (text, Some(tag), _) => (TermValue::Tagged(text.into(), tag.into()), spelt()),
                (text, None, datatype) => {
                    let name = terms
                        .find(TermRef::Iri(datatype))
                        .map_or_else(spelt, |known| names.literal(text, known).into());
                    (TermValue::Typed(text.into(), datatype.into()), name)
                }
            }
        }
    };
    data::Term::new(value, &name)
}
