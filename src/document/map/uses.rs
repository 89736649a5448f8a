//! The kinds of undeclared properties, from how the files use them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::kinds::{Kinds, Role, is_reserved};
use crate::document::UA;
use crate::document::names::local_name;
use crate::document::table::{Table, Triple};
use crate::model::vocab::*;
use crate::model::{Term, Terms};

/// Vocabularies that files use for annotations without declaring them.
fn is_descriptive(iri: &str) -> bool {
    ["http://www.w3.org/1999/", "http://www.w3.org/200", "http://purl.org/dc/", UA]
        .iter()
        .any(|s| iri.starts_with(s))
}

/// Evidence on the kinds of undeclared properties.
pub(super) struct Uses<'a> {
    kinds: &'a mut Kinds,
    terms: &'a Terms,
    /// Which predicates occur with literals, and which with other objects.
    seen: Kinds,
    /// Properties that an axiom says are of one kind.
    links: FxHashMap<Term, Vec<Term>>,
    /// The local names of the properties in comments of the form "dependOn D w.r.t. R".
    commented: FxHashSet<&'a str>,
}

impl<'a> Uses<'a> {
    pub fn new(kinds: &'a mut Kinds, terms: &'a Terms) -> Self {
        let (seen, links, commented) = Default::default();
        Self { kinds, terms, seen, links, commented }
    }

    /// Marks the properties that the triple needs to be logical, of whichever kind.
    fn constrain(&mut self, table: &Table, [subject, predicate, object]: Triple) {
        match (predicate, object) {
            (UA_OWNS | UA_OWNED_BY, _) if !matches!(self.terms.text(object).trim(), "false" | "0") => {
                self.kinds.add(subject, Role::Ruling);
            }
            (RDFS_DOMAIN | RDFS_RANGE | UA_OWNS | UA_OWNED_BY, _)
            | (RDF_TYPE, OWL_FUNCTIONAL_PROPERTY | OWL_INVERSE_FUNCTIONAL_PROPERTY) => {
                self.mark_constrained(subject)
            }
            (OWL_ON_PROPERTY | UA_VIA | UA_VIA_INVERSE, _) => self.mark_constrained(object),
            (OWL_PROPERTY_DISJOINT_WITH, _) => {
                [subject, object].into_iter().for_each(|p| self.mark_constrained(p))
            }
            (OWL_HAS_KEY | OWL_PROPERTY_CHAIN_AXIOM, _) => self.mark_members(table, object),
            (OWL_MEMBERS, _) if table.contains([subject, RDF_TYPE, OWL_ALL_DISJOINT_PROPERTIES]) => {
                self.mark_members(table, object)
            }
            (RDFS_COMMENT, _) if self.terms.text(object).contains("dependOn") => {
                let words =
                    self.terms.text(object).split(|c: char| c.is_whitespace() || c == ',' || c == ';');
                let words: Vec<_> =
                    words.map(|w| w.trim_end_matches('.')).filter(|w| !w.is_empty()).collect();
                self.commented.extend(words.windows(2).filter(|pair| pair[0] == "w.r.t").map(|pair| pair[1]));
            }
            _ => {}
        }
    }

    fn mark_constrained(&mut self, property: Term) {
        if !self.terms.text(property).starts_with(UA) {
            self.suggest(property, Role::Constrained);
        }
    }

    fn mark_members(&mut self, table: &Table, list: Term) {
        let mut visited = FxHashSet::default();
        let cells = std::iter::successors(Some(list), |&cell| table.object(cell, RDF_REST));
        for cell in cells.take_while(|&cell| visited.insert(cell)) {
            table.objects(cell, RDF_FIRST).for_each(|member| self.mark_constrained(member));
        }
    }

    /// A local name in a comment means a descriptive property only if no logical one has that name.
    fn mark_commented(&mut self, seen: &Kinds) {
        if self.commented.is_empty() {
            return;
        }
        for logical in self.kinds.with(Role::Object).chain(self.kinds.with(Role::Data)) {
            self.commented.remove(local_name(self.terms.text(logical)));
        }
        for property in seen.with(Role::Object).chain(seen.with(Role::Data)) {
            if self.commented.contains(local_name(self.terms.text(property))) {
                self.mark_constrained(property);
            }
        }
    }

    fn suggest(&mut self, property: Term, role: Role) -> bool {
        let open = !self.kinds.has(property, Role::Declared) && self.terms.is_iri(property);
        open && !is_reserved(self.terms.text(property)) && self.kinds.add(property, role)
    }

    fn link(&mut self, a: Term, b: Term) {
        self.links.entry(a).or_default().push(b);
        self.links.entry(b).or_default().push(a);
    }

    fn by_value(&self, value: Term) -> Role {
        if self.terms.is_literal(value) { Role::Data } else { Role::Object }
    }

    /// The kind of property that has this range, if the range shows it.
    fn by_range(&self, range: Term) -> Option<Role> {
        match self.kinds.is_datatype(range, self.terms) {
            true => Some(Role::Data),
            false => self.kinds.has(range, Role::Class).then_some(Role::Object),
        }
    }

    pub fn triple(&mut self, table: &Table, triple @ [subject, predicate, object]: Triple) {
        let via = |link, role| table.object(subject, link).zip(role);
        self.constrain(table, triple);
        let evidence = match predicate {
            RDF_TYPE => super::characteristic(object)
                .filter(|_| !matches!(object, OWL_FUNCTIONAL_PROPERTY | OWL_INVERSE_FUNCTIONAL_PROPERTY))
                .map(|_| (subject, Role::Object)),
            RDFS_RANGE if self.kinds.has(subject, Role::Constrained) => {
                self.by_range(object).map(|role| (subject, role))
            }
            OWL_SOME_VALUES_FROM | OWL_ALL_VALUES_FROM => via(OWL_ON_PROPERTY, self.by_range(object)),
            OWL_HAS_VALUE => via(OWL_ON_PROPERTY, Some(self.by_value(object))),
            OWL_ON_CLASS | OWL_HAS_SELF => via(OWL_ON_PROPERTY, Some(Role::Object)),
            OWL_ON_DATA_RANGE => via(OWL_ON_PROPERTY, Some(Role::Data)),
            OWL_TARGET_INDIVIDUAL | OWL_TARGET_VALUE => {
                via(OWL_ASSERTION_PROPERTY, Some(self.by_value(object)))
            }
            OWL_PROPERTY_CHAIN_AXIOM => Some((subject, Role::Object)),
            OWL_INVERSE_OF => {
                self.suggest(subject, Role::Object);
                Some((object, Role::Object))
            }
            SWRL_PROPERTY_PREDICATE if super::rule::is_builtin(self.terms.text(object)) => None,
            SWRL_PROPERTY_PREDICATE => {
                let data = table.contains([subject, RDF_TYPE, SWRL_DATAVALUED_PROPERTY_ATOM]);
                Some((object, if data { Role::Data } else { Role::Object }))
            }
            RDFS_SUB_PROPERTY_OF | OWL_EQUIVALENT_PROPERTY | OWL_PROPERTY_DISJOINT_WITH => {
                self.link(subject, object);
                None
            }
            OWL_ANNOTATED_PROPERTY => {
                let stated =
                    super::reified(table, subject).filter(|stated| !self.kinds.is_about_the_text(*stated));
                stated.map(|[_, property, value]| self.seen.add(property, self.by_value(value)));
                None
            }
            _ => {
                if !self.kinds.is_about_the_text(triple) {
                    self.seen.add(predicate, self.by_value(object));
                }
                None
            }
        };
        if let Some((property, role)) = evidence {
            self.suggest(property, role);
        }
    }

    /// Hands a role on to the properties that an axiom says are of the same kind.
    fn spread(&mut self, role: Role) {
        let mut pending: Vec<Term> =
            self.links.keys().copied().filter(|&p| self.kinds.has(p, role)).collect();
        while let Some(property) = pending.pop() {
            for other in self.links.get(&property).cloned().unwrap_or_default() {
                pending.extend(self.suggest(other, role).then_some(other));
            }
        }
    }

    /// Takes back the declarations that would keep a cascade from following a property, also those of the
    /// properties that an axiom says are of its kind.
    fn make_ruling_logical(&mut self) {
        let mut pending = Vec::from_iter(self.kinds.with(Role::Ruling));
        let mut seen = FxHashSet::from_iter(pending.iter().copied());
        while let Some(property) = pending.pop() {
            let iri = self.terms.text(property);
            if self.kinds.is_only_annotation(property) && !is_reserved(iri) && !iri.starts_with(UA) {
                self.kinds.remove(property, Role::Annotation);
                self.kinds.remove(property, Role::Declared);
                self.kinds.add(property, Role::Ruling);
                self.kinds.add(property, Role::Overruled);
                self.suggest(property, Role::Object);
            }
            if self.kinds.has(property, Role::Ruling) {
                self.mark_constrained(property);
            }
            pending
                .extend(self.links.get(&property).into_iter().flatten().filter(|&&other| seen.insert(other)));
        }
    }

    pub fn settle(mut self) {
        let seen = std::mem::take(&mut self.seen);
        self.make_ruling_logical();
        // A descriptive name is logical only if the schema makes it so, which the first round settles.
        for descriptive_too in [false, true] {
            if descriptive_too {
                self.mark_commented(&seen);
            }
            self.spread(Role::Constrained);
            for role in [Role::Object, Role::Data] {
                for property in seen.with(role) {
                    if !is_descriptive(self.terms.text(property))
                        || self.kinds.has(property, Role::Constrained)
                        || descriptive_too && self.kinds.is_logical(property)
                    {
                        self.suggest(property, role);
                    }
                }
                self.spread(role);
            }
        }
        for property in seen.with(Role::Object).chain(seen.with(Role::Data)) {
            if !self.kinds.is_logical(property) {
                self.suggest(property, Role::Annotation);
            }
        }
    }
}
