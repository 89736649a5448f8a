//! How a file writes what JSON-LD lets it write in several ways. New text follows it, since the programs that
//! read the file as plain JSON know only that one way.

use rustc_hash::{FxHashMap, FxHashSet};

use super::entries::{Style, has_break};
use super::outline::{all_values, classes, is_reference, keyed, values};
use crate::document::read::json_ld::context::{Context, Definition, Place};
use crate::document::read::json_ld::json::{Kind, Value};
use crate::document::read::json_ld::{Node, Part, Shape};
use crate::model::vocab::{RDF_TYPE, XSD_BOOLEAN, XSD_DOUBLE, XSD_INTEGER};
use crate::model::{Term, TermRef, Terms};

/// The key that stands for the tops of the graphs.
pub(super) const TOP: &str = "@graph";

/// A question about the values of a key.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Habit {
    /// Is a single value in an array?
    Array,
    /// Are there several values?
    Several,
    /// Does an array start a new line?
    BrokenArray,
    /// Does the description of a node?
    BrokenNode,
    /// Does another object: a reference, a value, a list or a map?
    BrokenValue,
    /// Has an object of one line spaces inside its braces?
    Padded,
    /// Is a node described where it is mentioned?
    Embedded,
    /// Is a literal in an object even if that has nothing but `@value`?
    Wrapped,
    /// Is a number or a truth value a string?
    Quoted,
}

#[derive(Default)]
pub(super) struct Habits<'a> {
    /// How often the answer is no and yes, for one key or for all properties.
    answers: FxHashMap<(Habit, Option<&'a str>), [usize; 2]>,
    key_counts: FxHashMap<Habit, usize>,
    /// The keys in the order in which they first occur.
    keys: FxHashMap<&'a str, usize>,
    /// The key that names the nodes of a class.
    id_keys: FxHashMap<Term, &'a str>,
    spellings: FxHashMap<(Term, Place), &'a str>,
    /// What stands before the colon in the names of nodes.
    id_prefixes: FxHashSet<&'a str>,
    /// Whether one of those names has no colon.
    pub has_relative_names: bool,
}

struct Survey<'a, 's> {
    habits: Habits<'a>,
    style: Style<'s>,
    terms: &'s Terms,
}

impl<'a> Habits<'a> {
    pub fn of(root: &Part<'a>, style: Style<'_>, terms: &Terms) -> Self {
        let mut survey = Survey { habits: Self::default(), style, terms };
        all_values(root, &mut |part| {
            if let Shape::Node(node) = &part.shape {
                survey.node(part, node);
            }
        });
        survey.habits
    }

    fn most(&self, habit: Habit, key: Option<&str>) -> Option<bool> {
        self.answers.get(&(habit, key)).map(|[no, yes]| yes > no)
    }

    /// What most values of the key do. None if there is no example.
    pub fn of_key(&self, habit: Habit, key: &str) -> Option<bool> {
        self.most(habit, Some(key))
    }

    /// The same, or else what most values of the file do.
    pub fn mostly(&self, habit: Habit, key: &str) -> Option<bool> {
        self.of_key(habit, key).or_else(|| self.most(habit, None))
    }

    /// Whether the file has examples, and no exception.
    pub fn always(&self, habit: Habit) -> bool {
        matches!(self.answers.get(&(habit, None)), Some([0, _]))
    }

    /// How many keys give an answer.
    pub fn keys_with(&self, habit: Habit) -> usize {
        self.key_counts.get(&habit).copied().unwrap_or_default()
    }

    /// Keys that the file lacks come last.
    pub fn rank(&self, key: &str) -> usize {
        self.keys.get(key).copied().unwrap_or(usize::MAX)
    }

    pub fn lacks(&self, key: &str) -> bool {
        !self.keys.contains_key(key)
    }

    pub fn id_key(&self, class: Term) -> Option<&'a str> {
        self.id_keys.get(&class).copied()
    }

    pub fn spelling(&self, node: Term, place: Place) -> Option<&'a str> {
        self.spellings.get(&(node, place)).copied()
    }

    pub fn names_nodes_with(&self, prefix: &str) -> bool {
        self.id_prefixes.contains(prefix)
    }
}

impl<'a> Survey<'a, '_> {
    fn note(&mut self, habit: Habit, key: &'a str, answer: bool) {
        if !self.habits.answers.contains_key(&(habit, Some(key))) {
            *self.habits.key_counts.entry(habit).or_default() += 1;
        }
        for key in [Some(key), None] {
            self.habits.answers.entry((habit, key)).or_default()[usize::from(answer)] += 1;
        }
    }

    fn note_name(&mut self, node: Term, place: Place, value: &'a Value<'a>) {
        let Some(name) = value.as_str() else { return };
        self.habits.spellings.entry((node, place)).or_insert(name);
        self.habits.has_relative_names |= place == Place::Id && !name.contains(':');
        self.habits
            .id_prefixes
            .extend(name.split_once(':').filter(|_| place == Place::Id).map(|(start, _)| start));
    }

    fn object(&mut self, habit: Habit, key: &'a str, object: &'a Value<'a>) {
        if object.members().is_empty() {
            return;
        }
        let opening = self.style.opening(object);
        self.note(habit, key, has_break(opening));
        if !has_break(opening) {
            self.note(Habit::Padded, key, !opening.is_empty());
        }
        for member in object.members() {
            let rank = self.habits.keys.len();
            self.habits.keys.entry(&member.key).or_insert(rank);
        }
    }

    fn node(&mut self, part: &Part<'a>, node: &Node<'a>) {
        if part.links.is_empty() {
            self.object(Habit::BrokenNode, TOP, part.value);
        }
        for (member, stating) in keyed(part.value, &node.parts) {
            let (key, context) = (&*member.key, &node.context);
            match (context.keyword(key), stating) {
                (Some("@id"), _) => {
                    self.note_name(node.subject, Place::Id, &member.value);
                    classes(node)
                        .into_iter()
                        .for_each(|class| _ = self.habits.id_keys.entry(class).or_insert(key));
                }
                (Some("@type"), Some(types)) => self.types(key, types),
                (Some("@nest"), Some(Part { value, shape: Shape::Group(parts), .. })) => {
                    self.object(Habit::BrokenValue, key, value);
                    let nested = keyed(value, parts).filter_map(|(member, part)| Some((&*member.key, part?)));
                    nested.for_each(|(key, part)| self.property(key, part, context));
                }
                (None, Some(stating)) => self.property(key, stating, context),
                _ => {}
            }
        }
    }

    /// They say nothing about the file's properties, which are often arrays where types are not.
    fn types(&mut self, key: &'a str, types: &Part<'a>) {
        let value = types.value;
        let habit = if value.items().len() > 1 { Habit::Several } else { Habit::Array };
        self.habits.answers.entry((habit, Some(key))).or_default()[usize::from(value.is_array())] += 1;
        if value.is_array() {
            self.note(Habit::BrokenArray, key, has_break(self.style.opening(value)));
        }
        values(types, &mut |class| {
            let links = class.links.iter().filter(|link| link.triple[1] == RDF_TYPE);
            links.for_each(|link| self.note_name(link.triple[2], Place::Type, class.value));
        });
    }

    fn property(&mut self, key: &'a str, part: &Part<'a>, context: &Context) {
        let (value, definition) = (part.value, context.term(key));
        let is_bound = |term: &Definition| term.containers.iter().any(|container| container != "@graph");
        match value.items().len() {
            _ if definition.is_some_and(is_bound) => {}
            1 => self.note(Habit::Array, key, value.is_array()),
            _ => self.note(Habit::Several, key, true),
        }
        if value.is_array() && !value.items().is_empty() {
            self.note(Habit::BrokenArray, key, has_break(self.style.opening(value)));
        } else if definition.is_some_and(Definition::is_map) {
            self.object(Habit::BrokenValue, key, value);
        }
        let coercion = definition.and_then(|term| term.coercion.as_deref());
        values(part, &mut |one| self.value(key, one, coercion));
    }

    fn value(&mut self, key: &'a str, part: &Part<'a>, coercion: Option<&str>) {
        let (value, Some(link)) = (part.value, part.links.first()) else { return };
        let object = link.triple[2];
        match (&part.shape, self.terms.get(object)) {
            (Shape::Node(node), _) if !is_reference(part, node) => {
                self.note(Habit::Embedded, key, true);
                return self.object(Habit::BrokenNode, key, value);
            }
            (Shape::Graph(..), _) => return self.object(Habit::BrokenNode, key, value),
            (Shape::List(_, members), _) => values(members, &mut |member| self.value(key, member, coercion)),
            (_, TermRef::Iri(_) | TermRef::Blank(_)) => {
                self.note(Habit::Embedded, key, false);
                self.note_name(
                    object,
                    if coercion == Some("@vocab") { Place::Type } else { Place::Id },
                    value,
                );
            }
            _ if coercion == Some("@json") => return,
            (_, literal) => {
                if value.members().len() < 2 {
                    self.note(Habit::Wrapped, key, value.is_object());
                }
                if matches!(literal, TermRef::Typed(_, datatype) if coercion.is_some() || [XSD_BOOLEAN, XSD_INTEGER, XSD_DOUBLE].contains(&datatype))
                {
                    let is_native =
                        |value: &Value<'_>| matches!(value.kind, Kind::Number(_) | Kind::Boolean(_));
                    let is_native =
                        is_native(value) || value.members().iter().any(|member| is_native(&member.value));
                    self.note(Habit::Quoted, key, !is_native);
                }
            }
        }
        self.object(Habit::BrokenValue, key, value);
    }
}
