//! The links of an individual, each with all the triples that state it or speak of it.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::cycles::Hierarchy;
use crate::document::{Mention, Quad, QuadSet, Remains, TermSet, Triple, TripleKind, is_structural};
use crate::model::vocab::*;
use crate::model::{Assertion, AssertionId, Class, ClassId, Property, Symbols, Term, TermRef, Terms};
use crate::workspace::state::State;
use crate::workspace::update::triple_kinds;

const XL: &str = "http://www.w3.org/2008/05/skos-xl#";

/// One name in the place of another, wherever it stands for an individual.
#[derive(Debug, Clone, Copy)]
pub(super) struct Substitution {
    pub old: Term,
    pub new: Term,
}

impl Substitution {
    pub fn name(self, name: Term) -> Term {
        if name == self.old { self.new } else { name }
    }

    pub fn triple(self, terms: &mut Terms, [subject, predicate, object]: Triple) -> Triple {
        let object = match terms.get(object) {
            TermRef::Triple(inner) => {
                let inner = self.triple(terms, inner);
                terms.intern(TermRef::Triple(inner))
            }
            _ => self.name(object),
        };
        [self.name(subject), predicate, object]
    }

    pub fn assertion(self, symbols: &mut Symbols, assertion: Assertion) -> Assertion {
        let own = |name| self.name(name);
        match assertion {
            Assertion::Class(class, a) => {
                Assertion::Class(self.class(symbols, class, &mut FxHashMap::default()), own(a))
            }
            Assertion::Object(p, a, b) => Assertion::Object(p, own(a), own(b)),
            Assertion::NotObject(p, a, b) => Assertion::NotObject(p, own(a), own(b)),
            Assertion::Data(p, a, value) => Assertion::Data(p, own(a), value),
            Assertion::NotData(p, a, value) => Assertion::NotData(p, own(a), value),
            Assertion::Same(a, b) => Assertion::same(own(a), own(b)),
            Assertion::Different(a, b) => Assertion::different(own(a), own(b)),
        }
    }

    /// `done` keeps the work linear where an expression shares its parts.
    fn class(self, symbols: &mut Symbols, id: ClassId, done: &mut FxHashMap<ClassId, ClassId>) -> ClassId {
        if let Some(&known) = done.get(&id) {
            return known;
        }
        let mut class = symbols.class(id).clone();
        match &mut class {
            Class::OneOf(members) => members.iter_mut().for_each(|own| *own = self.name(*own)),
            Class::HasValue(_, value) => *value = self.name(*value),
            Class::And(parts) | Class::Or(parts) => {
                parts.iter_mut().for_each(|part| *part = self.class(symbols, *part, done));
            }
            Class::Not(part)
            | Class::Some(_, part)
            | Class::All(_, part)
            | Class::Min(_, _, part)
            | Class::Max(_, _, part)
            | Class::Exactly(_, _, part) => *part = self.class(symbols, *part, done),
            _ => {}
        }
        *done.entry(id).or_insert(symbols.intern_class(class))
    }
}

/// Something that is said of the old individual and another, and that moves or goes as a whole.
#[derive(Debug)]
pub(super) struct Link {
    /// It need not be stated itself. For an assertion of several triples, it is the topmost.
    pub triple: Triple,
    /// None for an annotation, a place in a list, and what is only spoken of.
    pub told: Option<AssertionId>,
    /// The triples with the old individual that state it: itself, its structure, and `owl:Axiom` nodes.
    pub stating: SmallVec<[Triple; 1]>,
    /// Those that only speak of it: of `rdf:Statement`s, and with triple terms.
    pub describing: Vec<Triple>,
    /// The others that it is about.
    pub others: SmallVec<[Term; 1]>,
}

impl Link {
    fn new(triple: Triple, told: Option<AssertionId>, old: Term) -> Self {
        let others = [triple[0], triple[2]].into_iter().filter(|&end| end != old).collect();
        Self { triple, told, stating: SmallVec::new(), describing: Vec::new(), others }
    }

    /// Whether it is an assertion of several triples, such as a negative one.
    pub fn is_compound(&self) -> bool {
        self.triple[1] == RDF_TYPE
    }

    pub fn reifiers(&self) -> impl Iterator<Item = Term> {
        self.describing.iter().map(|triple| triple[0])
    }

    /// Whether it leads to one of these nodes, or stands only in graphs that they name.
    pub fn reaches(&self, gone: &TermSet, state: &State) -> bool {
        let mut quads = self.stating.iter().flat_map(|&own| state.document.table().quads_of(own));
        let terms = &state.ontology.symbols.terms;
        self.others.iter().any(|other| gone.contains(other))
            || !self.stating.is_empty() && quads.all(|quad| is_in_gone_graph(quad, gone, terms))
    }
}

/// A graph with an IRI stays, even if an individual of that name is forgotten.
pub(super) fn is_in_gone_graph(quad: Quad, gone: &TermSet, terms: &Terms) -> bool {
    quad.graph.is_some_and(|graph| terms.is_blank(graph) && gone.contains(&graph))
}

/// Whether the property gives a SKOS-XL label, which is a value in the form of an individual.
pub(super) fn is_xl_label(property: Term, terms: &Terms) -> bool {
    matches!(terms.text(property).strip_prefix(XL), Some("prefLabel" | "altLabel" | "hiddenLabel"))
}

/// In a stable order.
#[derive(Debug, Default)]
pub(super) struct Links(IndexMap<Triple, Link, FxBuildHasher>);

impl Links {
    /// Classes, values, what the old individual owns, shapes and the schema are no links. Nor is one between
    /// the two, which would become a loop.
    pub fn find(state: &mut State, substitution: Substitution) -> Self {
        let mut links = Self::default();
        let structure = links.add_compound(state, substitution);
        links.add_simple(state, substitution, &structure);
        links
    }

    pub fn iter(&self) -> impl Iterator<Item = &Link> {
        self.0.values()
    }

    pub fn retain(&mut self, is_kept: impl Fn(&Link) -> bool) {
        self.0.retain(|_, link| is_kept(link));
    }

    /// Adds the assertions of several triples, and returns their triples with the old individual, whether
    /// they move or not.
    fn add_compound(
        &mut self,
        state: &mut State,
        Substitution { old, new }: Substitution,
    ) -> FxHashSet<Triple> {
        let State { document, ontology, .. } = state;
        let (terms, remains) = (&ontology.symbols.terms, document.remains(&ontology.symbols.terms));
        let (mut all, mut fixed) = (QuadSet::default(), FxHashSet::default());
        let is_pointed_to = document.table().incoming(old).any(|triple| is_structural(triple[1]));
        let is_punned = remains.is_punned(old);
        for (id, assertion) in ontology.stated().filter(|_| is_pointed_to) {
            let mut others = SmallVec::<[Term; 1]>::new();
            assertion.individuals(&ontology.symbols, &mut |individual| others.push(individual));
            if !others.contains(&old) && !is_punned {
                continue;
            }
            others.retain(|other| *other != old);
            let moves = match assertion {
                Assertion::Class(_, member) => member != old && member != new && !remains.is_shape(member),
                Assertion::NotObject(_, a, b) if a == old && terms.is_blank(b) => false,
                Assertion::NotObject(..) | Assertion::Different(..) => !others.contains(&new),
                _ => false,
            };
            for (triple, parts) in document.structures_naming(ontology, assertion, old) {
                all.extend(parts.iter().map(|&triple| Quad { triple, graph: None }));
                // In a list, a name that is also a class may stand for that.
                if moves && !(is_punned && parts.iter().any(|part| part[1] == RDF_FIRST)) {
                    let link = Link::new(triple, Some(id), old);
                    self.0.insert(triple, Link { stating: parts.into(), others: others.clone(), ..link });
                } else {
                    fixed.extend(parts);
                }
            }
        }
        // An expression that an axiom or a staying assertion shares cannot be edited.
        let kinds = all.iter().zip(triple_kinds(document, ontology, &all, |_| true));
        fixed.extend(kinds.filter(|(_, kind)| *kind == TripleKind::Schema).map(|(quad, _)| quad.triple));
        self.retain(|link| !link.stating.iter().any(|part| fixed.contains(part)));
        all.into_iter().map(|quad| quad.triple).collect()
    }

    fn add_simple(&mut self, state: &mut State, substitution: Substitution, structure: &FxHashSet<Triple>) {
        let (old, owners) = (substitution.old, Hierarchy::of_owners(state));
        let State { document, ontology, .. } = state;
        let (terms, remains) = (&ontology.symbols.terms, document.remains(&ontology.symbols.terms));
        let judge = Judge { substitution, terms, remains: &remains, owners: &owners };
        let mut mentions = remains.mentions(old);
        mentions.retain(|own| !structure.contains(&own.triple) && judge.is_link(own.about));
        let is_punned = remains.is_punned(old);

        let quads: QuadSet = mentions.iter().map(|own| Quad { triple: own.about, graph: None }).collect();
        for (&Quad { triple, .. }, kind) in
            quads.iter().zip(triple_kinds(document, ontology, &quads, |_| true))
        {
            let told = match kind {
                TripleKind::Schema => continue,
                TripleKind::Assertions(own) if !own.is_empty() => document.stated_id(ontology, own[0]),
                // Its annotations may be meant for the class or the property of that name.
                _ if is_punned && triple[0] == old => continue,
                _ => None,
            };
            self.0.insert(triple, Link::new(triple, told, old));
        }
        for Mention { triple, about, is_stating } in mentions {
            match self.0.get_mut(&about) {
                Some(link) if is_stating => link.stating.push(triple),
                Some(link) => link.describing.push(triple),
                None => {}
            }
        }
    }
}

/// Tells a link from the rest by the look of its triple.
struct Judge<'a> {
    substitution: Substitution,
    terms: &'a Terms,
    remains: &'a Remains<'a>,
    owners: &'a Hierarchy,
}

impl Judge<'_> {
    fn is_link(&self, [subject, predicate, object]: Triple) -> bool {
        let (Substitution { old, new }, terms) = (self.substitution, self.terms);
        let is_metaproperty = (UA_RIGID..=UA_OWNED_BY).contains(&predicate);
        let is_structure = is_structural(predicate) && (predicate != RDF_FIRST || subject == old);
        let is_value = || {
            !terms.is_iri(object)
                || object == RDF_NIL
                || is_xl_label(predicate, terms)
                || self.remains.is_part_of_statement(predicate)
        };
        let owns = |inverse| self.owners.leads_up(Property { name: predicate, inverse });
        predicate != RDF_TYPE
            && !is_metaproperty
            && !is_structure
            && !self.remains.is_shape(subject)
            && subject != new
            && object != new
            && match (subject == old, object == old) {
                (true, true) => true,
                (true, false) => !is_value() && !owns(true),
                (false, _) => !owns(false),
            }
    }
}
