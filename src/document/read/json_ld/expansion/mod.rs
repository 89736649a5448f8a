//! Expansion and conversion to RDF in one walk, after Sections 5.1 and 8.1 of JSON-LD 1.1 Processing
//! Algorithms and API.

mod node;

use std::fmt::Display;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::context::{Context, Definition, Place, is_keyword_like};
use super::json::{Kind, Member, Value};
use super::processor::Processor;
use super::{Outline, Part, Shape, literal};
use crate::control::Control;
use crate::document::RDF;
use crate::document::fault::{Fault, FileResult};
use crate::document::read::irregular::Irregularities;
use crate::document::read::sorted;
use crate::document::read::{Parsed, unused_stem};
use crate::document::source::Source;
use crate::document::table::{Quad, Triple};
use crate::model::vocab::{RDF_FIRST, RDF_NIL, RDF_REST};
use crate::model::{Term, TermRef};

/// Must run within `with_deep_stack`.
pub(in crate::document) fn outline<'a>(
    text: &'a str,
    root: &'a Value<'a>,
    source: &'a Source,
    control: &'a Control,
) -> FileResult<(Parsed, Outline<'a>)> {
    let (processor, stem) = (Processor::new(source, control), unused_stem(text));
    let (parsed, irregular, labelled) = Default::default();
    let mut walk = Walk { text, control, processor, parsed, irregular, labelled, stem, blanks: 0 };
    let initial = Context::new(&source.base);
    let own = walk.embedded(&initial, root)?;
    let is_graph = |member: &&Member<'_>| own.keyword(&member.key) == Some("@graph");
    let mut others = root.members().iter().filter(|member| !is_graph(member) && member.key != "@context");
    // An object that has nothing but `@graph` stands for the default graph.
    let (root, context) = match root.members().iter().find(is_graph) {
        Some(graph) if others.clone().all(|member| own.ignores(&member.key)) => {
            others.by_ref().for_each(|member| walk.note_undefined(member));
            let parts = Vec::from_iter(walk.graph(&graph.value, None, &own)?);
            (Part::new(root, Shape::Group(parts)), Rc::clone(own.reverted()))
        }
        _ => {
            let part =
                walk.value(root, At { context: &initial, definition: None, graph: None }, &mut Slot::Free)?;
            (part.unwrap_or(Part::new(root, Shape::Group(Vec::new()))), initial)
        }
    };
    let Walk { mut parsed, irregular, labelled, processor, .. } = walk;
    let prefixes = own.terms().filter(|(_, definition)| definition.is_prefix);
    parsed.prefixes =
        sorted(prefixes.filter_map(|(term, definition)| Some((term, definition.iri.as_deref()?))));
    parsed.warnings.extend(irregular.warnings_in(text));
    if let Some(key) = &parsed.undefined_key {
        parsed.warnings.push(format!("its context does not define the key \"{key}\"; such keys are ignored"));
    }
    Ok((parsed, Outline { root, context, labelled, processor }))
}

impl<'a> Part<'a> {
    fn new(value: &'a Value<'a>, shape: Shape<'a>) -> Self {
        Self { value, links: SmallVec::new(), shape }
    }
}

/// How a value is to be understood.
#[derive(Clone, Copy)]
struct At<'c> {
    context: &'c Rc<Context>,
    /// That of the key above it.
    definition: Option<&'c Definition>,
    graph: Option<Term>,
}

#[derive(Clone, Copy)]
struct Link {
    subject: Term,
    predicate: Term,
    is_reverse: bool,
}

/// What a value states by standing in its place.
enum Slot {
    Free,
    Property(Link, MapKey),
    /// With the cells so far.
    List(Vec<Term>),
}

/// What the key of a map says about the nodes under it.
#[derive(Clone, Copy, Default)]
enum MapKey {
    #[default]
    NoMap,
    Nothing,
    Id(Term),
    /// A predicate and an object.
    Value(Term, Term),
}

struct Walk<'a> {
    text: &'a str,
    control: &'a Control,
    processor: Processor<'a>,
    parsed: Parsed,
    irregular: Irregularities,
    labelled: FxHashSet<Term>,
    stem: String,
    blanks: usize,
}

type Found<'a> = FileResult<Option<Part<'a>>>;

impl<'a> Walk<'a> {
    fn fault(&self, value: &Value<'_>, cause: impl Display) -> Fault {
        Fault::at(self.text, value.span.start, cause)
    }

    fn note_undefined(&mut self, member: &Member<'_>) {
        self.parsed.undefined_key.get_or_insert_with(|| member.key.to_string());
    }

    fn blank(&mut self) -> Term {
        self.blanks += 1;
        self.parsed.terms.intern(TermRef::Blank(&format!("{}{}", self.stem, self.blanks)))
    }

    /// The node that an expanded name stands for.
    fn intern(&mut self, name: &str, value: &Value<'_>) -> FileResult<Term> {
        if let Some(label) = name.strip_prefix("_:") {
            let node = self.parsed.terms.intern(TermRef::Blank(label));
            self.labelled.insert(node);
            return Ok(node);
        }
        self.irregular.iri(value.span.start, name).map_err(|cause| self.fault(value, cause))?;
        Ok(self.parsed.terms.iri(name))
    }

    fn name(
        &mut self,
        name: &str,
        place: Place,
        context: &Context,
        value: &Value<'_>,
    ) -> FileResult<Option<Term>> {
        let expanded = context.expand(name, place).filter(|iri| !is_keyword_like(iri));
        expanded.map(|iri| self.intern(&iri, value)).transpose()
    }

    fn string<'v>(&self, value: &'v Value<'_>, keyword: &str) -> FileResult<&'v str> {
        value.as_str().ok_or_else(|| self.fault(value, format!("the value of {keyword} must be a string")))
    }

    fn state(&mut self, triple: Triple, graph: Option<Term>) -> Quad {
        self.parsed.quads.push(Quad { triple, graph });
        Quad { triple, graph }
    }

    /// States that a term stands in a slot.
    fn place(
        &mut self,
        term: Term,
        value: &'a Value<'a>,
        graph: Option<Term>,
        slot: &mut Slot,
    ) -> FileResult<Part<'a>> {
        let (mut part, is_literal) = (Part::new(value, Shape::Leaf), self.parsed.terms.is_literal(term));
        match *slot {
            Slot::Free => {}
            Slot::Property(Link { is_reverse: true, .. }, _) | Slot::Property(_, MapKey::Value(..))
                if is_literal =>
            {
                return Err(self.fault(value, "a literal cannot be a subject"));
            }
            Slot::Property(Link { subject, predicate, is_reverse }, key) => {
                let triple = if is_reverse { [term, predicate, subject] } else { [subject, predicate, term] };
                part.links.push(self.state(triple, graph));
                if let MapKey::Value(predicate, object) = key {
                    part.links.push(self.state([term, predicate, object], graph));
                }
            }
            Slot::List(ref mut cells) => {
                cells.push(self.blank());
                part.links.push(self.state([cells[cells.len() - 1], RDF_FIRST, term], graph));
            }
        }
        Ok(part)
    }

    /// The context for a value under a key with this definition.
    fn under(
        &mut self,
        outer: &Rc<Context>,
        key: Option<&Definition>,
        value: &Value<'_>,
    ) -> FileResult<Rc<Context>> {
        self.processor.under(outer, key).map_err(|cause| self.fault(value, cause))
    }

    /// The context after an object's own `@context`.
    fn embedded(&mut self, outer: &Rc<Context>, object: &Value<'_>) -> FileResult<Rc<Context>> {
        let Some(Member { value, .. }) = object.member("@context") else { return Ok(Rc::clone(outer)) };
        self.processor
            .embedded(outer, &self.text[value.span.clone()])
            .map_err(|cause| self.fault(value, cause))
    }

    fn group(
        &mut self,
        value: &'a Value<'a>,
        mut each: impl FnMut(&mut Self, &'a Value<'a>) -> Found<'a>,
    ) -> Found<'a> {
        let Kind::Array(items) = &value.kind else { return each(self, value) };
        let parts: FileResult<_> = items.iter().filter_map(|item| each(self, item).transpose()).collect();
        Ok(Some(Part::new(value, Shape::Group(parts?))))
    }

    fn value(&mut self, value: &'a Value<'a>, at: At<'_>, slot: &mut Slot) -> Found<'a> {
        self.control.check()?;
        match value.kind {
            Kind::Null => Ok(None),
            Kind::Array(_) if matches!(slot, Slot::List(_)) => self.list(value, value, at, slot),
            Kind::Array(_) => self.group(value, |this, item| this.value(item, at, slot)),
            Kind::Object(_) => self.object(value, at, slot),
            _ if matches!(slot, Slot::Free) => Ok(None),
            _ => {
                let context = self.under(at.context, at.definition, value)?;
                let definition = at.definition.and_then(|key| key.within(&context));
                let term = self.scalar(&value.kind, &context, definition, value)?;
                term.map(|term| self.place(term, value, at.graph, slot)).transpose()
            }
        }
    }

    fn scalar(
        &mut self,
        kind: &Kind<'_>,
        context: &Context,
        definition: Option<&Definition>,
        value: &Value<'_>,
    ) -> FileResult<Option<Term>> {
        let coercion = definition.and_then(|definition| definition.coercion.as_deref());
        let own = definition.and_then(|definition| definition.language.as_ref());
        match (kind, coercion, own.unwrap_or(&context.language)) {
            (Kind::String(text), Some("@id"), _) => self.name(text, Place::Id, context, value),
            (Kind::String(text), Some("@vocab"), _) => self.name(text, Place::Type, context, value),
            (Kind::String(text), None | Some("@none"), Some(tag)) => self.tagged(text, tag, value).map(Some),
            _ => self.typed(kind, coercion.filter(|name| !is_keyword_like(name)), value).map(Some),
        }
    }

    fn tagged(&mut self, text: &str, tag: &str, value: &Value<'_>) -> FileResult<Term> {
        if tag.is_empty() {
            return self.typed(&Kind::String(text.into()), None, value);
        }
        self.irregular.language(value.span.start, tag).map_err(|cause| self.fault(value, cause))?;
        Ok(self.parsed.terms.intern(TermRef::Tagged(text, tag)))
    }

    fn typed(&mut self, kind: &Kind<'_>, datatype: Option<&str>, value: &Value<'_>) -> FileResult<Term> {
        if datatype.is_some_and(|name| name.starts_with("_:") || is_keyword_like(name)) {
            return Err(self.fault(value, "a datatype must be an IRI"));
        }
        let datatype = datatype.map(|iri| self.intern(iri, value)).transpose()?;
        let wrong = || self.fault(value, "the value of @value must be a string, a number or a boolean");
        let (text, datatype) = literal::typed(kind, datatype).ok_or_else(wrong)?;
        Ok(self.parsed.terms.intern(TermRef::Typed(&text, datatype)))
    }

    fn json(&mut self, value: &Value<'_>) -> Term {
        let datatype = self.parsed.terms.iri(&format!("{RDF}JSON"));
        self.parsed.terms.intern(TermRef::Typed(&value.canonical(), datatype))
    }

    fn object(&mut self, value: &'a Value<'a>, at: At<'_>, slot: &mut Slot) -> Found<'a> {
        let find = |context: &Context, keyword| {
            value.members().iter().find(|member| context.keyword(&member.key) == Some(keyword))
        };
        let is_in_map = matches!(slot, Slot::Property(_, key) if !matches!(key, MapKey::NoMap));
        let starts = (!at.context.propagates() && !is_in_map).then(|| {
            let is_reference = value.members().len() == 1 && find(at.context, "@id").is_some();
            match is_reference || find(at.context, "@value").is_some() {
                true => [at.context, at.context.reverted()],
                false => [at.context.reverted(), at.context],
            }
        });
        let outer = self.under(starts.map_or(at.context, |[start, _]| start), at.definition, value)?;
        let untyped = self.embedded(&outer, value)?;
        let types = value.members().iter().filter(|member| untyped.keyword(&member.key) == Some("@type"));
        let mut names: SmallVec<[&str; 2]> =
            types.flat_map(|member| member.value.items()).filter_map(Value::as_str).collect();
        let context = self.processor.typed(&untyped, &mut names).map_err(|cause| self.fault(value, cause))?;
        let inner = At { context: &context, ..at };
        let holder = ["@value", "@list", "@set"]
            .into_iter()
            .find_map(|keyword| Some((keyword, find(&context, keyword)?)));
        let Some((keyword, holder)) = holder else {
            if value.members().len() == 1 && find(&context, "@language").is_some() {
                return Ok(None);
            }
            let otherwise = starts.and_then(|[_, other]| self.processor.under(other, at.definition).ok());
            return self.node(value, [outer, untyped, context], otherwise, at.graph, slot).map(Some);
        };
        for member in value.members().iter().filter(|member| member.start != holder.start) {
            match context.keyword(&member.key) {
                Some("@context" | "@index") => {}
                Some("@type" | "@language" | "@direction") if keyword == "@value" => {}
                _ if context.ignores(&member.key) => self.note_undefined(member),
                _ => {
                    return Err(
                        self.fault(value, format!("an object with {keyword} cannot have \"{}\"", member.key))
                    );
                }
            }
        }
        match keyword {
            "@set" => {
                let part = self.group(&holder.value, |this, item| this.value(item, inner, slot))?;
                Ok(part.map(|part| Part::new(value, Shape::Set(part.into()))))
            }
            _ if matches!(slot, Slot::Free) => Ok(None),
            "@list" => self.list(value, &holder.value, inner, slot),
            _ => {
                let given = |keyword| {
                    let member =
                        find(&context, keyword).filter(|member| !matches!(member.value.kind, Kind::Null));
                    member.map(|member| self.string(&member.value, keyword)).transpose()
                };
                let datatype = given("@type")?.and_then(|name| untyped.expand(name, Place::Type));
                let term = match (&holder.value.kind, datatype.as_deref(), given("@language")?) {
                    (_, Some("@json"), _) => self.json(&holder.value),
                    (Kind::Null, ..) => return Ok(None),
                    (kind, datatype, None) => self.typed(kind, datatype, value)?,
                    (Kind::String(text), None, Some(tag)) => self.tagged(text, tag, value)?,
                    _ => return Err(self.fault(value, "only a string without @type can have a @language")),
                };
                self.place(term, value, at.graph, slot).map(Some)
            }
        }
    }

    /// `items` is the value itself, or that of its `@list`.
    fn list(&mut self, value: &'a Value<'a>, items: &'a Value<'a>, at: At<'_>, slot: &mut Slot) -> Found<'a> {
        let mut own = Slot::List(Vec::new());
        let members = self.group(items, |this, item| this.value(item, at, &mut own))?;
        let cells = if let Slot::List(cells) = own { cells } else { Vec::new() };
        for (&cell, &next) in cells.iter().zip(cells.iter().skip(1).chain(&[RDF_NIL])) {
            self.state([cell, RDF_REST, next], at.graph);
        }
        let part = self.place(cells.first().copied().unwrap_or(RDF_NIL), value, at.graph, slot)?;
        let members = members.unwrap_or(Part::new(items, Shape::Group(Vec::new())));
        Ok(Some(Part { shape: Shape::List(cells, members.into()), ..part }))
    }
}
