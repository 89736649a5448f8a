//! The entailed assertions about named and blank individuals as triples, looked up in the cache where they lie.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Reasoner;
use super::datatypes::Value;
use super::goal::{Goal, is_top};
use super::normalise::{Fact, Node, Role};
use crate::document::{Table, Triple};
use crate::error::Result;
use crate::model::vocab::{OWL_SAME_AS, RDF_TYPE};
use crate::model::{Assertion, Property, Symbols, Term, Terms};

type Triples<'a> = Box<dyn Iterator<Item = Triple> + 'a>;

/// How much reasoning a view rests on beyond the cache. Each includes those before it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Depth {
    #[default]
    Cache,
    /// What the cache would give with assertions that are aside.
    Aside,
    Tableau,
}

/// The entailed triples that the cache lacks, as far as some depth finds them.
#[derive(Default)]
pub(crate) struct Uncached {
    depth: Depth,
    table: Table,
    /// The individuals about which conflicts leave something undecided.
    undecided: FxHashSet<Term>,
}

/// The knowledge base must be consistent, or have its conflicts set aside.
pub(crate) struct View<'a> {
    reasoner: &'a Reasoner,
    symbols: &'a Symbols,
    uncached: &'a Uncached,
    /// The names of which it may lack triples, each with the depth that finds them all.
    open_classes: FxHashMap<Term, Depth>,
    open_properties: FxHashMap<Term, Depth>,
}

impl Reasoner {
    /// Gives a literal to each value that a rule has computed, so that a view can show it.
    pub fn spell_values(&mut self, terms: &mut Terms) {
        self.cache.nodes.spell_values(terms);
    }

    /// The knowledge base must be consistent, or have its conflicts set aside.
    pub fn uncached(&mut self, symbols: &mut Symbols, depth: Depth) -> Result<Uncached> {
        let (mut facts, mut undecided) = (Vec::new(), Vec::new());
        if depth >= Depth::Aside {
            let [holding, open] = self.facts_with_aside(None)?;
            facts = holding;
            undecided.extend(open.into_iter().flat_map(|fact| match fact {
                Fact::Atom(_, node) => [node, node],
                Fact::Edge(_, from, to) => [from, to],
            }));
        }
        if depth == Depth::Tableau {
            let (holding, open) = self.tested_facts_with_aside()?;
            facts.extend(self.beyond_cache()?.into_iter().chain(holding));
            undecided.extend(open);
        }
        self.spell_values(&mut symbols.terms);
        let mut triples = Vec::new();
        for assertion in facts.into_iter().flat_map(|fact| self.assertions(fact, |node| self.term(node))) {
            match assertion {
                Assertion::Class(class, a) => {
                    triples.extend(symbols.class_name(class).map(|c| [a, RDF_TYPE, c]))
                }
                Assertion::Object(p, a, b) | Assertion::Data(p, a, b) => triples.push([a, p, b]),
                Assertion::Same(a, b) => triples.extend([[a, OWL_SAME_AS, b], [b, OWL_SAME_AS, a]]),
                Assertion::NotObject(..) | Assertion::NotData(..) | Assertion::Different(..) => {}
            }
        }
        if !triples.is_empty() {
            let none = Uncached::default();
            let cached = View::new(self, symbols, &none);
            triples
                .retain(|&triple| !is_trivial(triple) && cached.matching(triple.map(Some)).next().is_none());
        }
        triples.sort_unstable();
        triples.dedup();
        let undecided = undecided.into_iter().filter_map(|node| self.term(node)).collect();
        Ok(Uncached { depth, table: Table::of_triples(triples), undecided })
    }
}

impl<'a> View<'a> {
    pub fn new(reasoner: &'a Reasoner, symbols: &'a Symbols, uncached: &'a Uncached) -> Self {
        let program = &reasoner.cache.program;
        let needed = |needs_tableau| if needs_tableau { Depth::Tableau } else { Depth::Aside };
        let classes = program.concepts.values().filter(|&&concept| !reasoner.decides(concept));
        let mut open_classes = FxHashMap::from_iter(classes.filter_map(|&concept| {
            Some((
                symbols.class_name(program[concept.atom].class?)?,
                needed(!reasoner.cache_decides(concept)),
            ))
        }));
        let mut open_properties = FxHashMap::default();
        for (name, role) in program.roles.names().into_iter().chain([(OWL_SAME_AS, Role::SAME)]) {
            if !is_top(name) && !reasoner.decides_role(role) {
                let depth = open_properties.entry(name).or_default();
                *depth = needed(reasoner.tests_role(role)).max(*depth);
            }
        }
        if uncached.undecided.is_empty() {
            open_classes.retain(|_, needed| *needed > uncached.depth);
            open_properties.retain(|_, needed| *needed > uncached.depth);
        }
        Self { reasoner, symbols, uncached, open_classes, open_properties }
    }

    /// Whether `matching` gives every entailed triple of the pattern.
    pub fn decides(&self, [subject, predicate, object]: [Option<Term>; 3]) -> bool {
        let Uncached { depth, undecided, .. } = self.uncached;
        let is_settled = undecided.is_empty() || subject.is_some_and(|own| !undecided.contains(&own));
        let is_whole = |open: &FxHashMap<Term, Depth>, name: Option<Term>| {
            let is_reached = |needed: &Depth| needed <= depth && is_settled;
            name.map_or_else(|| open.values().all(is_reached), |name| open.get(&name).is_none_or(is_reached))
        };
        match predicate {
            Some(RDF_TYPE) => is_whole(&self.open_classes, object),
            Some(_) => is_whole(&self.open_properties, predicate),
            None => is_whole(&self.open_classes, object) && is_whole(&self.open_properties, None),
        }
    }

    /// The literal by which the view shows a value. `terms` may be any dictionary.
    pub fn spelling(&self, terms: &Terms, literal: Term) -> Option<Term> {
        self.reasoner.term(self.reasoner.cache.nodes.find_value(&Value::of(terms, literal))?)
    }

    /// Each triple once. A literal in the pattern matches by value, and comes back as it was given.
    pub fn matching(&'a self, pattern @ [subject, predicate, object]: [Option<Term>; 3]) -> Triples<'a> {
        let (terms, nodes) = (&self.symbols.terms, &self.reasoner.cache.nodes);
        let literal = object.filter(|&object| terms.is_literal(object));
        let value = literal.and_then(|literal| nodes.find_value(&Value::of(terms, literal)));
        let spelt = value.and_then(|node| nodes.term(node)).or(object);
        let ends = object.and_then(|object| nodes.find(object)).into_iter().chain(value);
        let cached: Triples<'a> = match (subject.map(|subject| nodes.find(subject)), object) {
            (Some(None), _) => Box::new(std::iter::empty()),
            (Some(Some(start)), None) => Box::new(self.about(start, predicate)),
            (Some(Some(start)), Some(object)) => {
                let classes = self.classes(start, predicate).filter(move |triple| triple[2] == object);
                let links = ends.flat_map(move |end| self.links_between(start, predicate, end));
                Box::new(classes.chain(links))
            }
            (None, Some(object)) => {
                let links = ends.flat_map(move |end| self.links_to(end, predicate));
                Box::new(self.instances(object, predicate).chain(links))
            }
            (None, None) => {
                Box::new(self.reasoner.cache.individuals().flat_map(move |node| self.about(node, predicate)))
            }
        };
        let uncached = self.uncached.table.matching([pattern[0], predicate, spelt]);
        let all = cached.filter(|&triple| !is_trivial(triple)).chain(uncached);
        Box::new(all.map(move |[s, p, o]| [s, p, literal.unwrap_or(o)]))
    }

    fn triple(&self, subject: Node, predicate: Term, object: Node) -> Option<Triple> {
        Some([self.reasoner.term(subject)?, predicate, self.reasoner.term(object)?])
    }

    fn about(&'a self, node: Node, predicate: Option<Term>) -> impl Iterator<Item = Triple> + 'a {
        let links = self.properties(node, predicate, false).flat_map(move |(name, role)| {
            let others = self.reasoner.cached_neighbours(role, node);
            others.filter_map(move |other| self.triple(node, name, other))
        });
        self.classes(node, predicate).chain(links)
    }

    fn links_to(&'a self, node: Node, predicate: Option<Term>) -> impl Iterator<Item = Triple> + 'a {
        self.properties(node, predicate, true).flat_map(move |(name, role)| {
            let others = self.reasoner.cached_neighbours(role, node);
            others.filter_map(move |other| self.triple(other, name, node))
        })
    }

    fn links_between(
        &'a self,
        from: Node,
        predicate: Option<Term>,
        to: Node,
    ) -> impl Iterator<Item = Triple> + 'a {
        let held =
            move |&(_, role): &(Term, Role)| self.reasoner.cached(Goal::Edge(role, from, to)).is_some();
        self.properties(from, predicate, false)
            .filter(held)
            .filter_map(move |(name, _)| self.triple(from, name, to))
    }

    fn classes(&'a self, node: Node, predicate: Option<Term>) -> impl Iterator<Item = Triple> + 'a {
        let cache = &self.reasoner.cache;
        let label = is_typing(predicate).then(|| cache.facts.label(node)).into_iter().flatten();
        label.filter_map(move |(atom, _)| {
            Some([self.reasoner.term(node)?, RDF_TYPE, self.symbols.class_name(cache.program[atom].class?)?])
        })
    }

    fn instances(&'a self, class: Term, predicate: Option<Term>) -> impl Iterator<Item = Triple> + 'a {
        let cache = &self.reasoner.cache;
        let concept = self.symbols.find_class(class).and_then(|id| cache.program.concepts.get(&id));
        let concept =
            concept.filter(|concept| is_typing(predicate) && cache.program[concept.atom].class.is_some());
        let members = concept.into_iter().flat_map(|concept| cache.facts.instances(concept.atom));
        members.filter_map(move |(node, _)| Some([self.reasoner.term(node)?, RDF_TYPE, class]))
    }

    /// The roles to look at for a property, or for any.
    fn roles(&self, node: Node, wanted: Option<Term>, incoming: bool) -> SmallVec<[Role; 4]> {
        let cache = &self.reasoner.cache;
        let same = (!cache.graph().has_one_name(node)).then_some(Role::SAME);
        match wanted {
            Some(RDF_TYPE) => SmallVec::new(),
            Some(OWL_SAME_AS) => same.into_iter().collect(),
            Some(name) => {
                let roles = &cache.program.roles;
                let own = roles.find_object(Property::named(name)).into_iter().chain(roles.find_data(name));
                own.map(|role| if incoming { role.inverse() } else { role }).collect()
            }
            None => cache.roles_at(node).into_iter().filter(|&role| role != Role::SAME).chain(same).collect(),
        }
    }

    /// The properties that start or end at a node, each with the role that leads away from the node.
    fn properties(
        &'a self,
        node: Node,
        wanted: Option<Term>,
        incoming: bool,
    ) -> impl Iterator<Item = (Term, Role)> + 'a {
        let cache = &self.reasoner.cache;
        let roles = self.roles(node, wanted, incoming).into_iter();
        let named = roles.flat_map(move |role| {
            let names = cache.program.role_names.get(&role.forward()).into_iter().flatten();
            let fitting = names.filter(move |&&(_, inverse)| (inverse != role.is_inverse()) == incoming);
            let same = (role == Role::SAME).then_some(OWL_SAME_AS);
            fitting.map(|&(name, _)| name).chain(same).map(move |name| (name, role))
        });
        named.filter(move |&(name, _)| !is_top(name) && wanted.is_none_or(|wanted| wanted == name))
    }
}

fn is_trivial([subject, predicate, object]: Triple) -> bool {
    predicate == OWL_SAME_AS && subject == object
}

fn is_typing(predicate: Option<Term>) -> bool {
    matches!(predicate, None | Some(RDF_TYPE))
}
