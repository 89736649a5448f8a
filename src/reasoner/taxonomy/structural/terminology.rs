//! The schema read as a folded terminology of the language TF.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::roles::{Role, Roles};
use crate::model::{Axiom, Class, ClassId};
use crate::reasoner::Input;

/// The classes come first, in the signature's order, and then the auxiliary concepts.
pub(super) type ConceptId = u32;

#[derive(Debug, Clone, Copy)]
pub(super) enum Conjunct {
    Bottom,
    Atomic(ConceptId),
    All(Role, ConceptId),
    /// The number is at least 1.
    AtLeast(u32, Role),
    AtMost(u32, Role),
}

impl Conjunct {
    pub fn concept(&self) -> Option<ConceptId> {
        match *self {
            Self::Atomic(concept) | Self::All(_, concept) => Some(concept),
            _ => None,
        }
    }
}

/// A class, a complex value restriction's filler, or an expression that TF lacks. The last is read as
/// a primitive concept, which is sound.
#[derive(Default)]
pub(super) struct Concept {
    /// All are necessary.
    pub conjuncts: SmallVec<[Conjunct; 3]>,
    /// How many of the first conjuncts are sufficient together. `None` for a primitive concept.
    defining: Option<u32>,
}

impl Concept {
    pub fn definition(&self) -> Option<&[Conjunct]> {
        self.defining.map(|length| &self.conjuncts[..length as usize])
    }
}

pub(super) struct Terminology {
    pub concepts: Vec<Concept>,
    /// Classes that are told to be equivalent share the concept of one of them.
    pub concept_of_class: Vec<ConceptId>,
    /// Each concept after those that it mentions, as far as cycles allow.
    pub order: Vec<ConceptId>,
    pub roles: Roles,
    /// Whether this is the whole ontology, and the structural rules are complete for it.
    pub in_fragment: bool,
}

impl Terminology {
    pub fn read(input: &Input<'_>) -> Self {
        let classes = input.signature.classes.len();
        let mut reader = Reader {
            input,
            concepts: std::iter::repeat_with(Concept::default).take(classes).collect(),
            concept_of_class: synonyms(input),
            roles: Roles::default(),
            auxiliary: FxHashMap::default(),
            unread: Vec::new(),
            lossless: input.told.is_empty(),
        };
        input.schema.iter().for_each(|axiom| reader.axiom(axiom));
        while let Some((concept, expression)) = reader.unread.pop() {
            reader.define(concept, expression);
        }
        let Reader { concepts, concept_of_class, roles, lossless, .. } = reader;
        let (order, acyclic) = sort(&concepts);
        // With subroles, either of these can make fillers disjoint, and then their numbers add up.
        let negative = |conjunct: &Conjunct| matches!(conjunct, Conjunct::Bottom | Conjunct::AtMost(..));
        let additive =
            !roles.is_flat() && concepts.iter().any(|concept| concept.conjuncts.iter().any(negative));
        let in_fragment = lossless && acyclic && roles.are_plain() && !additive;
        Self { concepts, concept_of_class, order, roles, in_fragment }
    }

    pub fn concept(&self, id: ConceptId) -> &Concept {
        &self.concepts[id as usize]
    }

    pub fn is_class(&self, id: ConceptId) -> bool {
        (id as usize) < self.concept_of_class.len()
    }
}

fn position(input: &Input<'_>, class: ClassId) -> Option<usize> {
    input.signature.classes.binary_search(&input.symbols.class_name(class)?).ok()
}

/// For each class, the first that is told to be equivalent to it.
fn synonyms(input: &Input<'_>) -> Vec<ConceptId> {
    let mut first: Vec<usize> = (0..input.signature.classes.len()).collect();
    let find = |first: &mut [usize], mut class: usize| {
        while first[class] != class {
            first[class] = first[first[class]];
            class = first[class];
        }
        class
    };
    for axiom in input.schema {
        let Axiom::EquivalentClasses(members) = axiom else { continue };
        let mut named = members.iter().filter_map(|&member| position(input, member));
        let Some(one) = named.next() else { continue };
        for other in named {
            let (a, b) = (find(&mut first, one), find(&mut first, other));
            first[a.max(b)] = a.min(b);
        }
    }
    (0..first.len()).map(|class| find(&mut first, class) as ConceptId).collect()
}

/// A depth-first post-order, and whether there is no cycle.
fn sort(concepts: &[Concept]) -> (Vec<ConceptId>, bool) {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        Open,
        Done,
    }
    let mut marks = vec![Mark::New; concepts.len()];
    let (mut order, mut acyclic, mut path) = (Vec::with_capacity(concepts.len()), true, Vec::new());
    let mut roots = 0..concepts.len() as ConceptId;
    loop {
        let next = match path.last_mut() {
            Some((_, conjuncts)) => Iterator::find_map(conjuncts, Conjunct::concept),
            None => roots.next(),
        };
        match next.map(|id| (id, marks[id as usize])) {
            Some((id, Mark::New)) => {
                marks[id as usize] = Mark::Open;
                path.push((id, concepts[id as usize].conjuncts.iter()));
            }
            Some((_, mark)) => acyclic &= mark == Mark::Done,
            None => {
                let Some((id, _)) = path.pop() else { return (order, acyclic) };
                marks[id as usize] = Mark::Done;
                order.push(id);
            }
        }
    }
}

struct Reader<'a> {
    input: &'a Input<'a>,
    concepts: Vec<Concept>,
    concept_of_class: Vec<ConceptId>,
    roles: Roles,
    auxiliary: FxHashMap<ClassId, ConceptId>,
    /// Auxiliary concepts that still need their definitions.
    unread: Vec<(ConceptId, ClassId)>,
    /// Whether the terminology says all that the axioms so far do.
    lossless: bool,
}

impl Reader<'_> {
    fn named(&self, class: ClassId) -> Option<ConceptId> {
        position(self.input, class).map(|class| self.concept_of_class[class])
    }

    fn axiom(&mut self, axiom: &Axiom) {
        match axiom {
            Axiom::SubClassOf(sub, sup) => self.specialise(*sub, *sup),
            Axiom::EquivalentClasses(members) => {
                match members.iter().find_map(|&member| self.named(member)) {
                    Some(concept) => {
                        let input = self.input;
                        let complex = members.iter().filter(|&&member| position(input, member).is_none());
                        complex.for_each(|&member| self.define(concept, member));
                    }
                    None => self.lossless = false,
                }
            }
            Axiom::DisjointUnion(whole, parts) => {
                self.lossless = false;
                parts.iter().for_each(|&part| self.specialise(part, *whole));
            }
            Axiom::SubPropertyOf(chain, sup) if chain.len() == 1 => self.roles.specialise(chain[0], *sup),
            Axiom::EquivalentProperties(members) => {
                let ring = members.iter().zip(members.iter().cycle().skip(1));
                ring.for_each(|(&sub, &sup)| self.roles.specialise(sub, sup));
            }
            _ => self.lossless = false,
        }
    }

    fn specialise(&mut self, sub: ClassId, sup: ClassId) {
        if sub == ClassId::NOTHING || sup == ClassId::THING {
            return;
        }
        let Some(concept) = self.named(sub) else {
            self.lossless = false;
            return;
        };
        let conjuncts = self.conjuncts(sup);
        let concept = &mut self.concepts[concept as usize];
        // A condition on a defined concept holds for whatever meets the definition, which TF cannot say.
        self.lossless &= concept.defining.is_none();
        concept.conjuncts.extend(conjuncts);
    }

    fn define(&mut self, concept: ConceptId, expression: ClassId) {
        let conjuncts = self.conjuncts(expression);
        let concept = &mut self.concepts[concept as usize];
        self.lossless &= concept.defining.is_none() && concept.conjuncts.is_empty();
        if concept.defining.is_none() {
            concept.defining = Some(conjuncts.len() as u32);
            concept.conjuncts.insert_from_slice(0, &conjuncts);
        } else {
            concept.conjuncts.extend(conjuncts);
        }
    }

    /// The concept for an expression that has no name, and whether it is new.
    fn auxiliary(&mut self, expression: ClassId) -> (ConceptId, bool) {
        let fresh = self.concepts.len() as ConceptId;
        let concept = *self.auxiliary.entry(expression).or_insert(fresh);
        self.concepts.extend((concept == fresh).then(Concept::default));
        (concept, concept == fresh)
    }

    fn filler(&mut self, expression: ClassId) -> ConceptId {
        self.named(expression).unwrap_or_else(|| {
            let (concept, new) = self.auxiliary(expression);
            self.unread.extend((new && fits(expression, self.input)).then_some((concept, expression)));
            self.lossless &= fits(expression, self.input);
            concept
        })
    }

    fn conjuncts(&mut self, expression: ClassId) -> SmallVec<[Conjunct; 8]> {
        let symbols = self.input.symbols;
        let (mut found, mut seen) = (SmallVec::new(), FxHashSet::default());
        let mut pending: SmallVec<[ClassId; 8]> = smallvec![expression];
        while let Some(id) = pending.pop() {
            let (min, max, property) = match *symbols.class(id) {
                _ if !fits(id, self.input) => {
                    found.push(Conjunct::Atomic(self.filler(id)));
                    continue;
                }
                Class::Some(property, _) => (1, None, property),
                Class::Min(n, property, _) => (n, None, property),
                Class::Max(n, property, _) => (0, Some(n), property),
                Class::Exactly(n, property, _) => (n, Some(n), property),
                Class::All(property, filler) => {
                    found.push(Conjunct::All(self.roles.intern(property), self.filler(filler)));
                    continue;
                }
                ref class => {
                    found.extend((id == ClassId::NOTHING).then_some(Conjunct::Bottom));
                    if matches!(class, Class::And(_)) && (id == expression || seen.insert(id)) {
                        pending.extend_from_slice(class.parts());
                    }
                    continue;
                }
            };
            let role = self.roles.intern(property);
            found.extend((min > 0).then_some(Conjunct::AtLeast(min, role)));
            found.extend(max.map(|max| Conjunct::AtMost(max, role)));
        }
        found
    }
}

/// Whether the outermost operator is one of TF's. A class name is no operator.
fn fits(expression: ClassId, input: &Input<'_>) -> bool {
    match *input.symbols.class(expression) {
        Class::And(_) | Class::All(..) => true,
        Class::Some(_, filler)
        | Class::Min(_, _, filler)
        | Class::Max(_, _, filler)
        | Class::Exactly(_, _, filler) => filler == ClassId::THING,
        _ => matches!(expression, ClassId::THING | ClassId::NOTHING),
    }
}
