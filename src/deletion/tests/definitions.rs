//! The definitions of the operators, computed naively over all subsets of the told assertions.

use std::collections::{BTreeSet, HashMap};

use crate::deletion::{Dependency, Metaproperties, OnConflict, Operator, Request, Witness};
use crate::model::vocab::XSD_INTEGER;
use crate::model::{Assertion, DataRange, Ontology, Property, Term};
use crate::reasoner::Reasoner;
use crate::reasoner::tests::reasoner;
use crate::testing::{Author, Recipe};

pub const RECIPE: Recipe =
    Recipe { classes: 4, roles: 2, individuals: 4, axioms: 6, assertions: 8, extras: true };

/// A set of told assertions.
pub type Mask = u32;

pub fn mask(ids: impl IntoIterator<Item = u32>) -> Mask {
    ids.into_iter().fold(0, |mask, id| mask | 1 << id)
}

fn minimal(masks: impl IntoIterator<Item = Mask>) -> BTreeSet<Mask> {
    let all: BTreeSet<Mask> = masks.into_iter().collect();
    all.iter()
        .copied()
        .filter(|&own| !all.iter().any(|&other| other != own && other & own == other))
        .collect()
}

pub struct Definitions<'a> {
    ontology: &'a Ontology,
    metaproperties: &'a Metaproperties,
    /// Every value that an author can write or force.
    values: &'a [Term],
    reasoners: HashMap<Mask, Reasoner>,
    answers: HashMap<(Mask, Assertion), bool>,
    /// The largest consistent subsets of each set.
    repairs: HashMap<Mask, Vec<Mask>>,
}

/// One way through a cascade.
#[derive(Debug, Clone, Default)]
pub struct Run {
    /// The deletion of each round, before it is widened.
    pub deletions: Vec<Mask>,
    pub removed: Mask,
}

impl<'a> Definitions<'a> {
    pub fn new(ontology: &'a Ontology, metaproperties: &'a Metaproperties, values: &'a [Term]) -> Self {
        Self {
            ontology,
            metaproperties,
            values,
            reasoners: HashMap::new(),
            answers: HashMap::new(),
            repairs: HashMap::new(),
        }
    }

    pub fn select(&self, keep: impl Fn(Assertion) -> bool) -> Mask {
        mask((0..).zip(&self.ontology.told).filter(|(_, told)| keep(**told)).map(|(id, _)| id))
    }

    pub fn entails(&mut self, abox: Mask, assertion: Assertion) -> bool {
        let ontology = self.ontology;
        *self.answers.entry((abox, assertion)).or_insert_with(|| {
            let told: Vec<Assertion> =
                (0..).zip(&ontology.told).filter(|(id, _)| abox >> id & 1 == 1).map(|p| *p.1).collect();
            let reasoner = self.reasoners.entry(abox).or_insert_with(|| reasoner(ontology, &told));
            let goal = reasoner.goal_of(ontology, assertion);
            reasoner.plainly_entails(goal)
        })
    }

    /// Whether a consistent subset entails it.
    pub fn holds(&mut self, abox: Mask, assertion: Assertion) -> bool {
        if !self.repairs.contains_key(&abox) {
            let dropped = Self::least(abox, |dropped| !self.is_inconsistent(abox & !dropped));
            self.repairs.insert(abox, dropped.into_iter().map(|dropped| abox & !dropped).collect());
        }
        self.repairs[&abox].clone().into_iter().any(|repair| self.entails(repair, assertion))
    }

    /// The minimal inconsistent subsets that have one of some assertions.
    pub fn conflicts_with(&mut self, abox: Mask, new: Mask) -> Vec<Mask> {
        let all = Self::least(abox, |subset| self.is_inconsistent(subset));
        all.into_iter().filter(|conflict| conflict & new != 0).collect()
    }

    fn subsets(abox: Mask) -> Vec<Mask> {
        let mut subsets: Vec<Mask> = (0..=abox).filter(|subset| subset & !abox == 0).collect();
        subsets.sort_by_key(|subset| subset.count_ones());
        subsets
    }

    fn least(abox: Mask, mut holds: impl FnMut(Mask) -> bool) -> BTreeSet<Mask> {
        let mut found = BTreeSet::new();
        for subset in Self::subsets(abox) {
            if !found.iter().any(|&known| known & subset == known) && holds(subset) {
                found.insert(subset);
            }
        }
        found
    }

    /// Defs. 1 and 2.
    pub fn justifications(&mut self, abox: Mask, targets: &[Assertion]) -> BTreeSet<Mask> {
        Self::least(abox, |subset| targets.iter().any(|&target| self.entails(subset, target)))
    }

    pub fn is_inconsistent(&mut self, abox: Mask) -> bool {
        let anyone = self.ontology.signature.individuals[0];
        self.entails(abox, Assertion::Different(anyone, anyone))
    }

    /// Defs. 2 to 4: the minimal hitting sets of the root justifications. Those are consistent, or state a target,
    /// or are conflicts with one of the `conflicting` assertions. `confined` has what may be removed for a target.
    fn deletions(
        &mut self,
        (abox, removable, conflicting): (Mask, Mask, Mask),
        [goals, targets]: [&[Assertion]; 2],
        confined: &HashMap<Assertion, Mask>,
    ) -> BTreeSet<Mask> {
        let (conflicts, stating) =
            (self.conflicts_with(abox, conflicting), self.select(|told| targets.contains(&told)));
        let roots = Self::least(abox, |subset| {
            conflicts.contains(&subset)
                || subset & stating != 0
                || !self.is_inconsistent(subset) && goals.iter().any(|&goal| self.entails(subset, goal))
                || subset == 0 && self.is_inconsistent(0)
        });
        let narrow = |root: Mask| {
            let is_for = |goal: &&Assertion| match self.is_inconsistent(root) {
                true => !conflicts.contains(&root) && root == self.select(|told| told == **goal),
                false => self.entails(root, **goal),
            };
            let goal = goals.iter().find(is_for);
            root & removable & goal.and_then(|goal| confined.get(goal)).unwrap_or(&Mask::MAX)
        };
        let roots: Vec<Mask> = roots.into_iter().map(narrow).collect();
        Self::least(abox, |subset| roots.iter().all(|root| root & subset != 0))
    }

    pub fn rigid(&self) -> Mask {
        self.select(
            |told| matches!(told, Assertion::Class(class, _) if self.metaproperties.rigid.contains(&class)),
        )
    }

    /// Def. 7.
    fn widened(&self, abox: Mask, deletion: Mask) -> Mask {
        let individuals = |assertion: Assertion| {
            let mut found = Vec::new();
            assertion.individuals(&self.ontology.symbols, &mut |term| found.push(term));
            found
        };
        let rigid = (0..).zip(&self.ontology.told).filter(|(id, _)| (deletion & self.rigid()) >> id & 1 == 1);
        let forgotten: Vec<Term> = rigid.flat_map(|(_, told)| individuals(*told)).collect();
        deletion | abox & self.select(|told| individuals(told).iter().any(|term| forgotten.contains(term)))
    }

    /// Def. 6, with counting.
    pub fn violations(&mut self, abox: Mask) -> Vec<(Dependency, Term)> {
        let (mut violations, individuals) = (Vec::new(), &self.ontology.signature.individuals);
        for (&dependency, &c) in
            self.metaproperties.dependencies.iter().flat_map(|d| individuals.iter().map(move |c| (d, c)))
        {
            if self.holds(abox, Assertion::Class(dependency.dependent, c))
                && self.witnesses(abox, dependency.witness, c) < dependency.at_least as usize
            {
                violations.push((dependency, c));
            }
        }
        violations
    }

    fn witnesses(&mut self, abox: Mask, witness: Witness, c: Term) -> usize {
        match witness {
            Witness::Value(along, _) => self
                .values
                .iter()
                .filter(|&&value| self.holds(abox, Assertion::Data(along, c, value)))
                .count(),
            Witness::Individual(along, class) => {
                let mut found: Vec<Term> = Vec::new();
                for &d in &self.ontology.signature.individuals {
                    if self.holds(abox, Assertion::object(along, c, d))
                        && self.holds(abox, Assertion::Class(class, d))
                        && !found.iter().any(|&known| self.holds(abox, Assertion::same(known, d)))
                    {
                        found.push(d);
                    }
                }
                found.len()
            }
        }
    }

    /// Nobody owns itself, under any name.
    fn owners(&mut self, abox: Mask, individual: Term) -> BTreeSet<Term> {
        let (ontology, metaproperties, mut owners) = (self.ontology, self.metaproperties, BTreeSet::new());
        for (&along, &owner) in metaproperties
            .ownership
            .iter()
            .flat_map(|along| ontology.signature.individuals.iter().map(move |own| (along, own)))
        {
            if self.holds(abox, Assertion::object(along, individual, owner))
                && !self.holds(abox, Assertion::same(individual, owner))
            {
                owners.insert(owner);
            }
        }
        owners
    }

    /// An individual under all its names, their owners, theirs, and so on.
    fn ancestors(&mut self, abox: Mask, individual: Term) -> BTreeSet<Term> {
        let (mut all, mut pending) = (BTreeSet::new(), vec![individual]);
        while let Some(next) = pending.pop() {
            if all.insert(next) {
                pending.extend(self.owners(abox, next));
                let names = self.ontology.signature.individuals.iter().copied();
                pending.extend(names.filter(|&name| self.holds(abox, Assertion::same(next, name))));
            }
        }
        all
    }

    /// Those that had an owner and have none, and those whose owners all lie on a cycle with them, which had an
    /// owner outside.
    fn orphans(&mut self, [before, now]: [Mask; 2], waits_for_cycles: bool) -> Vec<Term> {
        let mut orphans = self.ontology.signature.individuals.clone();
        orphans.retain(|&individual| {
            if self.owners(now, individual).is_empty() {
                return !self.owners(before, individual).is_empty();
            }
            let group = self.ancestors(now, individual);
            // A name that a member had before is not outside.
            let mut earlier: BTreeSet<_> =
                group.iter().flat_map(|&member| self.owners(before, member)).collect();
            earlier.retain(|&owner| {
                !group.iter().any(|&own| own == owner || self.holds(before, Assertion::same(own, owner)))
            });
            !waits_for_cycles
                && group.iter().all(|&other| self.ancestors(now, other).contains(&individual))
                && !earlier.is_empty()
        });
        orphans
    }

    /// Each way to extend a run by one round, in which `abox` loses the goals and its conflicts.
    fn round(&mut self, request: &Request, run: &Run, abox: Mask, goals: &[Assertion]) -> Vec<Run> {
        let protected = self.select(|told| request.keep.contains(&told));
        let confined = request.confined.iter().filter(|_| run.deletions.is_empty());
        let confined = confined.map(|(&target, own)| (target, mask(own.iter().copied()))).collect();
        let conflicting = match (run.deletions.len(), request.repair) {
            (_, true) => Mask::MAX,
            (1, false) if goals.is_empty() => mask(request.insert.iter().copied()),
            _ => 0,
        };
        let targets = if run.deletions.is_empty() { goals } else { &[] };
        let sets = (abox, !(inserted(request) | protected), conflicting);
        let mut deletions = self.deletions(sets, [goals, targets], &confined);
        match request.operator {
            Operator::Meet => deletions = BTreeSet::from_iter(deletions.into_iter().reduce(|a, b| a | b)),
            Operator::Rigid => {
                let least = minimal(deletions.iter().map(|deletion| deletion & self.rigid()));
                deletions.retain(|deletion| least.contains(&(deletion & self.rigid())));
            }
            _ => {}
        }
        let extend = |deletion| {
            let widened = match request.operator.forgets() {
                true => self.widened(abox & !inserted(request), deletion),
                false => deletion,
            };
            Run { deletions: [&run.deletions[..], &[deletion]].concat(), removed: run.removed | widened }
        };
        deletions.into_iter().map(extend).collect()
    }

    /// Every cascade from the `stated` assertions (Defs. 8 and 10), minimal or not.
    pub fn runs(&mut self, stated: Mask, request: &Request) -> Vec<Run> {
        let (fixed, withdrawn) = (inserted(request), mask(request.withdrawn.iter().copied()));
        let all = stated | fixed;
        let start = Run { deletions: Vec::new(), removed: withdrawn };
        let mut pending = self.round(request, &start, stated & !withdrawn, &request.targets);
        if request.on_conflict == OnConflict::Refuse {
            pending.retain(|run| {
                self.conflicts_with(all & !run.removed, mask(request.insert.iter().copied())).is_empty()
            });
        } else if !request.insert.is_empty() {
            pending =
                pending.iter().flat_map(|run| self.round(request, run, all & !run.removed, &[])).collect();
        }
        for run in pending.iter_mut().filter(|_| request.operator.forgets()) {
            let (abox, told) = (all & !run.removed, &self.ontology.told);
            let rigid = self.rigid();
            let rigid = request.withdrawn.iter().copied().filter(|id| rigid >> id & 1 == 1);
            let lost = mask(rigid.filter(|&id| !self.holds(abox, told[id as usize])));
            run.removed |= self.widened(abox & !fixed, lost);
        }
        let (protected, mut finished) = (self.select(|told| request.keep.contains(&told)), Vec::new());
        let old = if request.repair { Vec::new() } else { self.violations(stated) };
        while let Some(mut run) = pending.pop() {
            // Cycles are looked at once the other orphans have run out.
            let mut waits_for_cycles = true;
            while request.operator.follows_dependencies() {
                let (abox, symbols) = (all & !run.removed, &self.ontology.symbols);
                let orphans = self.orphans([stated, abox], waits_for_cycles);
                let theirs = abox
                    & !fixed
                    & self.select(|told| {
                        let mut mentions = false;
                        told.individuals(symbols, &mut |term| mentions |= orphans.contains(&term));
                        mentions
                    });
                run.removed |= theirs;
                if theirs == 0 && !waits_for_cycles {
                    break;
                }
                waits_for_cycles = theirs != 0;
            }
            let abox = all & !run.removed;
            if run.removed & protected != 0 {
                continue;
            }
            let new = self.violations(abox).into_iter().filter(|own| !old.contains(own));
            let mut violations = Vec::from_iter(new.map(|(own, c)| Assertion::Class(own.dependent, c)));
            violations.retain(|&own| !self.holds(fixed, own));
            match &violations[..] {
                violations @ [_, ..] if request.operator.follows_dependencies() => {
                    pending.extend(self.round(request, &run, abox, violations));
                }
                _ => finished.push(run),
            }
        }
        finished
    }

    /// Defs. 9 and 11 keep only the minimal removals.
    pub fn alternatives(&mut self, stated: Mask, request: &Request) -> BTreeSet<Mask> {
        let removals = self.runs(stated, request).into_iter().map(|run| run.removed);
        if request.operator.follows_dependencies() { minimal(removals) } else { removals.collect() }
    }

    pub fn cost(&self, removed: Mask) -> (u32, u32) {
        ((removed & self.rigid()).count_ones(), removed.count_ones())
    }
}

fn inserted(request: &Request) -> Mask {
    mask(request.insert.iter().chain(&request.reinserted).copied())
}

pub fn metaproperties(author: &mut Author, ontology: &mut Ontology) -> Metaproperties {
    let integers = ontology.symbols.intern_range(DataRange::Datatype(XSD_INTEGER));
    let signature = &ontology.signature;
    let class = |author: &mut Author| {
        ontology.symbols.find_class(signature.classes[author.below(RECIPE.classes)]).unwrap()
    };
    let mut found = Metaproperties {
        rigid: (0..author.below(3)).map(|_| class(author)).collect(),
        ..Metaproperties::default()
    };
    for _ in 0..=author.below(3) {
        let along = Property {
            name: signature.object_properties[author.below(RECIPE.roles)],
            inverse: author.below(3) == 0,
        };
        let (dependent, on, at_least) = (class(author), class(author), 1 + u32::from(author.below(4) == 0));
        if author.below(4) == 0 {
            let witness = Witness::Value(signature.data_properties[0], integers);
            found.dependencies.push(Dependency { dependent, witness, at_least });
            continue;
        }
        found.dependencies.push(Dependency { dependent, witness: Witness::Individual(along, on), at_least });
        if author.below(4) == 0 {
            let mutual = Dependency {
                dependent: on,
                witness: Witness::Individual(along.inverted(), dependent),
                at_least: 1,
            };
            found.dependencies.push(mutual);
        }
    }
    for _ in 0..author.below(4).saturating_sub(1) {
        let name = signature.object_properties[author.below(RECIPE.roles)];
        found.ownership.push(Property { name, inverse: author.below(2) == 0 });
    }
    found
}
