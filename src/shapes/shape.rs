//! Shapes, their targets and their constraints.

use std::ops::Index;

use rustc_hash::FxHashSet;

use super::path::{Automaton, Path};
use crate::model::Term;
use crate::reasoner::Matcher;

/// A position in `Shapes`.
pub(crate) type ShapeId = usize;

/// The shapes that have a target or `dash:composite`, and all that they refer to.
#[derive(Debug, Default)]
pub(crate) struct Shapes(pub(super) Vec<Shape>);

impl Shapes {
    pub fn iter(&self) -> impl Iterator<Item = (ShapeId, &Shape)> {
        self.0.iter().enumerate()
    }
}

impl Index<ShapeId> for Shapes {
    type Output = Shape;

    fn index(&self, id: ShapeId) -> &Shape {
        &self.0[id]
    }
}

/// A deactivated one has no targets and no constraints.
#[derive(Debug)]
pub(crate) struct Shape {
    /// Its IRI. For a blank shape, that of the first named one that leads to it.
    pub name: Option<Term>,
    pub targets: Vec<Target>,
    /// None for a node shape.
    pub path: Option<Path>,
    /// It leads from a focus node to the value nodes.
    pub(super) automaton: Automaton,
    pub constraints: Vec<Constraint>,
    /// None for the default, `sh:Violation`.
    pub severity: Option<Term>,
    pub messages: Vec<Term>,
    /// Whether it has `dash:composite true`.
    pub is_composite: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Target {
    Node(Term),
    Class(Term),
    SubjectsOf(Term),
    ObjectsOf(Term),
    /// It lies outside SHACL Core, so its focus nodes are not known.
    Unknown,
}

/// How many value nodes conform to a shape, and to none of its siblings.
#[derive(Debug, Clone)]
pub(crate) struct Qualified {
    pub shape: ShapeId,
    /// Empty without `sh:qualifiedValueShapesDisjoint`.
    pub siblings: Vec<ShapeId>,
    pub count: usize,
}

/// The constraint components of SHACL Core, Sect. 4, with their parameters.
#[derive(Debug)]
pub(crate) enum Constraint {
    Class(Term),
    Datatype(Term),
    NodeKind(Term),
    MinCount(usize),
    MaxCount(usize),
    MinExclusive(Term),
    MinInclusive(Term),
    MaxExclusive(Term),
    MaxInclusive(Term),
    MinLength(usize),
    MaxLength(usize),
    Pattern(Term, Matcher),
    LanguageIn(Vec<Term>),
    UniqueLang,
    Equals(Term),
    Disjoint(Term),
    LessThan(Term),
    LessThanOrEquals(Term),
    Not(ShapeId),
    And(Vec<ShapeId>),
    Or(Vec<ShapeId>),
    Xone(Vec<ShapeId>),
    Node(ShapeId),
    Property(ShapeId),
    QualifiedMinCount(Qualified),
    QualifiedMaxCount(Qualified),
    /// With the properties that are allowed.
    Closed(FxHashSet<Term>),
    HasValue(Term),
    /// Sorted.
    In(Vec<Term>),
    /// Nothing is known to meet it or to fail it. The text says what it is.
    Unevaluated(String),
}

impl Constraint {
    /// The shapes against which it validates value nodes.
    pub fn shapes(&self) -> impl Iterator<Item = ShapeId> {
        let (one, several) = match self {
            Self::Not(shape) | Self::Node(shape) | Self::Property(shape) => (Some(*shape), &[][..]),
            Self::And(shapes) | Self::Or(shapes) | Self::Xone(shapes) => (None, &shapes[..]),
            Self::QualifiedMinCount(own) | Self::QualifiedMaxCount(own) => {
                (Some(own.shape), &own.siblings[..])
            }
            _ => (None, &[][..]),
        };
        one.into_iter().chain(several.iter().copied())
    }

    /// Those of `shapes` for which conforming can make it fail.
    pub(super) fn negated_shapes(&self) -> Vec<ShapeId> {
        match self {
            Self::Not(_) | Self::Xone(_) | Self::QualifiedMaxCount(_) => self.shapes().collect(),
            Self::QualifiedMinCount(own) => own.siblings.clone(),
            _ => Vec::new(),
        }
    }

    /// What stands between `sh:` and `ConstraintComponent` in the name of its component.
    pub fn component(&self) -> &'static str {
        match self {
            Self::Class(_) => "Class",
            Self::Datatype(_) => "Datatype",
            Self::NodeKind(_) => "NodeKind",
            Self::MinCount(_) => "MinCount",
            Self::MaxCount(_) => "MaxCount",
            Self::MinExclusive(_) => "MinExclusive",
            Self::MinInclusive(_) => "MinInclusive",
            Self::MaxExclusive(_) => "MaxExclusive",
            Self::MaxInclusive(_) => "MaxInclusive",
            Self::MinLength(_) => "MinLength",
            Self::MaxLength(_) => "MaxLength",
            Self::Pattern(..) => "Pattern",
            Self::LanguageIn(_) => "LanguageIn",
            Self::UniqueLang => "UniqueLang",
            Self::Equals(_) => "Equals",
            Self::Disjoint(_) => "Disjoint",
            Self::LessThan(_) => "LessThan",
            Self::LessThanOrEquals(_) => "LessThanOrEquals",
            Self::Not(_) => "Not",
            Self::And(_) => "And",
            Self::Or(_) => "Or",
            Self::Xone(_) => "Xone",
            Self::Node(_) => "Node",
            Self::Property(_) => "Property",
            Self::QualifiedMinCount(_) => "QualifiedMinCount",
            Self::QualifiedMaxCount(_) => "QualifiedMaxCount",
            Self::Closed(_) => "Closed",
            Self::HasValue(_) => "HasValue",
            Self::In(_) => "In",
            Self::Unevaluated(_) => "",
        }
    }
}
