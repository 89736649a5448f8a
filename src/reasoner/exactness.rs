//! For which atoms and roles the cache alone is exact.
//!
//! A predicate is *open* if a tableau run could give it to an individual that lacks it in the
//! cache. The analysis follows every source of such an uncached fact through the program. For any other
//! predicate, each clash-free tableau is a model that agrees with the cache, so the cache decides
//! entailment and its proof graph holds every justification. The same is true of every subset of
//! the assertions, so retraction never changes the result.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::{Cache, FactId};
use super::datatypes::ValueSet;
use super::join::{JoinRule, Layer, Pattern};
use super::normalise::{Atom, Bound, Fact, Meaning, Node, Program, Role};
use super::reach::{Marks, Reach};
use super::tableau::MAX_VALUE_CASES;

/// How much work may go into telling apart what the cases of a disjunction really add.
const CASE_BUDGET: usize = 2_000_000;

#[derive(Debug, Clone, Default)]
pub(crate) struct Exactness {
    /// Individuals may turn out equal in ways that the cache misses. Then nothing is exact.
    equality_open: bool,
    atoms: Marks,
    roles: Marks,
    /// Whether the tableau has to apply keys and rules itself.
    pub rules_open: bool,
    /// Those that read a chain that can pass through an anonymous individual, as schema positions.
    pub rules_missing_chains: Vec<usize>,
    /// What the analysis took for granted: that no other atoms and roles occur, and that no individual
    /// has more than so many neighbours along these roles.
    occurring_atoms: Marks,
    occurring_roles: Marks,
    degrees: FxHashMap<Role, u32>,
}

impl Exactness {
    pub fn new(cache: &Cache) -> Self {
        Self::analyse(cache, Reach::new(cache), Data::Cached, &[])
    }

    /// What holds whatever else is asserted in the program's names, in a test that assumes some atoms.
    pub fn for_any_data(cache: &Cache, assumed: &[Atom]) -> Self {
        Self::analyse(cache, Reach::for_any_data(cache, assumed), Data::Any, assumed)
    }

    /// What holds for the cache's assertions in a test that assumes some atoms.
    pub fn in_tests(cache: &Cache, assumed: &[Atom]) -> Self {
        Self::analyse(cache, Reach::with(cache, assumed.into(), Vec::new()), Data::Cached, assumed)
    }

    fn analyse(cache: &Cache, reach: Reach, data: Data, assumed: &[Atom]) -> Self {
        let program = &*cache.program;
        let atoms = Marks::new(program.atoms.len());
        let mut analysis = Analysis {
            program,
            cache,
            reach: &reach,
            data,
            open: [atoms.clone(), atoms],
            roles: Marks::new(program.roles.len()),
            unknown_values: Marks::new(program.roles.len()),
            scarce_values: Marks::new(program.roles.len()),
            pending: Vec::new(),
            equality_open: false,
            crowded: FxHashMap::default(),
            unshared_keys: FxHashSet::default(),
        };
        assumed.iter().for_each(|&atom| analysis.may_add(&[Place::Named], atom));
        analysis.run();
        let Analysis {
            open: [named, anonymous],
            roles,
            unknown_values,
            scarce_values,
            equality_open,
            crowded,
            unshared_keys,
            ..
        } = analysis;
        let mut result = Self { equality_open, atoms: named, roles, ..Self::default() };
        if anonymous.has(Atom::BOTTOM.0) {
            result.atoms.set(Atom::BOTTOM.0);
        }
        for rule in reach.live_rules(program) {
            let is_open = |pattern: &Pattern| match *pattern {
                Pattern::Atom(atom, _) => !result.decides_atom(atom) && !unshared_keys.contains(&rule.axiom),
                Pattern::Edge(role, ..) => !result.decides_role(role) || scarce_values.has(role.0),
                Pattern::Different(..) => true,
                _ => false,
            };
            result.rules_open |= rule.body.iter().any(is_open);
            let passes = |pattern: &Pattern| matches!(pattern, Pattern::Edge(role, ..) if reach.passes_anonymous.has(role.0));
            result.rules_missing_chains.extend(rule.axiom.filter(|_| rule.body.iter().any(passes)));
        }
        result.rules_missing_chains.dedup();
        program
            .roles
            .all()
            .filter(|role| unknown_values.has(role.0))
            .for_each(|role| _ = result.roles.set(role.0));
        for ((role, count), _) in crowded.into_iter().filter(|&(_, crowded)| !crowded) {
            let degree = result.degrees.entry(role).or_insert(count);
            *degree = count.min(*degree);
        }
        Self { occurring_atoms: reach.atoms, occurring_roles: reach.roles, ..result }
    }

    /// Whether the analysis still holds with a fact that the cache has gained since.
    pub fn allows(&self, cache: &Cache, fact: FactId) -> bool {
        match cache.facts.get(fact) {
            Fact::Atom(atom, _) => self.occurring_atoms.has(atom.0),
            Fact::Edge(Role::SAME, ..) => self.degrees.is_empty(),
            Fact::Edge(role, from, to) => {
                let is_within = |role, node| {
                    self.degrees.get(&role).is_none_or(|&most| !has_more_neighbours(cache, role, node, most))
                };
                self.occurring_roles.has(role.0) && is_within(role, from) && is_within(role.inverse(), to)
            }
        }
    }

    /// Whether both give the same answers.
    pub fn agrees_with(&self, other: &Self) -> bool {
        (self.equality_open, &self.atoms, &self.roles) == (other.equality_open, &other.atoms, &other.roles)
    }

    pub fn can_occur(&self, atom: Atom) -> bool {
        self.occurring_atoms.has(atom.0)
    }

    /// Whether the cache has an equality, or had one when it was analysed.
    pub fn can_link(&self) -> bool {
        self.occurring_roles.has(Role::LINK.0)
    }

    pub fn decides_atom(&self, atom: Atom) -> bool {
        atom == Atom::TOP || !self.equality_open && !self.atoms.has(atom.0)
    }

    pub fn decides_role(&self, role: Role) -> bool {
        !self.equality_open && !self.roles.has(role.0)
    }
}

/// The assertions for which the analysis is to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Data {
    Cached,
    Any,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Place {
    Named,
    /// Here a fact counts as uncached if the lemma of the individual's existential does not cover it.
    Anonymous,
}

const PLACES: [Place; 2] = [Place::Named, Place::Anonymous];

/// An atom or a role that a tableau may add where the cache lacks it.
enum Uncached {
    Atom(Place, Atom),
    Role(Role),
}

struct Analysis<'a> {
    program: &'a Program,
    cache: &'a Cache,
    reach: &'a Reach,
    data: Data,
    open: [Marks; 2],
    roles: Marks,
    /// Data roles with an existential. The cache derives their domains.
    unknown_values: Marks,
    /// Those of them whose values may have so few possibilities that keys and rules see them.
    scarce_values: Marks,
    pending: Vec<Uncached>,
    equality_open: bool,
    /// The answers of `is_crowded` so far.
    crowded: FxHashMap<(Role, u32), bool>,
    /// The keys that `is_unshared_key` has found, by their axioms.
    unshared_keys: FxHashSet<Option<usize>>,
}

impl Analysis<'_> {
    fn run(&mut self) {
        self.start_at_restrictions();
        for role in self.program.roles.all().filter(|role| self.reach.passes_anonymous.has(role.0)) {
            self.pending.push(Uncached::Role(role));
        }
        let mut cases = self.start_at_disjunctions();
        // An atom that a case gives is followed in full only if something else gives it too.
        let mut followed = [Marks::new(self.program.atoms.len()), Marks::new(self.program.atoms.len())];
        loop {
            for (place, atom) in cases.drain(..) {
                if self.open[place as usize].set(atom.0) {
                    self.leave_node(place, atom);
                }
            }
            while let Some(may_add) = self.pending.pop().filter(|_| !self.equality_open) {
                match may_add {
                    Uncached::Role(role) => self.open_role(role),
                    Uncached::Atom(place, atom)
                        if atom != Atom::TOP && followed[place as usize].set(atom.0) =>
                    {
                        cases.push((place, atom));
                        let heads = self.local_heads(place, atom).map(|head| Uncached::Atom(place, head));
                        self.pending.extend(heads.collect::<Vec<_>>());
                    }
                    Uncached::Atom(..) => {}
                }
            }
            if cases.is_empty() {
                self.through_joins();
            }
            if self.equality_open || cases.is_empty() && self.pending.is_empty() {
                return;
            }
        }
    }

    fn occurs(&self, place: Place, atom: Atom) -> bool {
        if place == Place::Named { &self.reach.atoms } else { &self.reach.anonymous }.has(atom.0)
    }

    fn may_add(&mut self, places: &[Place], atom: Atom) {
        self.pending.extend(places.iter().map(|&place| Uncached::Atom(place, atom)));
    }

    /// The heads of the Horn clauses with the atom in a body that can occur.
    fn local_heads(&self, place: Place, atom: Atom) -> impl Iterator<Item = Atom> + '_ {
        self.program
            .horn(atom)
            .filter(move |clause| clause.body.iter().all(|&a| self.occurs(place, a)))
            .map(|clause| clause.head[0])
    }

    /// What the cases of each disjunction add at their own individual. Whatever follows from the
    /// disjunction's body is cached, so `Person ≡ Man ⊔ Woman` leaves `Person` exact.
    fn start_at_disjunctions(&mut self) -> Vec<(Place, Atom)> {
        let (program, mut found, mut work) = (self.program, Vec::new(), 0);
        for clause in program.case_splits() {
            for place in PLACES {
                if !clause.body.iter().all(|&atom| self.occurs(place, atom)) {
                    continue;
                }
                if work > CASE_BUDGET {
                    clause.head.iter().for_each(|&head| self.may_add(&[place], head));
                    continue;
                }
                let mut seen = horn_closure(program, &clause.body);
                if clause.head.iter().any(|head| seen.contains(head)) {
                    continue;
                }
                let mut pending = clause.head.to_vec();
                while let Some(atom) = pending.pop() {
                    if seen.insert(atom) {
                        found.push((place, atom));
                        pending.extend(self.local_heads(place, atom));
                    }
                }
                work += seen.len();
            }
        }
        found
    }

    fn start_at_restrictions(&mut self) {
        let (program, reach) = (self.program, self.reach);
        let atoms = || program.all_atoms().filter(|atom| reach.atoms.has(atom.0));
        let existentials: Vec<Bound> = reach.existentials(program).collect();
        for atom in atoms() {
            if reach.anonymous.has(atom.0) {
                self.apply_meaning(atom);
            }
            if let Meaning::AtMost(limit) = program[atom].meaning {
                self.merges(limit, &existentials);
            }
            // A lemma knows only the ranges of a successor, not what its parent pushes.
            for &(role, head) in program[atom].pushes.iter().filter(|_| atom != Atom::TOP) {
                if reach.down.has(role.0) {
                    self.may_add(&[Place::Anonymous], head);
                }
            }
        }
        for bound in existentials {
            let info = &program.roles[bound.role];
            let is_scarce = info.data && self.may_be_scarce(bound);
            // An unknown value may be anything, or impossible.
            for &role in info.supers.iter().filter(|_| info.data) {
                self.unknown_values.set(role.0);
                if is_scarce {
                    self.scarce_values.set(role.0);
                }
                let pushes = program.along(role.inverse()).pushes.iter().filter(|push| push.0 != Atom::TOP);
                pushes.for_each(|push| self.may_add(&PLACES, push.1));
            }
            if info.data || !info.excludes.is_empty() {
                self.may_add(&PLACES, Atom::BOTTOM);
            }
        }
    }

    /// Whether all the ranges that an existential's value can meet leave it few possibilities.
    fn may_be_scarce(&self, bound: Bound) -> bool {
        let program = self.program;
        let pushed = program.along(bound.role).inherited.iter().filter(|push| self.reach.atoms.has(push.0.0));
        let mut values = ValueSet::all();
        for atom in pushed.map(|push| push.1).chain([bound.filler]) {
            if let Meaning::Within(range) | Meaning::Unless(range, _) = program[atom].meaning {
                values = values.and(&program.ranges[range as usize]);
            }
        }
        // Under a limit it can take on the ranges of other existentials.
        let is_rival = |other: Bound| {
            other != bound
                && program.roles[other.role].supers.iter().any(|&sup| program.roles.implies(bound.role, sup))
        };
        values.count() <= MAX_VALUE_CASES as u64 || self.reach.existentials(program).any(is_rival)
    }

    /// What an at-most restriction can do by merging neighbours.
    fn merges(&mut self, limit: Bound, existentials: &[Bound]) {
        let roles = &self.program.roles;
        for bound in existentials.iter().filter(|bound| roles.implies(bound.role, limit.role)) {
            self.may_add(&PLACES, bound.filler);
            self.may_add(&PLACES, Atom::BOTTOM);
            if !roles.implies(limit.role, bound.role) {
                // The merged edge was under the limit already, so the roles above that gain nothing.
                let gained = roles[bound.role].supers.iter().filter(|&&sup| !roles.implies(limit.role, sup));
                gained.for_each(|&sup| self.open_one_role(sup));
            }
        }
        if limit.count > 1 && self.is_crowded(limit) {
            self.unknown_merge(limit);
        }
    }

    /// Whether some individual has more neighbours than the limit allows.
    fn is_crowded(&mut self, Bound { role, count, .. }: Bound) -> bool {
        if self.data == Data::Any {
            return true;
        }
        let cache = self.cache;
        let mut roots = (0..cache.nodes.len() as u32)
            .map(Node)
            .filter(|&node| cache.graph().representative(node) == node);
        *self.crowded.entry((role, count)).or_insert_with(|| {
            cache.facts.has_edges(role) && roots.any(|node| has_more_neighbours(cache, role, node, count))
        })
    }

    /// Whether it is a key with a property of which no two individuals share a cached value. Then it
    /// makes nobody equal, whoever turns out to be in its class.
    fn is_unshared_key(&mut self, rule: &JoinRule) -> bool {
        let is_unshared = |pattern: &Pattern| matches!(*pattern, Pattern::Edge(role, ..) if !self.is_crowded(Bound { role: role.inverse(), count: 1, filler: Atom::TOP }));
        let is_key = rule.layer == Layer::Ontology && matches!(rule.head, Pattern::Edge(Role::LINK, ..));
        let found = is_key && rule.body.iter().any(is_unshared);
        self.unshared_keys.extend(found.then_some(rule.axiom));
        found
    }

    fn unknown_merge(&mut self, limit: Bound) {
        if self.program.roles[limit.role].data {
            self.may_add(&PLACES, Atom::BOTTOM);
        } else {
            self.equality_open = true;
        }
    }

    /// What an atom's meaning does where the cache does not see it.
    fn apply_meaning(&mut self, atom: Atom) {
        match self.program[atom].meaning {
            Meaning::Is(_) => self.equality_open = true,
            Meaning::HasValue(role, _) | Meaning::Loop(role) => self.pending.push(Uncached::Role(role)),
            Meaning::Within(_) => self.may_add(&PLACES, Atom::BOTTOM),
            Meaning::Unless(_, seen) => self.may_add(&PLACES, seen),
            Meaning::Plain | Meaning::AtLeast(_) | Meaning::AtMost(_) => {}
        }
    }

    /// What an uncached atom at one individual can give to others.
    fn leave_node(&mut self, place: Place, atom: Atom) {
        let (program, reach) = (self.program, self.reach);
        self.apply_meaning(atom);
        for &(role, head) in program[atom].pushes.iter().filter(|push| reach.roles.has(push.0.0)) {
            let up = reach.down.has(role.inverse().0);
            if place == Place::Named || up {
                self.may_add(&[Place::Named], head);
            }
            if reach.down.has(role.0) || place == Place::Anonymous && up {
                self.may_add(&[Place::Anonymous], head);
            }
        }
    }

    fn open_role(&mut self, role: Role) {
        self.program.roles[role].supers.iter().for_each(|&sup| self.open_one_role(sup));
    }

    /// The role may get edges that neither the cache nor an existential accounts for.
    fn open_one_role(&mut self, role: Role) {
        let program = self.program;
        for role in [role, role.inverse()] {
            if !self.roles.set(role.0) {
                continue;
            }
            let rules = program.along(role);
            let pushes = rules.pushes.iter().filter(|push| self.reach.atoms.has(push.0.0)).map(|push| push.1);
            for head in pushes.chain(rules.loops.iter().copied()).collect::<Vec<_>>() {
                self.may_add(&PLACES, head);
            }
            if !program.roles[role].excludes.is_empty() {
                self.may_add(&PLACES, Atom::BOTTOM);
            }
            self.equality_open |= role.forward() == Role::LINK;
        }
    }

    /// Follows uncached facts through the bodies of join rules and under at-most restrictions.
    fn through_joins(&mut self) {
        let (program, reach) = (self.program, self.reach);
        let is_open = |this: &Self, atom: Atom| this.open[Place::Named as usize].has(atom.0);
        for atom in program.all_atoms().filter(|atom| reach.atoms.has(atom.0)) {
            if let Meaning::AtMost(limit) = program[atom].meaning
                && reach.roles.has(limit.role.0)
                && !(program.roles[limit.role].data && is_open(self, Atom::BOTTOM))
                && (self.roles.has(limit.role.0)
                    || (is_open(self, atom) || is_open(self, limit.filler)) && self.is_crowded(limit))
            {
                self.unknown_merge(limit);
            }
        }
        for rule in reach.live_rules(program) {
            // Where the head would clash, such a rule makes its two individuals equal.
            self.equality_open |= rule.body.iter().any(|pattern| matches!(pattern, Pattern::Different(..)));
            let has_open_atom =
                |pattern: &Pattern| matches!(*pattern, Pattern::Atom(atom, _) if is_open(self, atom));
            let has_open_role = |pattern: &Pattern| matches!(*pattern, Pattern::Edge(role, ..) if self.roles.has(role.0) || self.scarce_values.has(role.0));
            let reads_open = rule.body.iter().any(has_open_role)
                || rule.body.iter().any(has_open_atom) && !self.is_unshared_key(rule);
            match rule.head {
                Pattern::Atom(atom, _) if reads_open && !is_open(self, atom) => {
                    self.may_add(&[Place::Named], atom)
                }
                Pattern::Edge(role, ..) if reads_open => self.open_role(role),
                _ => {}
            }
        }
        for chain in &program.roles.chains {
            if chain.body.iter().any(|role| self.roles.has(role.0)) && !self.roles.has(chain.head.0) {
                self.pending.push(Uncached::Role(chain.head));
            }
        }
    }
}

fn has_more_neighbours(cache: &Cache, role: Role, node: Node, count: u32) -> bool {
    let (graph, mut seen) = (cache.graph(), FxHashSet::default());
    let has_one_name = graph.has_one_name(node);
    let mut others =
        graph.edges_of_names(role, node).filter(|&(other, _)| has_one_name || seen.insert(other));
    others.nth(count as usize).is_some()
}

pub(super) fn horn_closure(program: &Program, atoms: &[Atom]) -> FxHashSet<Atom> {
    let (mut closure, mut pending) = (FxHashSet::default(), [atoms, &[Atom::TOP]].concat());
    while let Some(atom) = pending.pop() {
        if closure.insert(atom) {
            pending.extend(
                program.horn(atom).filter(|c| c.body.iter().all(|a| closure.contains(a))).map(|c| c.head[0]),
            );
        }
    }
    closure
}
