//! Class expressions and data ranges. Equal expressions share one id.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Term, Terms, vocab};

/// An expression's parts always have smaller ids than it has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClassId(pub u32);

impl ClassId {
    pub const THING: Self = Self(0);
    pub const NOTHING: Self = Self(1);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RangeId(pub u32);

impl RangeId {
    /// `rdfs:Literal`.
    pub const ANY: Self = Self(0);
}

/// An object property or its inverse.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Property {
    pub name: Term,
    pub inverse: bool,
}

impl Property {
    pub fn named(name: Term) -> Self {
        Self { name, inverse: false }
    }

    pub fn inverted(self) -> Self {
        Self { name: self.name, inverse: !self.inverse }
    }
}

/// An unqualified cardinality has `ClassId::THING` or `RangeId::ANY` as its filler.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Class {
    Named(Term),
    And(Vec<ClassId>),
    Or(Vec<ClassId>),
    Not(ClassId),
    OneOf(Vec<Term>),
    Some(Property, ClassId),
    All(Property, ClassId),
    HasValue(Property, Term),
    HasSelf(Property),
    Min(u32, Property, ClassId),
    Max(u32, Property, ClassId),
    Exactly(u32, Property, ClassId),
    DataSome(Term, RangeId),
    DataAll(Term, RangeId),
    DataHasValue(Term, Term),
    DataMin(u32, Term, RangeId),
    DataMax(u32, Term, RangeId),
    DataExactly(u32, Term, RangeId),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum DataRange {
    Datatype(Term),
    And(Vec<RangeId>),
    Or(Vec<RangeId>),
    Not(RangeId),
    OneOf(Vec<Term>),
    /// A datatype and pairs of a facet and its literal.
    Restriction(Term, Vec<(Term, Term)>),
}

/// Everything that ids stand for.
#[derive(Debug, Clone)]
pub(crate) struct Symbols {
    pub terms: Terms,
    classes: IndexSet<Class, FxBuildHasher>,
    ranges: IndexSet<DataRange, FxBuildHasher>,
}

impl Default for Symbols {
    fn default() -> Self {
        Self {
            terms: Terms::default(),
            classes: [vocab::OWL_THING, vocab::OWL_NOTHING].map(Class::Named).into_iter().collect(),
            ranges: [DataRange::Datatype(vocab::RDFS_LITERAL)].into_iter().collect(),
        }
    }
}

impl Symbols {
    pub fn intern_class(&mut self, mut class: Class) -> ClassId {
        match &mut class {
            Class::And(parts) | Class::Or(parts) => as_set(parts),
            Class::OneOf(members) => as_set(members),
            _ => {}
        }
        ClassId(self.classes.insert_full(class).0 as u32)
    }

    pub fn intern_range(&mut self, mut range: DataRange) -> RangeId {
        match &mut range {
            DataRange::And(parts) | DataRange::Or(parts) => as_set(parts),
            DataRange::OneOf(members) => as_set(members),
            DataRange::Restriction(_, facets) => as_set(facets),
            _ => {}
        }
        RangeId(self.ranges.insert_full(range).0 as u32)
    }

    pub fn named_class(&mut self, name: Term) -> ClassId {
        self.intern_class(Class::Named(name))
    }

    /// Every class of a signature has an id.
    pub fn find_class(&self, name: Term) -> Option<ClassId> {
        self.classes.get_index_of(&Class::Named(name)).map(|i| ClassId(i as u32))
    }

    pub fn class(&self, id: ClassId) -> &Class {
        &self.classes[id.0 as usize]
    }

    pub fn all_classes(&self) -> impl Iterator<Item = &Class> {
        self.classes.iter()
    }

    /// The name of a class that is no complex expression.
    pub fn class_name(&self, id: ClassId) -> Option<Term> {
        match self.class(id) {
            Class::Named(name) => Some(*name),
            _ => None,
        }
    }

    pub fn range(&self, id: RangeId) -> &DataRange {
        &self.ranges[id.0 as usize]
    }

    /// Calls `visit` for each individual that an expression names.
    pub(super) fn individuals_in(&self, id: ClassId, visit: &mut impl FnMut(Term)) {
        if self.class_name(id).is_some() {
            return;
        }
        let (mut pending, mut seen) = (vec![id], FxHashSet::default());
        while let Some(id) = pending.pop() {
            match self.class(id) {
                Class::OneOf(members) => members.iter().copied().for_each(&mut *visit),
                Class::HasValue(_, value) => visit(*value),
                class => pending.extend(class.parts().iter().filter(|&&part| seen.insert(part))),
            }
        }
    }
}

impl Class {
    /// The class expressions directly inside this one.
    pub fn parts(&self) -> &[ClassId] {
        match self {
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Not(part)
            | Self::Some(_, part)
            | Self::All(_, part)
            | Self::Min(_, _, part)
            | Self::Max(_, _, part)
            | Self::Exactly(_, _, part) => std::slice::from_ref(part),
            _ => &[],
        }
    }
}

fn as_set<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}
