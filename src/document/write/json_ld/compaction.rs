//! New quads as JSON-LD, with the terms of the context in which they will stand.

use std::rc::Rc;

use indexmap::IndexMap;

use super::habits::{Habit, TOP};
use super::names::{Names, Typing, unwritable};
use super::printer::{Count, Printer, Values};
use super::queue::{Queue, Subject};
use super::spdx;
use super::values::json_literal;
use crate::document::fault::FileResult;
use crate::document::read::json_ld::context::{Context, Definition, Place};
use crate::model::vocab::{RDF_TYPE, XSD_STRING};
use crate::model::{Term, TermRef};

/// New nodes nest this deep, and are referred to from there on.
const DEPTH: usize = 16;

pub(super) struct Compactor<'a> {
    pub names: &'a Names<'a>,
    pub queue: Queue,
    /// Whether the text is one node, so that others are best described inside it.
    pub is_tree: bool,
    /// The `@context` at the top of the text, for nodes under a key that clears the context.
    pub top_context: Option<String>,
}

/// Where new text goes.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub printer: Printer<'a>,
    pub graph: Option<Term>,
    /// How many new objects are around it.
    pub depth: usize,
}

impl Site<'_> {
    pub fn has_room(self) -> bool {
        self.depth < DEPTH
    }

    pub fn deeper(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }
}

/// A key, with the context of the object that has it.
#[derive(Clone, Copy)]
pub(super) struct Key<'k> {
    pub name: &'k str,
    pub definition: Option<&'k Definition>,
    pub context: &'k Rc<Context>,
    /// Whether its values must not rely on a coercion or a default language.
    pub is_explicit: bool,
}

impl<'k> Key<'k> {
    pub fn new(name: &'k str, context: &'k Rc<Context>) -> Self {
        Self { name, definition: context.term(name), context, is_explicit: false }
    }

    pub fn has(self, container: &str) -> bool {
        self.definition.is_some_and(|definition| definition.has(container))
    }

    fn is_json(self) -> bool {
        self.definition.is_some_and(|definition| definition.coercion.as_deref() == Some("@json"))
    }
}

/// What is left under a key of an object, once the values that go are gone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Left {
    Nothing,
    Object,
    Other,
}

/// The keys that an object has, each with the key of the `@nest` in which it stands.
pub(super) type Present<'k> = IndexMap<&'k str, (Option<&'k str>, Left)>;

/// The new members of one object.
struct Members<'m> {
    typing: &'m Typing,
    present: &'m Present<'m>,
    new: IndexMap<String, Values>,
}

impl<'m> Members<'m> {
    /// The key under which this one is to stand.
    fn nest<'k>(&self, key: Key<'k>) -> Option<&'k str>
    where
        'm: 'k,
    {
        let nest =
            self.present.get(key.name).map_or_else(|| key.definition?.nest.as_deref(), |&(nest, _)| nest)?;
        let is_usable = key.context.keyword(nest) == Some("@nest")
            && key.context.term(nest).is_none_or(|term| term.scoped.is_none())
            && self.present.get(nest) != Some(&(None, Left::Other));
        is_usable.then_some(nest)
    }

    fn left(&self, key: Key<'_>) -> Left {
        let here = self.present.get(key.name).filter(|&&(nest, _)| nest == self.nest(key));
        here.map_or(Left::Nothing, |&(_, left)| left)
    }

    fn is_free(&self, key: Key<'_>) -> bool {
        let new = self.nest(key).map_or(Some(&self.new), |nest| Some(&self.new.get(nest)?.by_key));
        self.left(key) == Left::Nothing && new.is_none_or(|new| !new.contains_key(key.name))
    }

    fn values(&mut self, key: Key<'_>) -> &mut Values {
        let holder = match self.nest(key) {
            Some(nest) => &mut self.new.entry(nest.into()).or_default().by_key,
            None => &mut self.new,
        };
        holder.entry(key.name.into()).or_default()
    }
}

/// How well a key does for a value, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// The object has it, or it is a term for such values.
    Meant,
    /// A term under which the value has to be spelt out, or filed under `@none`.
    Term,
    Iri,
    /// A term for another language.
    Misleading,
}

impl<'a> Compactor<'a> {
    /// Whether a node needs a name, because new text refers to it.
    pub fn is_referred_to(&self, node: Term) -> bool {
        !self.names.terms.is_blank(node) || self.queue.refers_to(node)
    }

    /// The member that names a node of these classes.
    pub fn id(
        &self,
        node: Term,
        classes: &[Term],
        context: &Rc<Context>,
        printer: Printer<'_>,
    ) -> FileResult<String> {
        let name = self.names.name(node, Place::Id, context)?;
        Ok(printer.member(&self.names.id_key(classes, context), &printer.quoted(&name)))
    }

    /// A node object for the top of a graph. None if the subject has been written meanwhile.
    pub fn top_node(
        &mut self,
        subject: Term,
        context: &Rc<Context>,
        site: Site<'a>,
    ) -> FileResult<Option<String>> {
        if !self.queue.has((site.graph, subject)) {
            return Ok(None);
        }
        let site = Site { printer: site.printer.in_node(TOP), ..site };
        let (members, _) = self.describe(subject, self.is_referred_to(subject), context, site)?;
        Ok(Some(site.printer.node(TOP, &members)))
    }

    /// The members of a new object, in the file's order, and the context for those.
    pub fn describe(
        &mut self,
        subject: Term,
        is_named: bool,
        untyped: &Rc<Context>,
        site: Site<'a>,
    ) -> FileResult<(Vec<String>, Rc<Context>)> {
        let (names, classes) = (self.names, self.queue.classes((site.graph, subject)));
        let typing = names.typing(untyped, &[], &classes, |_| true);
        let mut all = self.properties(subject, &typing, &Present::new(), site)?;
        if is_named {
            let plain = vec![site.printer.quoted(&names.name(subject, Place::Id, &typing.context)?)];
            all.shift_insert(
                0,
                names.id_key(&classes, &typing.context),
                Values { plain, ..Values::default() },
            );
        }
        let is_property = |key: &str| !matches!(typing.context.keyword(key), Some("@id" | "@type"));
        let is_typed_first = all.keys().take(2).all(|key| !is_property(key) && !names.habits.lacks(key));
        all.sort_by_cached_key(|key, _| match is_property(key) {
            true => (true, names.habits.rank(key)),
            false => (false, if is_typed_first { names.habits.rank(key) } else { 0 }),
        });
        Ok((site.printer.members(&all), typing.context))
    }

    /// What is new about a subject, by key.
    pub fn properties(
        &mut self,
        subject: Term,
        typing: &Typing,
        present: &Present<'_>,
        site: Site<'a>,
    ) -> FileResult<IndexMap<String, Values>> {
        let mut members = Members { typing, present, new: IndexMap::new() };
        // Looking through the object's keys once for each value would take too long where there are many.
        let mut keys = IndexMap::<_, Vec<&str>>::new();
        for &key in present.keys() {
            keys.entry(typing.context.expand(key, Place::Key)).or_default().push(key);
        }
        let keys_for = |iri: &str| keys.get(&Some(iri.to_owned().into())).cloned().unwrap_or_default();
        for [predicate, value] in self.queue.take((site.graph, subject)) {
            // Under `@vocab`, a relative IRI can be a type only as the value of an ordinary property.
            if predicate == RDF_TYPE
                && let Some(name) = self.type_name(value, typing)
            {
                let contexts = [&typing.context, &typing.untyped];
                let known =
                    keys_for("@type").into_iter().find(|key| typing.untyped.keyword(key) == Some("@type"));
                let key = known.map_or_else(|| self.names.keyword("@type", &contexts), Into::into);
                let count = self.count(Key::new(&key, &typing.context), "@type");
                let values = members.new.entry(key).or_default();
                values.plain.push(site.printer.quoted(&name));
                values.count = count;
            } else {
                let iri = self.names.terms.text(predicate);
                self.property(
                    [iri, &self.key(iri, value, &keys_for(iri), &members, site)?],
                    value,
                    &mut members,
                    site,
                )?;
            }
        }
        Ok(members.new)
    }

    fn type_name(&self, class: Term, typing: &Typing) -> Option<String> {
        let scoped = typing.scoped.iter().find(|(one, _)| *one == class).map(|(_, term)| term.clone());
        let plain = || self.names.name(class, Place::Type, &typing.untyped).ok();
        scoped.or_else(|| self.names.terms.is_iri(class).then(plain)?)
    }

    fn count(&self, key: Key<'_>, iri: &str) -> Count {
        let habits = &self.names.habits;
        let usual = || {
            let known = habits.of_key(Habit::Array, key.name).or(habits.of_key(Habit::Several, key.name));
            // One property in an array says little about others, unless the file is in expanded form.
            let is_habit =
                habits.always(Habit::Array) && (key.name == iri || habits.keys_with(Habit::Array) > 2);
            known.or_else(|| spdx::takes_array(iri)).unwrap_or(is_habit)
        };
        match key.definition {
            _ if key.has("@list") || key.is_json() => Count::Whole,
            _ if key.has("@set") => Count::Array,
            Some(term) if term.is_map() => Count::Any,
            _ if usual() => Count::Array,
            _ => Count::Any,
        }
    }

    /// The key for a value of a property. `present` are those that the object has for it.
    fn key(
        &self,
        iri: &str,
        value: Term,
        present: &[&str],
        members: &Members<'_>,
        site: Site<'_>,
    ) -> FileResult<String> {
        let (names, context) = (self.names, &members.typing.context);
        let mut keys: Vec<String> = present.iter().map(|&key| key.into()).collect();
        keys.extend(names.short_forms(iri, Place::Key, context));
        keys.extend(names.long_forms(iri, context).into_iter().flatten());
        keys.retain(|name| context.expand(name, Place::Key).as_deref() == Some(iri));
        let fitting = keys.into_iter().filter_map(|name| {
            let is_present = present.contains(&&*name);
            let fit = self.fit(Key::new(&name, context), is_present, value, members, site)?;
            Some(((fit, !is_present, names.habits.lacks(&name)), name))
        });
        fitting.min_by_key(|&(rank, _)| rank).map(|(_, name)| name).ok_or_else(|| unwritable(iri))
    }

    /// None if the key cannot take the value.
    fn fit(
        &self,
        key: Key<'_>,
        is_present: bool,
        value: Term,
        members: &Members<'_>,
        site: Site<'_>,
    ) -> Option<Fit> {
        let Some(term) = key.definition else {
            return Some(if is_present || !key.name.contains(':') { Fit::Meant } else { Fit::Iri });
        };
        let (terms, node): (_, Subject) = (self.names.terms, (site.graph, value));
        let (content, is_list) = (terms.get(value), site.has_room() && self.queue.list(node).is_some());
        let holds = |container: &String| match container.as_str() {
            "@list" => is_list && members.is_free(key),
            "@language" => matches!(content, TermRef::Tagged(..) | TermRef::Typed(_, XSD_STRING)),
            "@graph" => !term.is_map() && site.has_room() && self.queue.is_enclosable(value),
            // Processors differ on the context of a node in a map.
            "@index" | "@id" | "@type" if !key.context.propagates() => false,
            "@id" | "@type" => !terms.is_literal(value) && !is_list,
            _ => true,
        };
        let takes = !term.is_reverse
            && term.containers.iter().all(holds)
            && !(term.is_map() && members.left(key) == Left::Other)
            && (!key.is_json() || members.is_free(key) && json_literal(value, terms).is_some())
            && self.names.under(key.context, Some(term)).is_some();
        let is_meant = match (content, term.coercion.as_deref(), &term.language) {
            (TermRef::Tagged(..), ..) if term.has("@language") => true,
            _ if term.is_map() => false,
            _ if key.is_json() || term.has("@graph") => true,
            _ if is_list => term.has("@list") || is_present,
            (TermRef::Blank(_), ..) if self.queue.is_enclosable(value) => false,
            (_, None, None) | (TermRef::Iri(_) | TermRef::Blank(_), Some("@id" | "@vocab"), _) => true,
            (TermRef::Typed(_, datatype), Some(coercion), _) => terms.text(datatype) == coercion,
            (TermRef::Typed(_, datatype), None, Some(None)) => datatype == XSD_STRING,
            (TermRef::Tagged(_, tag), None, Some(Some(language))) => tag == language,
            _ => false,
        };
        let other = if matches!(term.language, Some(Some(_))) { Fit::Misleading } else { Fit::Term };
        takes.then_some(if is_meant { Fit::Meant } else { other })
    }

    fn property(
        &mut self,
        [iri, name]: [&str; 2],
        value: Term,
        members: &mut Members<'_>,
        site: Site<'a>,
    ) -> FileResult<()> {
        let (names, printer) = (self.names, site.printer);
        let key = Key::new(name, &members.typing.context);
        let none = || names.keyword("@none", &[key.context]);
        let (entry, text) = match names.terms.get(value) {
            TermRef::Tagged(text, tag) if key.has("@language") => (Some(tag.into()), printer.quoted(text)),
            TermRef::Typed(text, _) if key.has("@language") => (Some(none()), printer.quoted(text)),
            TermRef::Typed(text, _) if key.is_json() => (None, printer.encodable(text.into())),
            _ if key.has("@graph") => (None, self.graph(value, key, site)?),
            _ => (key.definition.is_some_and(Definition::is_map).then(none), self.value(value, key, site)?),
        };
        let (count, mut values) = (self.count(key, iri), members.values(key));
        if let Some(entry) = entry {
            values = values.by_key.entry(entry).or_default();
        }
        values.plain.push(text);
        values.count = count;
        Ok(())
    }
}
