//! What a plan remarks on beside its steps.

use serde::{Deserialize, Serialize};

use super::assertion::{Assertion, Violation};
use super::shapes::Evidence;
use super::term::Term;

/// Something to know before the plan is committed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Notice {
    /// How much of a store was read, where a part was asked for.
    Reading(String),
    /// A target that did not hold.
    NotEntailed(Assertion),
    /// A part of the request that changes nothing, in words.
    Idle(String),
    /// A target follows again from what its own operation inserts.
    Regained(Assertion),
    /// Targets under `GRAPH` follow from these other graphs alone. With none, from the schema.
    HoldElsewhere { targets: Vec<Assertion>, graphs: Vec<Option<Term>> },
    /// This operation, counted from 1, would have matched what the reasoning of an earlier one removed.
    OrderMatters(usize),
    /// This operation inserts a fact about an individual that lost others to the reasoning of an earlier one.
    InsertsLate { operation: usize, individual: Term },
    /// A forgotten individual stays declared, because the schema names it.
    StaysDeclared(Term),
    /// A forgotten individual has other names, which are kept.
    Aliases { individual: Term, aliases: Vec<Term> },
    /// A link, in words, does not move to a successor, since it conflicts with what is known.
    Unmoved(String),
    /// A link, in words, does not move to a successor, since it would make two individuals the same.
    WouldMerge(String),
    /// A link, in words, does not move to a successor, since it would close a cycle of broader terms or of owners.
    WouldCycle(String),
    /// A catalog goes on mapping an ontology's old IRI.
    CatalogKeepsName { name: Term, file: String },
    /// A file that is not editable goes on using a name that is changed.
    KeepsName { name: Term, file: String },
    /// A file that is not editable goes on stating facts or annotations with forgotten individuals.
    StaysInFile { individuals: Vec<Term>, file: String },
    /// A SHACL shape goes on naming a forgotten individual.
    NamedByShape(Term),
    /// Individuals stay without a link that they seem to need, since no metaproperty says so.
    CutLinks { property: Term, evidence: Evidence, individuals: Vec<Term> },
    /// A forgotten name is also that of a class, a property or the ontology, and so keeps its annotations.
    Punned(Term),
    /// A forgotten name is also that of a graph, which stays.
    NamesGraph(Term),
    /// A rigid target was only inferred, so its individual is kept.
    RigidClassLost(Assertion),
    /// The schema alone entails the violating assertion.
    Unremovable(Violation),
    /// It predates the request, and so stays.
    Existing(Violation),
    /// So do these conflicts, and so many more that the request meets.
    OldConflicts { conflicts: Vec<Vec<Assertion>>, more: usize },
    /// A `WHERE` clause matched so many inferred triples, and so many inserted ones come from inferred matches.
    InsertsInferred { matched: usize, inserted: usize },
    /// It follows from the inserted assertions, so it stays until a witness is added.
    NeedsWitness(Violation),
}
