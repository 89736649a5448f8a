//! The cached facts that a tableau can use when it tests a goal.
//!
//! A *region* is a set of individuals linked by edges across which a tableau can pass something that the cache
//! lacks. Every other edge carries cached facts only, so a test uses the facts of one region. Nominals and rules
//! join individuals that no edge links: the regions that can lead to either form one *shared* region.

use rustc_hash::FxHashMap;

use super::flow::{Predicate, Predicates};
use crate::model::Property;
use crate::model::vocab::OWL_TOP_OBJECT_PROPERTY;
use crate::reasoner::cache::Cache;
use crate::reasoner::exactness::Exactness;
use crate::reasoner::normalise::{Atom, Meaning, Node, Program, Role};
use crate::reasoner::{FactId, Goal};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Region {
    /// By its position among those that have been found.
    Own(u32),
    Shared,
    /// All facts of all individuals, for the goals whose tests assume an edge or an equality.
    Everything,
}

#[derive(Debug)]
pub(super) struct Regions {
    /// A fact of any other predicate matters to a tableau only through what the cache derives from it.
    used: Predicates,
    /// The roles whose edges extend a region.
    linking: Predicates,
    /// The predicates that can lead to a nominal or a rule. None if the tableau uses neither.
    outward: Option<Predicates>,
    links_everything: bool,
    found: FxHashMap<Node, Region>,
    members: Vec<Vec<Node>>,
    shared: Vec<Node>,
}

impl Regions {
    /// They hold for the cache's assertions, and for every subset of them.
    pub fn new(cache: &Cache) -> Self {
        let program = &*cache.program;
        // A test of a defined class assumes its complement, from which more can follow.
        let refuters = Vec::from_iter(program.concepts.values().filter_map(|concept| concept.refuter));
        let exactness = Exactness::in_tests(cache, &refuters);
        let (used, linking) = match exactness.decides_role(Role::SAME) {
            true => used_and_linking(program, &exactness),
            false => (Predicates::all(program), Predicates::all(program)),
        };
        let outlets = outlets(cache, &exactness);
        let top = program.roles.find_object(Property::named(OWL_TOP_OBJECT_PROPERTY));
        Self {
            used,
            linking,
            outward: (!outlets.is_empty()).then(|| Predicates::leading_to(program, outlets)),
            links_everything: top.is_some_and(|top| program.roles[top].complex),
            found: FxHashMap::default(),
            members: Vec::new(),
            shared: Vec::new(),
        }
    }

    /// The regions of the test of a goal that the cache does not decide.
    pub fn of_goal(&mut self, cache: &Cache, goal: Goal) -> Vec<Region> {
        match goal {
            Goal::Member(concept, node) => {
                let leads_out = |refuter| self.leads_out(Predicate::Atom(refuter));
                let shared = concept.refuter.is_some_and(leads_out).then_some(Region::Shared);
                shared.into_iter().chain([self.of(cache, node)]).collect()
            }
            Goal::Edge(role, from, _) if cache.program.roles[role].data => vec![self.of(cache, from)],
            Goal::Edge(_, from, to) => vec![self.of(cache, from), self.of(cache, to)],
            Goal::Always => Vec::new(),
            Goal::NoEdge(..) | Goal::Different(..) | Goal::Conflict | Goal::Contradiction => {
                vec![Region::Everything]
            }
        }
    }

    fn leads_out(&self, predicate: Predicate) -> bool {
        self.outward.as_ref().is_some_and(|outward| outward.has(predicate))
    }

    pub fn of(&mut self, cache: &Cache, start: Node) -> Region {
        if self.links_everything {
            return Region::Everything;
        } else if let Some(&known) = self.found.get(&start) {
            return known;
        }
        let (own, facts) = (Region::Own(self.members.len() as u32), &cache.facts);
        let (mut members, mut is_shared, mut next) = (vec![start], false, 0);
        self.found.insert(start, own);
        while let Some(&node) = members.get(next) {
            is_shared |= self.outward.is_some() && cache.program.nominals.binary_search(&node).is_ok()
                || facts.label(node).any(|(atom, _)| self.leads_out(Predicate::Atom(atom)));
            for role in facts.roles(node) {
                is_shared |= self.leads_out(Predicate::role(role));
                if self.linking.has(Predicate::role(role)) && !cache.program.roles[role].data {
                    let others = facts.neighbours(role, node).map(|(other, _)| other);
                    members.extend(others.filter(|&other| self.found.insert(other, own).is_none()));
                }
            }
            next += 1;
        }
        if !is_shared {
            self.members.push(members);
            return own;
        }
        self.found.extend(members.iter().map(|&node| (node, Region::Shared)));
        self.shared.extend(members);
        Region::Shared
    }

    pub fn facts(&mut self, cache: &Cache, region: Region) -> Vec<FactId> {
        let members = match region {
            Region::Everything => return cache.facts.held().filter(|&id| !cache.is_clash(id)).collect(),
            Region::Own(position) => &self.members[position as usize],
            Region::Shared => {
                cache.individuals().for_each(|node| _ = self.of(cache, node));
                &self.shared
            }
        };
        let (facts, mut found) = (&cache.facts, Vec::new());
        for &node in members {
            let is_used =
                |&(atom, _): &(Atom, _)| atom > Atom::BOTTOM && self.used.has(Predicate::Atom(atom));
            found.extend(facts.label(node).filter(is_used).map(|(_, id)| id));
            // The trees of equal names only repeat the equalities.
            let is_used = |&role: &Role| role.forward() != Role::SAME && self.used.has(Predicate::role(role));
            for role in facts.roles(node).filter(is_used) {
                found.extend(facts.neighbours(role, node).map(|(_, id)| id));
            }
        }
        found
    }
}

/// For a program in which no test makes individuals equal. A predicate is *open* if a test can give a fact of it
/// that the cache lacks. A cached fact is used if it starts a rule that only the tableau has, or meets an open one.
fn used_and_linking(program: &Program, exactness: &Exactness) -> (Predicates, Predicates) {
    let (mut used, mut linking) = (Predicates::none(program), Predicates::none(program));
    let is_open = |atom: Atom| !exactness.decides_atom(atom);
    let atoms = || program.all_atoms().filter(|&atom| exactness.can_occur(atom));
    let mut has_successors = Predicates::none(program);
    for bound in atoms().filter_map(|atom| program[atom].meaning.at_least()) {
        program.roles[bound.role].supers.iter().for_each(|&sup| _ = has_successors.add(Predicate::role(sup)));
    }
    let is_open_role = |role: Role| !exactness.decides_role(role);
    let gains_edges = |role: Role| is_open_role(role) || has_successors.has(Predicate::role(role));

    let (mut links, mut counted) = (vec![Role::LINK], Vec::new());
    links.extend(program.roles.all().filter(|&role| is_open_role(role)));
    for atom in atoms() {
        let info = &program[atom];
        let is_used = is_open(atom)
            || info.meaning != Meaning::Plain
            || !info.disjunctions.is_empty()
            || info.pushes.iter().any(|push| gains_edges(push.0))
            || program.horn(atom).any(|clause| clause.body.iter().copied().any(is_open));
        if is_used {
            used.add(Predicate::Atom(atom));
        }
        links.extend(info.pushes.iter().filter(|_| is_open(atom)).map(|push| push.0));
        if let Meaning::AtMost(limit) = info.meaning {
            // The cache enforces a limit of one by itself, unless the tableau adds to what it counts.
            if gains_edges(limit.role) || limit.count > 1 || is_open(atom) || is_open(limit.filler) {
                links.push(limit.role);
                used.add(Predicate::Atom(limit.filler));
            }
        }
    }
    let is_below_open = |role: Role| program.roles[role].supers.iter().copied().any(is_open_role);
    let chains = program.roles.chains.iter().filter(|chain| is_below_open(chain.head));
    links.extend(chains.flat_map(|chain| &chain.body));
    for &(one, other) in &program.roles.disjoint {
        counted.extend([one, other].into_iter().filter(|_| gains_edges(one) || gains_edges(other)));
    }
    counted.extend(links.iter().filter_map(|&role| program.roles[role].negation));
    links.iter().for_each(|&role| _ = linking.add(Predicate::role(role)));
    let roles = links.into_iter().chain(counted).map(Predicate::role);
    roles.chain(read_by_rules(program, exactness)).for_each(|own| _ = used.add(own));
    (used, linking)
}

/// What the keys and rules read, if the tableau has to apply them itself.
fn read_by_rules(program: &Program, exactness: &Exactness) -> impl Iterator<Item = Predicate> {
    let rules = program.safe_rules.iter().filter(|_| exactness.rules_open);
    rules.flat_map(|rule| &rule.body).filter_map(Predicate::of_pattern)
}

/// The predicates by which a test can get from one individual to another that no cached edge leads to.
fn outlets(cache: &Cache, exactness: &Exactness) -> Vec<Predicate> {
    let program = &*cache.program;
    let names_somebody = |&atom: &Atom| match program[atom].meaning {
        Meaning::Is(_) => !exactness.decides_role(Role::SAME),
        Meaning::HasValue(role, _) => !program.roles[role].data && !exactness.decides_role(role),
        _ => false,
    };
    let nominals = program.all_atoms().filter(|&atom| exactness.can_occur(atom)).filter(names_somebody);
    nominals.map(Predicate::Atom).chain(read_by_rules(program, exactness)).collect()
}
