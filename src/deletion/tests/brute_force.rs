//! The operators against their definitions, computed over all subsets of the told assertions.

use std::collections::{BTreeSet, HashMap};

use proptest::prelude::*;

use crate::control::Control;
use crate::deletion::{Dependency, Engine, Metaproperties, Operator, Request, Witness};
use crate::error::Error;
use crate::model::vocab::XSD_INTEGER;
use crate::model::{Assertion, DataRange, Ontology, Property, Term};
use crate::reasoner::tests::reasoner;
use crate::reasoner::{Goal, Reasoner, Settings};
use crate::testing::{Author, Recipe, all_assertions, all_values, load, seeded};

const RECIPE: Recipe =
    Recipe { classes: 4, roles: 2, individuals: 4, axioms: 6, assertions: 8, extras: true };

/// A set of told assertions.
type Mask = u32;

fn mask(ids: impl IntoIterator<Item = u32>) -> Mask {
    ids.into_iter().map(|id| 1 << id).sum()
}

fn minimal(masks: impl IntoIterator<Item = Mask>) -> BTreeSet<Mask> {
    let all: BTreeSet<Mask> = masks.into_iter().collect();
    all.iter()
        .copied()
        .filter(|&own| !all.iter().any(|&other| other != own && other & own == other))
        .collect()
}

struct Definitions<'a> {
    ontology: &'a Ontology,
    metaproperties: &'a Metaproperties,
    /// Every value that an author can write or force.
    values: &'a [Term],
    reasoners: HashMap<Mask, Reasoner>,
    answers: HashMap<(Mask, Assertion), bool>,
}

impl Definitions<'_> {
    fn select(&self, keep: impl Fn(Assertion) -> bool) -> Mask {
        mask((0..).zip(&self.ontology.told).filter(|(_, told)| keep(**told)).map(|(id, _)| id))
    }

    fn entails(&mut self, abox: Mask, assertion: Assertion) -> bool {
        let ontology = self.ontology;
        *self.answers.entry((abox, assertion)).or_insert_with(|| {
            let told: Vec<Assertion> =
                (0..).zip(&ontology.told).filter(|(id, _)| abox >> id & 1 == 1).map(|p| *p.1).collect();
            let reasoner = self.reasoners.entry(abox).or_insert_with(|| reasoner(ontology, &told));
            let goal = reasoner.goal_of(ontology, assertion);
            reasoner.plainly_entails(goal)
        })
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
    fn justifications(&mut self, abox: Mask, targets: &[Assertion]) -> BTreeSet<Mask> {
        Self::least(abox, |subset| targets.iter().any(|&target| self.entails(subset, target)))
    }

    /// Def. 4.
    fn deletions(&mut self, abox: Mask, targets: &[Assertion]) -> BTreeSet<Mask> {
        Self::least(abox, |subset| !targets.iter().any(|&target| self.entails(abox & !subset, target)))
    }

    fn rigid(&self) -> Mask {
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

    /// Def. 6, with counting, but for what the schema alone entails.
    fn violations(&mut self, abox: Mask) -> Vec<Assertion> {
        let (mut violations, individuals) = (Vec::new(), &self.ontology.signature.individuals);
        for (dependency, &c) in
            self.metaproperties.dependencies.iter().flat_map(|d| individuals.iter().map(move |c| (d, c)))
        {
            let member = Assertion::Class(dependency.dependent, c);
            if self.entails(abox, member)
                && !self.entails(0, member)
                && self.witnesses(abox, dependency.witness, c) < dependency.at_least as usize
            {
                violations.push(member);
            }
        }
        violations
    }

    fn witnesses(&mut self, abox: Mask, witness: Witness, c: Term) -> usize {
        match witness {
            Witness::Value(along, _) => self
                .values
                .iter()
                .filter(|&&value| self.entails(abox, Assertion::Data(along, c, value)))
                .count(),
            Witness::Individual(along, class) => {
                let mut found: Vec<Term> = Vec::new();
                for &d in &self.ontology.signature.individuals {
                    if self.entails(abox, Assertion::object(along, c, d))
                        && self.entails(abox, Assertion::Class(class, d))
                        && !found.iter().any(|&known| self.entails(abox, Assertion::same(known, d)))
                    {
                        found.push(d);
                    }
                }
                found.len()
            }
        }
    }

    fn alternatives(&mut self, operator: Operator, targets: &[Assertion], protected: Mask) -> BTreeSet<Mask> {
        let told = self.select(|_| true);
        let mut first = self.deletions(told, targets);
        first.retain(|deletion| deletion & protected == 0);
        let widen = |this: &Self, abox, deletion| {
            if operator.forgets() { this.widened(abox, deletion) } else { deletion }
        };
        match operator {
            Operator::Minimal => first,
            Operator::Meet => BTreeSet::from_iter(first.into_iter().reduce(|a, b| a | b)),
            Operator::Rigid => {
                let least = minimal(first.iter().map(|deletion| deletion & self.rigid()));
                first.retain(|deletion| least.contains(&(deletion & self.rigid())));
                first
                    .into_iter()
                    .map(|deletion| widen(self, told, deletion))
                    .filter(|all| all & protected == 0)
                    .collect()
            }
            _ => {
                let mut pending: Vec<Mask> =
                    first.into_iter().map(|deletion| told & !widen(self, told, deletion)).collect();
                let (mut seen, mut outcomes) = (BTreeSet::new(), Vec::new());
                while let Some(abox) = pending.pop() {
                    if !seen.insert(abox) || protected & !abox != 0 {
                        continue;
                    }
                    match &self.violations(abox)[..] {
                        [] => outcomes.push(told & !abox),
                        violations => {
                            let deletions = self.deletions(abox, violations);
                            pending.extend(
                                deletions.into_iter().map(|deletion| abox & !widen(self, abox, deletion)),
                            );
                        }
                    }
                }
                minimal(outcomes)
            }
        }
    }
}

fn metaproperties(author: &mut Author, ontology: &mut Ontology) -> Metaproperties {
    let integers = ontology.symbols.intern_range(DataRange::Datatype(XSD_INTEGER));
    let signature = &ontology.signature;
    let class = |author: &mut Author| {
        ontology.symbols.find_class(signature.classes[author.below(RECIPE.classes)]).unwrap()
    };
    let mut found = Metaproperties {
        rigid: (0..author.below(3)).map(|_| class(author)).collect(),
        dependencies: Vec::new(),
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
    found
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn justifications_and_operators_follow_their_definitions(seed: u64) {
        let mut author = Author::new(seed, RECIPE);
        let text = author.knowledge_base();
        let (_, mut ontology) = load(&text);
        let values = &all_values(&mut ontology);
        let metaproperties = &metaproperties(&mut author, &mut ontology);
        let mut definitions = Definitions { ontology: &ontology, metaproperties, values, reasoners: HashMap::new(), answers: HashMap::new() };
        let told = definitions.select(|_| true);
        let mut entailed = all_assertions(&ontology);
        entailed.retain(|&assertion| definitions.entails(told, assertion) && !definitions.entails(0, assertion));
        let inferred: Vec<Assertion> = entailed.iter().copied().filter(|a| !ontology.told.contains(a)).collect();
        let pools = [&inferred, &entailed, &inferred];
        let pools = pools[..=author.below(3)].iter().filter(|pool| !pool.is_empty());
        let targets: Vec<Assertion> = pools.map(|pool| pool[author.below(pool.len())]).collect();
        if targets.is_empty() {
            return Ok(());
        }
        let context = format!("{text}\n{metaproperties:?}\n{targets:?}");

        let mut engine = Engine::new(Settings::default(), Control::default());
        let explanation = engine.explain(&ontology, &targets).unwrap();
        let found = explanation.justifications.iter().map(|justification| mask(justification.assertions.iter().copied()));
        prop_assert_eq!(found.collect::<BTreeSet<_>>(), definitions.justifications(told, &targets), "{}", context);
        for justification in &explanation.justifications {
            let told: Vec<Assertion> = justification.assertions.iter().map(|&id| ontology.told[id as usize]).collect();
            for left_out in justification.axioms.iter().map(Some).chain([None]) {
                let kept = justification.axioms.iter().filter(|&axiom| Some(axiom) != left_out);
                let part = Ontology { schema: kept.map(|&axiom| ontology.schema[axiom].clone()).collect(), ..ontology.clone() };
                let mut alone = reasoner(&part, &told);
                let goal = justification.target.map_or(Goal::Conflict, |target| alone.goal_of(&part, target));
                prop_assert_eq!(alone.plainly_entails(goal), left_out.is_none(), "{}\n{:?}", context, justification);
            }
        }

        let keep = (author.below(4) == 0).then(|| author.below(ontology.told.len()));
        for operator in [Operator::Minimal, Operator::Rigid, Operator::Dependency, Operator::Cascade, Operator::Meet] {
            let expected = definitions.alternatives(operator, &targets, mask(keep.map(|id| id as u32)));
            let keep = keep.iter().map(|&id| ontology.told[id]).collect();
            let request = Request { targets: targets.clone(), operator, keep, all: true, ..Request::default() };
            let all = match engine.plan(&ontology, metaproperties, &request) {
                Err(Error::Impossible(_)) if expected.is_empty() => continue,
                plan => plan.unwrap_or_else(|error| panic!("{error}\n{context}\n{request:?}")),
            };
            let found: Vec<Mask> = all.alternatives.iter().map(|alternative| mask(alternative.removed())).collect();
            prop_assert_eq!(found.len(), expected.len(), "{}\n{:?}\n{:?} {:?}", context, request, found, expected);
            prop_assert_eq!(&found.iter().copied().collect::<BTreeSet<_>>(), &expected, "{}\n{:?}", context, request);
            prop_assert!(found.is_sorted_by_key(|mask| ((mask & definitions.rigid()).count_ones(), mask.count_ones())));
            let best = engine.plan(&ontology, metaproperties, &Request { all: false, ..request }).unwrap();
            prop_assert!(best.optimal);
            prop_assert_eq!(mask(best.alternatives[0].removed()), found[0], "{}\n{:?}", context, operator);
            for lost in best.lost {
                prop_assert!(!definitions.entails(told & !found[0], lost), "{}\n{:?}", context, lost);
            }
        }
    }
}
