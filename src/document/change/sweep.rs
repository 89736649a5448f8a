//! From removed assertions to the triples that must go, leaving no remains and losing nothing else.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Change;
use super::remains::{Remains, TermSet};
use super::sequences::container_position;
use crate::document::SH;
use crate::document::map::{
    Role, characteristic, details, is_axiomatic, is_meta_class, is_structural, reified,
};
use crate::document::table::{Quad, Table, Triple};
use crate::document::{Document, Placement};
use crate::model::vocab::*;
use crate::model::{AssertionId, Axiom, Ontology, Term, TermRef, Terms};

impl Document {
    /// What removing these told assertions and forgetting these individuals does to the main file.
    pub fn change(&self, ontology: &Ontology, removed: &[AssertionId], forgotten: &[Term]) -> Change {
        self.change_in_files(ontology, removed, forgotten, &[], &mut Placement::default())
    }

    /// Also removes some `owl:Axiom` nodes, and notes that a triple which closes a gap goes to the files of the
    /// one that it replaces.
    pub fn change_in_files(
        &self,
        ontology: &Ontology,
        removed: &[AssertionId],
        forgotten: &[Term],
        reifications: &[Term],
        placement: &mut Placement,
    ) -> Change {
        let mut sweep = Sweep {
            document: self,
            table: self.table(),
            ontology,
            terms: &ontology.symbols.terms,
            remains: self.remains(&ontology.symbols.terms),
            gone: IndexSet::default(),
            copies: Vec::new(),
            swept: 0,
            references: FxHashMap::default(),
            change: Change::default(),
            placement,
        };
        for &id in removed {
            self.statements(ontology, ontology.told[id as usize])
                .for_each(|triple| sweep.remove_statement(triple));
        }
        reifications.iter().for_each(|&node| sweep.remove_node(node));
        sweep.follow();
        sweep.forget(forgotten);
        sweep.follow();
        let held = sweep.gone.iter().filter(|&&triple| self.table().contains(triple));
        let mut change = Change {
            removed: held.flat_map(|&triple| self.table().quads_of(triple)).chain(sweep.copies).collect(),
            ..sweep.change
        };
        change.added.retain(|quad| !change.removed.swap_remove(quad));
        change
    }

    /// The files that are not editable, each with those of the individuals that it states something about.
    pub fn described_elsewhere(
        &self,
        ontology: &Ontology,
        individuals: impl Iterator<Item = Term>,
    ) -> Vec<(String, TermSet)> {
        let (terms, remains) = (&ontology.symbols.terms, self.remains(&ontology.symbols.terms));
        let is_asked =
            |&name: &Term| !self.context.others.is_empty() && terms.is_iri(name) && !remains.is_punned(name);
        let asked: FxHashSet<Term> = individuals.filter(is_asked).collect();
        let files = self.context.others.iter().filter(|_| !asked.is_empty()).map(|file| {
            let ends = file.table.triples().iter().flat_map(|&[s, p, o]| [(s, p), (o, p)]);
            // A nominal is schema, and a shape stays, in whatever file they are.
            let stated = ends.filter(|&(name, link)| {
                asked.contains(&name) && !is_structural(link) && !terms.text(link).starts_with(SH)
            });
            (file.source.name.clone(), stated.map(|(name, _)| name).collect::<TermSet>())
        });
        files.filter(|(_, names)| !names.is_empty()).collect()
    }

    /// Whether the schema names the individual other than in the main file's `AllDifferent` lists.
    pub fn schema_names(&self, ontology: &Ontology, individual: Term) -> bool {
        let named = self.schema_individuals.get_or_init(|| {
            let mut named = FxHashSet::default();
            for (position, axiom) in ontology.schema.iter().enumerate() {
                if position >= self.provenance.own_axioms || !matches!(axiom, Axiom::AllDifferent(_)) {
                    axiom.individuals(&ontology.symbols, &mut |term| _ = named.insert(term));
                }
            }
            named
        });
        named.contains(&individual)
    }
}

/// Removes triples, and then whatever existed only for their sake.
pub(super) struct Sweep<'a> {
    pub document: &'a Document,
    pub table: &'a Table,
    pub terms: &'a Terms,
    pub remains: Remains<'a>,
    ontology: &'a Ontology,
    /// Also triples that are only reified. It doubles as the work list.
    pub gone: IndexSet<Triple, FxBuildHasher>,
    /// Quads that go while another graph keeps their triples.
    pub copies: Vec<Quad>,
    /// How many of `gone` have had their consequences drawn.
    swept: usize,
    /// For the blank nodes met so far, how many triples still point to them.
    references: FxHashMap<Term, usize>,
    change: Change,
    placement: &'a mut Placement,
}

impl Sweep<'_> {
    fn has(&self, term: Term, role: Role) -> bool {
        self.document.provenance.kinds.has(term, role)
    }

    fn remove_statement(&mut self, triple: Triple) {
        match triple {
            [node, RDF_TYPE, OWL_NEGATIVE_PROPERTY_ASSERTION | OWL_ALL_DIFFERENT] => self.remove_node(node),
            _ => _ = self.gone.insert(triple),
        }
    }

    /// Removes what describes a node. Told assertions go only when a plan says so.
    pub(super) fn remove_node(&mut self, node: Term) {
        let described: Vec<Triple> =
            self.table.outgoing(node).filter(|&triple| !self.is_logical(triple)).collect();
        self.gone.extend(described);
    }

    /// Whether the triple is an assertion or an axiom by itself.
    pub(super) fn is_logical(&self, triple @ [subject, predicate, object]: Triple) -> bool {
        let (kinds, terms) = (&self.document.provenance.kinds, self.terms);
        match predicate {
            _ if kinds.is_about_a_triple(triple) => false,
            RDF_TYPE => !is_meta_class(object, terms) || characteristic(object).is_some(),
            OWL_SAME_AS | OWL_DIFFERENT_FROM => true,
            OWL_INVERSE_OF => terms.is_iri(subject),
            _ if is_axiomatic(predicate) => true,
            _ => {
                kinds.has(predicate, if terms.is_literal(object) { Role::Data } else { Role::Object })
                    && !kinds.is_about_the_text(triple)
            }
        }
    }

    pub(super) fn follow(&mut self) {
        let reifications = &self.document.provenance.reifications;
        while let Some(&triple @ [subject, _, object]) = self.gone.get_index(self.swept) {
            self.swept += 1;
            reifications.of(triple).iter().for_each(|&node| self.remove_node(node));
            if let Some(term) = self.terms.find(TermRef::Triple(triple)) {
                for [reifier, ..] in self.table.matching([None, Some(RDF_REIFIES), Some(term)]) {
                    self.release(reifier);
                }
            }
            // An OWL syntax has no form for a reification that has lost its last annotation.
            if reified(self.table, subject).is_some()
                && self.document.is_in_owl_syntax(triple)
                && !self.is_annotated(subject)
            {
                self.remove_node(subject);
            }
            if self.terms.is_triple(object) {
                for leaf in self.terms.leaves(object) {
                    if self.references.get(&leaf) == Some(&0) {
                        self.collect(leaf);
                    }
                }
            } else if self.terms.is_blank(object) && self.table.contains(triple) {
                let left = self.references.entry(object).or_insert_with(|| self.table.incoming(object).len());
                *left -= 1;
                if *left == 0 {
                    self.collect(object);
                }
            }
        }
    }

    fn stays(&self, triple: Triple) -> bool {
        self.table.contains(triple) && !self.gone.contains(&triple)
    }

    /// Whether the node is a blank RDF 1.2 reifier that nothing points to.
    fn is_loose_reifier(&self, node: Term) -> bool {
        self.has(node, Role::Reifier) && self.table.incoming(node).all(|triple| self.gone.contains(&triple))
    }

    /// A loose reifier stops reifying the triples that go, and goes with the last of them.
    fn release(&mut self, reifier: Term) {
        if !self.is_loose_reifier(reifier) {
            return;
        }
        let is_gone = |link: &Triple| matches!(self.terms.get(link[2]), TermRef::Triple(own) if self.gone.contains(&own));
        let links = self.table.matching([Some(reifier), Some(RDF_REIFIES), None]);
        let (gone, others): (Vec<Triple>, Vec<Triple>) = links.partition(is_gone);
        if others.is_empty() { self.remove_node(reifier) } else { self.gone.extend(gone) }
    }

    /// Removes a blank node that nothing points to, unless it still says something itself.
    fn collect(&mut self, node: Term) {
        let says_more =
            self.table.outgoing(node).any(|triple| self.is_logical(triple) && !self.gone.contains(&triple));
        let is_in_use = self.remains.reified_by(node).any(|triple| self.stays(triple))
            || self
                .remains
                .quoting(node)
                .any(|triple| triple[0] != node && self.stays(triple) && !self.is_loose_reifier(triple[0]));
        // A node that was only ever the subject of reified triples was nobody's part.
        let was_part = self.table.incoming(node).any(|[_, p, _]| self.remains.subject_pointer(p) != Some(p));
        if was_part
            && !says_more
            && !is_in_use
            && !self.has(node, Role::Axiom)
            && !self.has(node, Role::Header)
        {
            self.remove_node(node);
        }
    }

    pub(super) fn is_annotated(&self, axiom: Term) -> bool {
        details(self.table, axiom).any(|(property, value)| !self.gone.contains(&[axiom, property, value]))
    }

    pub(super) fn is_annotation(&self, triple @ [_, predicate, _]: Triple) -> bool {
        let is_about_a_triple = self.document.provenance.kinds.is_about_a_triple(triple);
        (predicate != RDF_TYPE || is_about_a_triple) && !is_structural(predicate) && !self.is_logical(triple)
    }

    /// Adds a triple to the graphs and the files of an old one.
    pub(super) fn add_for(&mut self, old: Triple, new: Triple) {
        for quad in self.table.quads_of(old) {
            let added = Quad { triple: new, ..quad };
            self.change.added.insert(added);
            self.document.files_of(quad).into_iter().for_each(|file| self.placement.add(added, file));
        }
    }

    /// Puts another triple in the place of one, in the same graphs.
    pub(super) fn replace(&mut self, old: Triple, new @ [.., object]: Triple) {
        self.gone.insert(old);
        let before = self.change.added.len();
        self.add_for(old, new);
        if self.change.added.len() > before && self.terms.is_blank(object) {
            *self.references.entry(object).or_insert_with(|| self.table.incoming(object).len()) += 1;
        }
    }

    /// The individuals, and the nodes that go with them.
    fn with_remains(&self, individuals: &[Term]) -> TermSet {
        let mut all: TermSet = individuals.iter().copied().collect();
        let is_in_use = |node| {
            let mut triples = self.table.outgoing(node).chain(self.table.incoming(node));
            triples.any(|triple| self.is_logical(triple) && !self.gone.contains(&triple))
        };
        self.remains.follow(individuals, &mut all, is_in_use);
        all
    }

    fn forget(&mut self, individuals: &[Term]) {
        let all = self.with_remains(individuals);
        self.empty_graphs(&all);
        let (mut leaving, mut memberships, mut containers) =
            (FxHashSet::default(), Vec::new(), TermSet::default());
        for &individual in &all {
            let stays = self.document.schema_names(self.ontology, individual);
            if !stays {
                leaving.insert(individual);
                self.gone.insert([individual, RDF_TYPE, OWL_NAMED_INDIVIDUAL]);
            }
            let punned = self.remains.is_punned(individual);
            if !stays && !punned && !self.has(individual, Role::Axiom) {
                self.remove_node(individual);
            }
            let quoting =
                self.remains.quoting(individual).filter(|own| self.remains.is_end_of(individual, own[2]));
            let mentions =
                self.table.outgoing(individual).chain(self.table.incoming(individual)).chain(quoting);
            for triple @ [node, predicate, object] in mentions.collect::<Vec<_>>() {
                let stated = match predicate {
                    OWL_ANNOTATED_SOURCE | OWL_ANNOTATED_TARGET => {
                        reified(self.table, node).unwrap_or(triple)
                    }
                    _ => triple,
                };
                if self.remains.is_shape(stated[0]) && !all.contains(&stated[0]) {
                    continue;
                } else if !punned && self.is_annotation(stated) {
                    self.gone.insert(stated);
                    containers.extend(container_position(self.terms, stated[1]).map(|_| stated[0]));
                } else if !punned || !stays {
                    memberships.extend((predicate == RDF_FIRST && object == individual).then_some(triple));
                }
            }
        }
        self.follow();
        containers.into_iter().for_each(|container| self.close_container(container));
        self.close_lists(&memberships, &leaving);
    }
}
