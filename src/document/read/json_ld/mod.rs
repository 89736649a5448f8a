//! JSON-LD, with contexts from the file itself or from local files.
//!
//! oxjsonld's parser is not used, because it does not tell which value states which quad.

pub(in crate::document) mod context;
mod expansion;
pub(in crate::document) mod json;
pub(in crate::document) mod literal;
pub(in crate::document) mod processor;

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use self::context::Context;
pub(in crate::document) use self::expansion::outline;
use self::json::Value;
use self::processor::Processor;
use super::{Parsed, with_deep_stack};
use crate::control::Control;
use crate::document::fault::FileResult;
use crate::document::source::Source;
use crate::document::table::Quad;
use crate::model::Term;

const KEYWORDS: [&str; 15] = [
    "@context",
    "@direction",
    "@graph",
    "@id",
    "@included",
    "@index",
    "@json",
    "@language",
    "@list",
    "@nest",
    "@none",
    "@reverse",
    "@set",
    "@type",
    "@value",
];

/// A JSON value that states something.
pub(in crate::document) struct Part<'a> {
    pub value: &'a Value<'a>,
    /// What it states by standing where it does.
    pub links: SmallVec<[Quad; 1]>,
    pub shape: Shape<'a>,
}

pub(in crate::document) enum Shape<'a> {
    /// A literal, a type, or a string that names a node.
    Leaf,
    /// An array or an object that only holds values: a map, `@reverse` or `@nest`.
    Group(Vec<Part<'a>>),
    /// An object with `@set`, and the part for the value of that.
    Set(Box<Part<'a>>),
    Node(Box<Node<'a>>),
    /// The cells, and the part that has the members.
    List(Vec<Term>, Box<Part<'a>>),
    /// The value of `@graph`, or a node that its container makes a graph. None is the default graph.
    Graph(Option<Term>, Box<Part<'a>>),
}

pub(in crate::document) struct Node<'a> {
    pub subject: Term,
    pub graph: Option<Term>,
    /// Whether it has an `@id` of its own.
    pub has_id: bool,
    /// Whether the key above it names it instead.
    pub is_named_by_key: bool,
    /// Whether it has keys that state nothing because the context does not define them.
    pub has_undefined: bool,
    /// The context before its own `@context`, after that, and after those of its types.
    pub outer: Rc<Context>,
    pub untyped: Rc<Context>,
    pub context: Rc<Context>,
    /// A bare reference is still in the context of the types of the node above it, and a description is not.
    /// Where that makes a difference, this is the context that the object would have as the other of the two.
    pub otherwise: Option<Rc<Context>>,
    /// Whether it must not be given properties. A graph in a map of graphs would become a node in another graph,
    /// and processors differ on whether the context of a type reaches into a map by name or type.
    pub is_closed: bool,
    /// One for each member that states something.
    pub parts: Vec<Part<'a>>,
}

/// What an editor needs to know about a text.
pub(in crate::document) struct Outline<'a> {
    pub root: Part<'a>,
    /// The context in which the nodes at the top start.
    pub context: Rc<Context>,
    /// The blank nodes that have a label in the text.
    pub labelled: FxHashSet<Term>,
    pub processor: Processor<'a>,
}

pub(super) fn read(text: &str, source: &Source, control: &Control) -> FileResult<Parsed> {
    with_deep_stack(|| Ok(outline(text, &json::parse(text)?, source, control)?.0))
}
