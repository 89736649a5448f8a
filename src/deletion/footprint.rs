//! All that any plan for a request can remove, forget or rest on, for reading a store in part.
//!
//! It follows the cascade of Def. 10, but takes every option of every choice at once. It stops as soon as it
//! needs triples that have not been read, since what it would find without them is too much.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::engine::{Engine, Warm};
use super::holdings::Holdings;
use super::mentions::Mentions;
use super::metaproperties::{Metaproperties, Witness};
use super::request::Operator;
use crate::document::{Document, Remains};
use crate::error::Result;
use crate::model::vocab::RDF_FIRST;
use crate::model::{Assertion, AssertionId, Ontology, RangeId, Signature, Term};
use crate::reasoner::{
    Concept, Conflicts, Fact, Goal, Node, Reasoner, Relevance, Role, TriplePattern, ValueSet,
};

/// What the operations of a request name, all together.
#[derive(Debug, Default)]
pub(crate) struct Seeds {
    /// The assertions whose justifications are wanted.
    pub targets: Vec<Assertion>,
    /// Those of which it only matters whether they hold.
    pub questions: Vec<Assertion>,
    /// The patterns that `WHERE` clauses match against what is entailed.
    pub matches: Vec<TriplePattern>,
    /// The told assertions that are not there throughout: the inserted ones, and those that are withdrawn.
    pub varying: Vec<AssertionId>,
    /// The inserted ones among those.
    pub inserted: Vec<AssertionId>,
    /// The ends of the triples of lists and containers that it deletes.
    pub released: Vec<Term>,
    pub forgotten: Vec<Term>,
    /// None if nothing is to be removed, as for an explanation.
    pub operator: Option<Operator>,
    pub forget_targets: bool,
    pub aliases: bool,
    pub has_insertions: bool,
    /// Whether anything is asked after individuals may have come or gone.
    pub has_later_states: bool,
}

/// What is still to be read.
#[derive(Debug)]
pub(crate) enum Missing {
    Patterns(Vec<TriplePattern>),
    /// Nothing less than the whole store will do, for this reason.
    Everything(&'static str),
}

/// A dependency, or ownership along any of several roles.
struct Rule {
    /// None for ownership.
    dependent: Option<Concept>,
    roles: Vec<Role>,
    class: Option<Concept>,
    values: Option<ValueSet>,
    at_least: usize,
}

struct Footprint<'a> {
    document: &'a Document,
    ontology: &'a Ontology,
    reasoner: &'a Reasoner,
    mentions: &'a Mentions,
    remains: Remains<'a>,
    holdings: Holdings,
    relevance: Relevance<'a>,
    metaproperties: &'a Metaproperties,
    seeds: &'a Seeds,
    /// The patterns that forgetting and the removal of triples need.
    patterns: Vec<TriplePattern>,
    removed: FxHashSet<AssertionId>,
    forgotten: FxHashSet<Term>,
    /// The individuals whose owners have all been asked for.
    owned: FxHashSet<Node>,
}

impl Engine {
    /// The ontology has the part of the store that was read, and all that the request inserts.
    /// `is_read` says whether that part has every match of a pattern.
    pub fn missing(
        &mut self,
        document: &Document,
        ontology: &Ontology,
        metaproperties: &Metaproperties,
        seeds: &Seeds,
        is_read: impl Fn(TriplePattern) -> bool,
    ) -> Result<Missing> {
        let questions = [&seeds.targets[..], &seeds.questions].concat();
        // A fact that needs an assertion of a conflict may not hold, so those count as ones that can go.
        let consistent = Reasoner::if_decided(self.warm_up(ontology, &questions, Conflicts::SetAside))?;
        let doubtful = consistent.map(|(warm, _)| Vec::from_iter(warm.reasoner.aside())).unwrap_or_default();
        if seeds.operator.is_none() && !doubtful.is_empty() {
            return Ok(Missing::Everything("it has conflicts, all of which an explanation lists"));
        }
        let (Warm { reasoner, mentions, .. }, goals) =
            self.warm_up(ontology, &questions, Conflicts::Count)?;
        let targets: FxHashSet<&Assertion> = seeds.targets.iter().collect();
        let mut footprint = Footprint {
            document,
            ontology,
            reasoner,
            mentions: mentions.get_or_init(|| Mentions::new(ontology)),
            remains: document.remains(&ontology.symbols.terms),
            holdings: match metaproperties.ownership.is_empty() {
                true => Holdings::default(),
                false => Holdings::new(document.table(), ontology),
            },
            relevance: Relevance::new(reasoner, &ontology.symbols, seeds.has_insertions),
            metaproperties,
            seeds,
            patterns: Vec::new(),
            removed: FxHashSet::default(),
            forgotten: FxHashSet::default(),
            owned: FxHashSet::default(),
        };
        let (mut removed, mut forgotten) = (seeds.varying.clone(), seeds.forgotten.clone());
        let mut varying = footprint.relevance.vary(&doubtful)?;
        varying.extend(footprint.relevance.follow_to_conflicts(&seeds.inserted)?);
        seeds.matches.iter().for_each(|&pattern| footprint.relevance.ask_matches(pattern));
        for (goal, assertion) in goals {
            if !targets.contains(&assertion) {
                footprint.relevance.decide(goal);
                continue;
            }
            removed.extend(footprint.relevance.justify(goal)?);
            forgotten.extend(footprint.rigid_individual(assertion).filter(|_| seeds.forget_targets));
        }
        footprint.spread(removed, forgotten, varying, is_read)
    }
}

impl Footprint<'_> {
    /// Each turn takes one step of the cascade, and the next only if all that it needs has been read.
    fn spread(
        &mut self,
        mut removed: Vec<AssertionId>,
        mut forgotten: Vec<Term>,
        mut varying: Vec<Fact>,
        is_read: impl Fn(TriplePattern) -> bool,
    ) -> Result<Missing> {
        let rules = self.rules();
        let (mut suspects, mut broken) = (IndexSet::<_, FxBuildHasher>::default(), Vec::new());
        // A plan names the old violations of its targets' individuals.
        for individual in Signature::of_individuals(&self.ontology.symbols, &self.seeds.targets).individuals {
            for (rule, node) in rules
                .iter()
                .filter_map(|rule| rule.dependent.and(Some(rule)).zip(self.reasoner.node(individual)))
            {
                self.may_break(rule, node);
            }
        }
        forgotten
            .extend(self.seeds.released.iter().filter(|_| rules.iter().any(|rule| rule.dependent.is_none())));
        loop {
            let mut patterns = match self.relevance.patterns()? {
                Ok(patterns) => patterns,
                Err(cause) => return Ok(Missing::Everything(cause)),
            };
            patterns.append(&mut self.patterns);
            patterns.retain(|&pattern| !is_read(pattern));
            if !patterns.is_empty() || self.seeds.operator.is_none() {
                return Ok(Missing::Patterns(patterns));
            }
            let forgets = self.seeds.operator.is_some_and(Operator::forgets);
            removed.retain(|&id| self.removed.insert(id));
            let rigid =
                removed.iter().filter_map(|&id| self.rigid_individual(self.ontology.told[id as usize]));
            forgotten.extend(rigid.filter(|_| forgets));
            forgotten.retain(|&individual| self.forgotten.insert(individual));
            if !forgotten.is_empty() {
                // The assertions wait until the individuals' triples are known.
                removed.iter().for_each(|id| _ = self.removed.remove(id));
                for individual in std::mem::take(&mut forgotten) {
                    forgotten.extend(self.forget(individual));
                    removed.extend(
                        self.mentions.of(individual).iter().filter(|&&id| self.reasoner.is_present(id)),
                    );
                }
            } else if !removed.is_empty() || !varying.is_empty() {
                let mut varying = std::mem::take(&mut varying);
                varying.extend(self.remove(&std::mem::take(&mut removed))?);
                removed = self.relevance.justify_conflicts(&varying)?;
                for (number, rule) in rules.iter().enumerate() {
                    suspects.extend(self.suspects(rule, &varying).into_iter().map(|node| (number, node)));
                }
            } else if !suspects.is_empty() {
                broken.extend(suspects.drain(..).filter(|&(rule, node)| match rules[rule].dependent {
                    Some(_) => self.may_break(&rules[rule], node),
                    None => self.may_be_stranded(&rules[rule].roles, node),
                }));
            } else if !broken.is_empty() {
                for (rule, node) in broken.drain(..) {
                    match rules[rule].dependent {
                        Some(concept) => removed.extend(self.relevance.justify(Goal::Member(concept, node))?),
                        None => forgotten.extend(self.reasoner.term(node)),
                    }
                }
            } else {
                return Ok(Missing::Patterns(Vec::new()));
            }
        }
    }

    fn rigid_individual(&self, assertion: Assertion) -> Option<Term> {
        let Assertion::Class(class, individual) = assertion else { return None };
        self.metaproperties.rigid.contains(&class).then_some(individual)
    }

    fn rules(&self) -> Vec<Rule> {
        let (reasoner, Metaproperties { dependencies, ownership, .. }) = (self.reasoner, self.metaproperties);
        let mut rules = Vec::new();
        if !self.seeds.operator.is_some_and(Operator::follows_dependencies) {
            return rules;
        }
        for dependency in dependencies {
            let (role, class, values) = match dependency.witness {
                Witness::Individual(along, class) => {
                    (reasoner.object_role(along), reasoner.concept(class), None)
                }
                Witness::Value(along, range) => {
                    let values =
                        (range != RangeId::ANY).then(|| reasoner.value_set(&self.ontology.symbols, range));
                    (reasoner.data_role(along), None, values.and_then(std::result::Result::ok))
                }
            };
            let (dependent, at_least) =
                (reasoner.concept(dependency.dependent), dependency.at_least as usize);
            rules.extend(dependent.map(|_| Rule {
                dependent,
                roles: role.into_iter().collect(),
                class,
                values,
                at_least,
            }));
        }
        let roles = Vec::from_iter(ownership.iter().filter_map(|&property| reasoner.object_role(property)));
        rules.extend((!roles.is_empty()).then_some(Rule {
            dependent: None,
            roles,
            class: None,
            values: None,
            at_least: 1,
        }));
        rules
    }

    fn need_all_about(&mut self, node: Term) {
        self.patterns.extend([[Some(node), None, None], [None, None, Some(node)]]);
    }

    /// Asks for all that `document::change` looks at for an individual, and gives those that can go with it.
    fn forget(&mut self, individual: Term) -> Vec<Term> {
        let (table, terms) = (self.document.table(), &self.ontology.symbols.terms);
        self.need_all_about(individual);
        // A name that is also a property keeps its annotations.
        if !self.remains.is_punned(individual) && terms.is_iri(individual) {
            self.patterns.push([None, Some(individual), None]);
        }
        for [holder, predicate, _] in table.incoming(individual) {
            if Holdings::reads(self.ontology, predicate) {
                self.need_all_about(holder);
            }
        }
        let aliases = self.reasoner.node(individual).map(|node| self.relevance.neighbours(Role::SAME, node));
        let aliases = aliases.into_iter().flatten().filter_map(|alias| self.reasoner.term(alias));
        let mut at_risk = Vec::from_iter(aliases.filter(|_| self.seeds.aliases));
        at_risk.extend(self.remains.at_risk_with(individual));
        // Its own owner may be the last of its members', and the owners of its holders are its own.
        at_risk.extend(self.holdings.members(individual));
        if !self.metaproperties.ownership.is_empty() {
            let roles =
                self.metaproperties.ownership.iter().filter_map(|&own| self.reasoner.object_role(own));
            let (roles, holders) = (Vec::from_iter(roles), self.holdings.holders(individual).to_vec());
            let owned = holders.into_iter().chain([individual]).filter_map(|own| self.reasoner.node(own));
            self.ask_owners(&roles, owned.collect());
        }
        at_risk
    }

    /// Gives the facts that newly vary.
    fn remove(&mut self, removed: &[AssertionId]) -> Result<Vec<Fact>> {
        let (document, ontology) = (self.document, self.ontology);
        let mut varying = self.relevance.vary(removed)?;
        for assertion in removed.iter().map(|&id| ontology.told[id as usize]) {
            for triple @ [subject, predicate, object] in
                document.stating(ontology, assertion).map(|quad| quad.triple)
            {
                // A sample may lack the triple's other graphs and spellings.
                let object = Some(object).filter(|&object| !ontology.symbols.terms.is_literal(object));
                self.patterns.push([Some(subject), Some(predicate), object]);
                document.reifications(triple).iter().for_each(|&node| self.need_all_about(node));
                // The node of a negative assertion or of a reification goes whole.
                if !document.own_triples(ontology, assertion).any(|own| own == triple) {
                    self.need_all_about(subject);
                }
            }
            if self.seeds.has_later_states {
                assertion.individuals(&ontology.symbols, &mut |individual| {
                    let node = self.reasoner.node(individual);
                    varying.extend(node.into_iter().flat_map(|node| self.relevance.vary_existence(node)));
                });
            }
        }
        Ok(varying)
    }

    /// The individuals for which a rule's verdict can change with some facts.
    fn suspects(&mut self, rule: &Rule, varying: &[Fact]) -> Vec<Node> {
        let (relevance, mut suspects, mut witnesses) = (&mut self.relevance, Vec::new(), Vec::new());
        for &fact in varying {
            match fact {
                Fact::Atom(atom, node) => {
                    // Only an insertion makes a rule apply where it did not.
                    let applies =
                        rule.dependent.is_some_and(|own| own.atom == atom) && self.seeds.has_insertions;
                    suspects.extend(applies.then_some(node));
                    witnesses.extend(rule.class.filter(|own| own.atom == atom).map(|_| node));
                }
                Fact::Edge(..) => {
                    rule.roles.iter().for_each(|&role| suspects.extend(relevance.sources(role, fact)))
                }
            }
        }
        let has_open_role = !rule.roles.iter().all(|&role| relevance.decides_role(role));
        let has_open_dependent =
            self.seeds.has_insertions && rule.dependent.is_some_and(|own| !relevance.decides(own));
        if has_open_role || has_open_dependent {
            suspects.extend(relevance.regions_of(varying));
        }
        if rule.class.is_some_and(|own| !relevance.decides(own)) {
            witnesses.extend(relevance.regions_of(varying));
        }
        for witness in witnesses {
            rule.roles.iter().for_each(|role| suspects.extend(relevance.neighbours(role.inverse(), witness)));
        }
        suspects
    }

    /// Asks for the owners of some individuals, theirs, and so on, since any of them may close a cycle.
    fn ask_owners(&mut self, roles: &[Role], mut pending: Vec<Node>) {
        while let Some(node) = pending.pop() {
            if self.owned.insert(node) {
                roles.iter().for_each(|&role| pending.extend(self.relevance.neighbours(role, node)));
                let Some(individual) = self.reasoner.term(node) else { continue };
                self.patterns.push([None, Some(RDF_FIRST), Some(individual)]);
                pending.extend(
                    self.holdings.holders(individual).iter().filter_map(|&own| self.reasoner.node(own)),
                );
            }
        }
    }

    /// Whether an individual may lose its last owner outside a cycle. It cannot while owners that stay lead from
    /// it to someone who has none.
    fn may_be_stranded(&mut self, roles: &[Role], start: Node) -> bool {
        let (reasoner, mut path, mut node) = (self.reasoner, FxHashSet::default(), start);
        while path.insert(reasoner.representative(node)) {
            let is_other = |&other: &Node| {
                reasoner.term(other).is_some()
                    && reasoner.representative(other) != reasoner.representative(node)
            };
            if let Some(owner) =
                roles.iter().find_map(|&role| self.relevance.lasting_neighbours(role, node).find(is_other))
            {
                node = owner;
                continue;
            }
            let is_held = reasoner.term(node).is_some_and(|own| !self.holdings.holders(own).is_empty());
            let mut owners = roles.iter().flat_map(|&role| self.relevance.neighbours(role, node));
            return owners.any(|other| is_other(&other)) || is_held;
        }
        true
    }

    /// Whether some state may have too few witnesses for an individual. If so, all of them are asked for.
    fn may_break(&mut self, rule: &Rule, node: Node) -> bool {
        let (reasoner, terms) = (self.reasoner, &self.ontology.symbols.terms);
        let is_witness = |&other: &Node| match (rule.class, &rule.values) {
            (Some(class), _) => self.relevance.always_holds(Goal::Member(class, other)),
            (None, values) => {
                values.as_ref().is_none_or(|values| reasoner.has_value_in(terms, other, values))
            }
        };
        let lasting = rule.roles.iter().flat_map(|&role| self.relevance.lasting_neighbours(role, node));
        let mut lasting = lasting.filter(|&other| reasoner.term(other).is_some()).filter(is_witness);
        let mut distinct = IndexSet::<Node, FxBuildHasher>::default();
        while distinct.len() < rule.at_least
            && let Some(witness) = lasting.next()
        {
            distinct.insert(reasoner.representative(witness));
        }
        drop(lasting);
        if distinct.len() == rule.at_least {
            // Two of them may turn out to be one.
            distinct
                .iter()
                .filter(|_| rule.at_least > 1)
                .for_each(|&own| drop(self.relevance.neighbours(Role::SAME, own)));
            return false;
        }
        if !rule.dependent.is_none_or(|concept| self.relevance.decide(Goal::Member(concept, node))) {
            return false;
        }
        for &role in &rule.roles {
            for other in self.relevance.neighbours(role, node) {
                rule.class
                    .into_iter()
                    .for_each(|class| _ = self.relevance.decide(Goal::Member(class, other)));
            }
        }
        true
    }
}
