//! From ids to the owned data of answers, and from a plan's terms back to ids.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::data::{self, Expression, Forgetting, TermValue};
use crate::deletion::{self, Metaproperties, Witness};
use crate::document::{Quad, functional};
use crate::model::{Assertion, AssertionId, ClassId, Term, TermRef, Terms};
use crate::naming::Names;

/// What has been exported so far, so that an answer holds the text of each name once.
#[derive(Default)]
pub(crate) struct Exported {
    terms: FxHashMap<Term, data::Term>,
    classes: FxHashMap<ClassId, Expression>,
    axioms: FxHashMap<usize, Expression>,
    /// The names of the editable files, once any is needed.
    files: Vec<Arc<str>>,
    dependencies: FxHashMap<deletion::Dependency, Arc<data::Dependency>>,
}

pub(crate) struct Exporter<'a> {
    pub names: Names<'a>,
    pub(super) known: Exported,
}

impl<'a> Exporter<'a> {
    pub fn new(names: Names<'a>) -> Self {
        Self { names, known: Exported::default() }
    }

    fn value(&mut self, term: Term) -> TermValue {
        let terms = &self.names.ontology.symbols.terms;
        match terms.get(term) {
            TermRef::Iri(iri) => TermValue::Iri(iri.into()),
            TermRef::Blank(label) => TermValue::Blank(label.into()),
            TermRef::Typed(text, datatype) => TermValue::Typed(text.into(), terms.text(datatype).into()),
            TermRef::Tagged(text, tag) => TermValue::Tagged(text.into(), tag.into()),
            TermRef::Triple(parts) => TermValue::Triple(Box::new(parts.map(|part| self.node(part)))),
        }
    }

    /// A term of an assertion.
    pub fn term(&mut self, term: Term) -> data::Term {
        if let Some(known) = self.known.terms.get(&term) {
            return known.clone();
        }
        let exported = data::Term::new(self.value(term), &self.names.term(term));
        self.known.terms.insert(term, exported.clone());
        exported
    }

    /// A term of any triple.
    pub fn node(&mut self, term: Term) -> data::Term {
        match self.known.terms.contains_key(&term) || self.names.has_clear_name(term) {
            true => self.term(term),
            false => data::Term::new(self.value(term), &self.names.node(term)),
        }
    }

    pub fn quad(&mut self, quad: Quad) -> data::Quad {
        self.quad_in(quad, &[])
    }

    /// `files` are positions among the editable files.
    pub fn quad_in(&mut self, Quad { triple, graph }: Quad, files: &[u32]) -> data::Quad {
        let (triple, graph) = (triple.map(|term| self.node(term)), graph.map(|name| self.node(name)));
        data::Quad { triple, graph, files: self.files(files) }
    }

    fn files(&mut self, files: &[u32]) -> data::Files {
        if !files.is_empty() && self.known.files.is_empty() {
            self.known.files = self.names.document.editable_files().map(Arc::from).collect();
        }
        data::Files::new(files.iter().map(|&at| Arc::clone(&self.known.files[at as usize])).collect())
    }

    pub fn class(&mut self, class: ClassId) -> Expression {
        let names = self.names;
        let new = || {
            Expression::new(functional::class(&names.ontology.symbols, class), names.operand(class).into())
        };
        self.known.classes.entry(class).or_insert_with(new).clone()
    }

    /// By their positions in the schema.
    pub fn axioms(&mut self, positions: &[usize]) -> Vec<Expression> {
        let (names, ontology) = (self.names, self.names.ontology);
        let new = |axiom| Expression::new(functional::axiom(&ontology.symbols, axiom), names.axiom(axiom));
        positions
            .iter()
            .map(|&at| self.known.axioms.entry(at).or_insert_with(|| new(&ontology.schema[at])).clone())
            .collect()
    }

    pub fn assertion(&mut self, assertion: Assertion) -> data::Assertion {
        match assertion {
            Assertion::Class(class, a) => data::Assertion::Class(self.class(class), self.term(a)),
            Assertion::Object(p, a, b) => data::Assertion::Object(self.term(p), self.term(a), self.term(b)),
            Assertion::Data(p, a, b) => data::Assertion::Data(self.term(p), self.term(a), self.term(b)),
            Assertion::NotObject(p, a, b) => {
                data::Assertion::NotObject(self.term(p), self.term(a), self.term(b))
            }
            Assertion::NotData(p, a, b) => data::Assertion::NotData(self.term(p), self.term(a), self.term(b)),
            Assertion::Same(a, b) => data::Assertion::Same(self.term(a), self.term(b)),
            Assertion::Different(a, b) => data::Assertion::Different(self.term(a), self.term(b)),
        }
    }

    pub fn assertions(&mut self, assertions: &[Assertion]) -> Vec<data::Assertion> {
        assertions.iter().map(|&assertion| self.assertion(assertion)).collect()
    }

    pub fn told(&mut self, ids: &[AssertionId]) -> Vec<data::Assertion> {
        ids.iter().map(|&id| self.assertion(self.names.ontology.told[id as usize])).collect()
    }

    pub fn dependency(&mut self, dependency: deletion::Dependency) -> Arc<data::Dependency> {
        if let Some(known) = self.known.dependencies.get(&dependency) {
            return Arc::clone(known);
        }
        let (depends_on, via, is_inverse) = match dependency.witness {
            Witness::Individual(property, class) => (self.class(class), property.name, property.inverse),
            Witness::Value(property, range) => {
                let spelt = functional::range(&self.names.ontology.symbols, range);
                (Expression::new(spelt, self.names.range(range)), property, false)
            }
        };
        let exported = Arc::new(data::Dependency {
            dependent: self.class(dependency.dependent),
            depends_on,
            via: self.term(via),
            is_inverse,
            is_data: matches!(dependency.witness, Witness::Value(..)),
            at_least: dependency.at_least,
        });
        self.known.dependencies.insert(dependency, Arc::clone(&exported));
        exported
    }

    pub fn violation(
        &mut self,
        deletion::Violation { dependency, individual, witnesses }: deletion::Violation,
    ) -> data::Violation {
        data::Violation {
            dependency: self.dependency(dependency),
            individual: self.term(individual),
            witnesses,
        }
    }

    pub(super) fn graphs(&mut self, graphs: Vec<Option<Term>>) -> Vec<Option<data::Term>> {
        graphs.into_iter().map(|graph| graph.map(|name| self.node(name))).collect()
    }

    fn removals(&mut self, ids: &[AssertionId], metaproperties: &Metaproperties) -> Vec<data::Removal> {
        let Names { document, ontology, .. } = self.names;
        let removal = |&id: &AssertionId| {
            let told = ontology.told[id as usize];
            let stating =
                document.has_several_files().then(|| document.stating(ontology, told)).into_iter().flatten();
            let mut files = Vec::from_iter(stating.flat_map(|quad| document.files_of(quad)));
            files.sort_unstable();
            files.dedup();
            data::Removal {
                files: self.files(&files),
                assertion: self.assertion(told),
                is_rigid: matches!(told, Assertion::Class(class, _) if metaproperties.rigid.contains(&class)),
                graphs: document
                    .table()
                    .has_named_graphs()
                    .then(|| self.graphs(document.graphs_of(ontology, told)).into()),
            }
        };
        ids.iter().map(removal).collect()
    }

    fn cause(&mut self, cause: deletion::Cause) -> data::Cause {
        match cause {
            deletion::Cause::Request(target) => data::Cause::Request(self.assertion(target)),
            deletion::Cause::Withdrawn => data::Cause::Withdrawn,
            deletion::Cause::Conflict => data::Cause::Conflict,
            deletion::Cause::Violation(violation) => data::Cause::Violation(self.violation(violation)),
            deletion::Cause::Forget { individual, rigid: Some(Assertion::Class(class, _)) } => {
                data::Cause::Forget(self.term(individual), Forgetting::RigidClass(self.class(class)))
            }
            deletion::Cause::Forget { individual, .. } => {
                data::Cause::Forget(self.term(individual), Forgetting::Requested)
            }
            deletion::Cause::Orphan { individual, link } => data::Cause::Forget(
                self.term(individual),
                Forgetting::Orphan(link.map(|link| self.assertion(link).into())),
            ),
            deletion::Cause::Part { individual, of } => {
                data::Cause::Forget(self.term(individual), Forgetting::Part(self.term(of)))
            }
            deletion::Cause::Reifier { individual, of } => {
                data::Cause::Forget(self.term(individual), Forgetting::Reifier(self.term(of)))
            }
            deletion::Cause::Alias { individual, of } => {
                data::Cause::Forget(self.term(individual), Forgetting::Alias(self.term(of)))
            }
        }
    }

    /// Appends the steps and choices of one operation.
    pub(super) fn extend(
        &mut self,
        joined: &mut data::Alternative,
        own: deletion::Alternative,
        metaproperties: &Metaproperties,
    ) {
        let earlier = joined.steps.len();
        joined.steps.extend(own.steps.into_iter().map(|step| data::Step {
            cause: self.cause(step.cause),
            parent: step.parent.map(|parent| parent + earlier),
            predates: step.predates,
            removed: self.removals(&step.removed, metaproperties),
        }));
        joined.choices.extend(own.choices.into_iter().map(|choice| data::Choice {
            step: choice.step + earlier,
            options:
                choice.options.iter().map(|option| self.removals(&option.removed, metaproperties)).collect(),
            taken: choice.taken,
            is_truncated: choice.truncated,
        }));
    }

    pub(super) fn notice(&mut self, notice: deletion::Notice) -> data::Notice {
        match notice {
            deletion::Notice::NotEntailed(target) => data::Notice::NotEntailed(self.assertion(target)),
            deletion::Notice::RigidClassLost(target) => data::Notice::RigidClassLost(self.assertion(target)),
            deletion::Notice::Aliases { individual, aliases } => data::Notice::Aliases {
                individual: self.term(individual),
                aliases: aliases.into_iter().map(|alias| self.term(alias)).collect(),
            },
            deletion::Notice::NamedByShape(individual) => data::Notice::NamedByShape(self.term(individual)),
            deletion::Notice::Punned(individual) => data::Notice::Punned(self.term(individual)),
            deletion::Notice::NamesGraph(individual) => data::Notice::NamesGraph(self.term(individual)),
            deletion::Notice::Unremovable(violation) => data::Notice::Unremovable(self.violation(violation)),
            deletion::Notice::Existing(violation) => data::Notice::Existing(self.violation(violation)),
            deletion::Notice::OldConflicts { conflicts, more } => data::Notice::OldConflicts {
                conflicts: conflicts.iter().map(|own| self.told(own)).collect(),
                more,
            },
            deletion::Notice::NeedsWitness(violation) => {
                data::Notice::NeedsWitness(self.violation(violation))
            }
        }
    }
}

pub(super) fn import_term(terms: &mut Terms, term: &data::Term) -> Term {
    let content = match term.value() {
        TermValue::Iri(iri) => TermRef::Iri(iri),
        TermValue::Blank(label) => TermRef::Blank(label),
        TermValue::Typed(text, datatype) => TermRef::Typed(text, terms.iri(datatype)),
        TermValue::Tagged(text, tag) => TermRef::Tagged(text, tag),
        TermValue::Triple(parts) => TermRef::Triple(parts.each_ref().map(|part| import_term(terms, part))),
    };
    terms.intern(content)
}

pub(super) fn import(terms: &mut Terms, quad: &data::Quad) -> Quad {
    let triple = quad.triple.each_ref().map(|term| import_term(terms, term));
    Quad { triple, graph: quad.graph.as_ref().map(|name| import_term(terms, name)) }
}
