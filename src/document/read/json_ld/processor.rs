//! Making contexts, after Sections 4.1 and 4.2 of JSON-LD 1.1 Processing Algorithms and API.
//!
//! What the standard forbids but has one plain meaning, such as redefining a protected term, is accepted.

use std::borrow::Cow;
use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_json::{Map, Value};

use super::context::{Context, Definition, Local, Place, is_keyword_like, resolved};
use crate::control::Control;
use crate::document::catalog::Catalogs;
use crate::document::file_url::url_path;
use crate::document::limits;
use crate::document::source::Source;

/// Why a local context is applied.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Scope {
    /// It stands in an object, or belongs to the key of a type map.
    Embedded,
    /// Only such a context may change protected terms.
    Property,
    /// Such a context does not reach nested nodes, unless it says so.
    Type,
}

/// Makes contexts, and remembers them, since a file applies the same few over and over.
pub(in crate::document) struct Processor<'a> {
    source: &'a Source,
    control: &'a Control,
    catalogs: Catalogs,
    documents: FxHashMap<String, Rc<Value>>,
    /// The file's own contexts, by their text.
    locals: FxHashMap<String, Rc<Local>>,
    /// By the addresses of their origins, which they keep alive.
    made: FxHashMap<(*const Context, *const Local, Scope), Rc<Context>>,
    /// Context documents that the present context may still bring in.
    allowance: usize,
    /// The first context that is named by a relative path.
    pub nearby: Option<PathBuf>,
}

type Made = Result<Rc<Context>, String>;

impl<'a> Processor<'a> {
    pub(super) fn new(source: &'a Source, control: &'a Control) -> Self {
        let (catalogs, documents, locals, made) = Default::default();
        Self { source, control, catalogs, documents, locals, made, allowance: 0, nearby: None }
    }

    /// All that it has made, in no particular order.
    pub fn contexts(&self) -> impl Iterator<Item = &Context> {
        self.made.values().map(|context| &**context)
    }

    /// The context after the `@context` with this text.
    pub fn embedded(&mut self, outer: &Rc<Context>, text: &str) -> Made {
        if !self.locals.contains_key(text) {
            let value = serde_json::from_str(text).map_err(|error| format!("in a context, {error}"))?;
            let local = Local { value, text: text.into(), url: self.source.location.clone() };
            self.locals.insert(text.into(), local.into());
        }
        self.apply(outer, &Rc::clone(&self.locals[text]), Scope::Embedded)
    }

    /// The context for the values of a key with this definition.
    pub fn under(&mut self, outer: &Rc<Context>, key: Option<&Definition>) -> Made {
        self.scoped(outer, key, Scope::Property)
    }

    /// Whether the context of a key uses its right to change protected terms.
    pub fn overrides(&mut self, outer: &Rc<Context>, key: Option<&Definition>) -> bool {
        self.scoped(outer, key, Scope::Embedded)
            .is_ok_and(|made| made.breaks_protection && !outer.breaks_protection)
    }

    /// The context for the keys of an object whose types are spelt so.
    pub fn typed(&mut self, untyped: &Rc<Context>, names: &mut [&str]) -> Made {
        names.sort_unstable();
        let mut definitions = names.iter().map(|name| untyped.term(name));
        definitions.try_fold(Rc::clone(untyped), |context, class| self.scoped(&context, class, Scope::Type))
    }

    pub(super) fn scoped(&mut self, outer: &Rc<Context>, term: Option<&Definition>, scope: Scope) -> Made {
        match term.and_then(|term| term.scoped.as_ref()) {
            Some(local) => self.apply(outer, local, scope),
            None => Ok(Rc::clone(outer)),
        }
    }

    fn apply(&mut self, active: &Rc<Context>, local: &Rc<Local>, scope: Scope) -> Made {
        let key = (Rc::as_ptr(active), Rc::as_ptr(local), scope);
        if let Some(known) = self.made.get(&key) {
            return Ok(Rc::clone(known));
        }
        let propagates =
            local.value.get("@propagate").and_then(Value::as_bool).unwrap_or(scope != Scope::Type);
        let mut context = Context {
            origin: Some((Rc::clone(active), Rc::clone(local))),
            base: active.base.clone(),
            vocab: active.vocab.clone(),
            language: active.language.clone(),
            previous: active.previous.clone().or_else(|| (!propagates).then(|| Rc::clone(active))),
            protects: active.protects,
            breaks_protection: active.breaks_protection,
            ..Context::default()
        };
        self.allowance = limits::CONTEXT_DOCUMENTS;
        self.merge(&mut context, &local.value, Origin { url: &local.url, is_remote: false, scope })?;
        context.previous.take_if(|_| propagates && context.is_reset);
        Ok(Rc::clone(self.made.entry(key).or_insert(context.into())))
    }

    /// Text that did not come from the disk has no business reading from it, but for what a catalog lists.
    fn load(&mut self, url: &str, is_relative: bool) -> Result<String, String> {
        let source = self.source;
        let local = || url_path(url, source.path.as_ref()?).filter(|path| path.is_file());
        let path = self.catalogs.resolve(url, &source.catalogs).or_else(local).ok_or_else(|| {
            let stale: String =
                self.catalogs.warnings.iter().map(|warning| format!(" ({warning})")).collect();
            format!("is no local file{stale}, and nothing is fetched; save a copy and map it in a catalog")
        })?;
        if is_relative && url.starts_with("file:") {
            self.nearby.get_or_insert_with(|| path.clone());
        }
        let text = Source::open(&path).and_then(|source| source.text(self.control));
        text.map(|decoded| decoded.text)
            .map_err(|fault| format!("is in {}", fault.in_file(&path.display().to_string())))
    }

    /// The `@context` of another document, and that document's URL.
    fn document(&mut self, url: &str, reference: &str) -> Result<(Rc<Value>, String), String> {
        let url = resolved(url, reference);
        let failed = |cause: &str| format!("the context <{url}> {cause}");
        self.allowance =
            self.allowance.checked_sub(1).ok_or_else(|| failed("is cyclic, or one of too many"))?;
        if !self.documents.contains_key(&url) {
            let text = self.load(&url, url != reference).map_err(|cause| failed(&cause))?;
            let mut whole: Value =
                serde_json::from_str(&text).map_err(|error| failed(&format!("is no JSON: {error}")))?;
            let value = whole.get_mut("@context").ok_or_else(|| failed("has no key @context"))?.take();
            self.documents.insert(url.clone(), value.into());
        }
        Ok((Rc::clone(&self.documents[&url]), url))
    }

    fn merge(&mut self, context: &mut Context, local: &Value, origin: Origin<'_>) -> Result<(), String> {
        let Origin { url, is_remote, scope } = origin;
        let mut entries = match local {
            Value::Object(entries) => Cow::Borrowed(entries),
            Value::Array(all) => {
                return all.iter().try_for_each(|one| self.merge(context, one, origin));
            }
            Value::String(reference) => {
                let (document, url) = self.document(url, reference)?;
                return self.merge(context, &document, Origin { url: &url, is_remote: true, scope });
            }
            Value::Null => {
                context.breaks_protection |= context.protects && scope != Scope::Property;
                (context.is_reset, context.base) = (true, Some(self.source.base.clone()));
                (context.terms, context.vocab, context.language, context.protects) = Default::default();
                return Ok(());
            }
            _ => return Err(format!("{local} is no context")),
        };
        if let Some(reference) = text(&entries, "@import")?.flatten() {
            let (document, url) = self.document(url, reference)?;
            let mut merged = document.as_object().ok_or(format!("the context <{url}> is no object"))?.clone();
            merged.extend(entries.into_owned());
            entries = Cow::Owned(merged);
        }
        if let Some(base) = text(&entries, "@base")?.filter(|_| !is_remote) {
            context.base =
                base.map(|base| context.base.as_deref().map_or(base.into(), |outer| resolved(outer, base)));
        }
        if let Some(vocab) = text(&entries, "@vocab")? {
            context.vocab = vocab.and_then(|vocab| context.expand(vocab, Place::Type)).map(Into::into);
        }
        if let Some(language) = text(&entries, "@language")? {
            context.language = language.map(Into::into);
        }
        let mut definer = Definer { context, entries: &entries, origin, is_done: FxHashMap::default() };
        entries.keys().try_for_each(|term| definer.define(term, 0))
    }
}

/// Where a local context comes from.
#[derive(Clone, Copy)]
struct Origin<'a> {
    url: &'a str,
    is_remote: bool,
    scope: Scope,
}

/// The value of a key that takes a string or `null`.
fn text<'v>(entries: &'v Map<String, Value>, key: &str) -> Result<Option<Option<&'v str>>, String> {
    match entries.get(key) {
        None => Ok(None),
        Some(value @ (Value::Null | Value::String(_))) => Ok(Some(value.as_str())),
        Some(other) => Err(format!("{key} in a context must be a string, but is {other}")),
    }
}

/// Defines the terms of one local context, each after those that it uses.
struct Definer<'a> {
    context: &'a mut Context,
    entries: &'a Map<String, Value>,
    origin: Origin<'a>,
    is_done: FxHashMap<&'a str, bool>,
}

impl Definer<'_> {
    fn define(&mut self, term: &str, depth: usize) -> Result<(), String> {
        let Some((term, value)) = self.entries.get_key_value(term).filter(|_| !is_keyword_like(term)) else {
            return Ok(());
        };
        match self.is_done.get(term.as_str()) {
            Some(true) => return Ok(()),
            None if depth < limits::BRACKET_DEPTH => self.is_done.insert(term, false),
            _ => return Err(format!("the term \"{term}\" is defined by itself, or through too many others")),
        };
        let short;
        let entries = match value {
            Value::Object(entries) => entries,
            Value::Null | Value::String(_) => {
                short = Map::from_iter([("@id".into(), value.clone())]);
                &short
            }
            _ => return Err(format!("{value} is no definition for the term \"{term}\"")),
        };
        let mut definition = self.definition(term, entries, depth)?;
        let ends_in_delimiter =
            |iri: &String| iri.ends_with([':', '/', '?', '#', '[', ']', '@']) || iri.starts_with("_:");
        definition.is_prefix |= value.is_string()
            && !term.contains([':', '/'])
            && definition.iri.as_ref().is_some_and(ends_in_delimiter);
        // Names that look like keywords are kept for later versions, and a definition with one is passed over.
        if !definition
            .iri
            .as_deref()
            .is_some_and(|iri| is_keyword_like(iri) && !super::KEYWORDS.contains(&iri))
        {
            self.insert(definition);
        }
        self.is_done.insert(term, true);
        Ok(())
    }

    fn insert(&mut self, mut definition: Definition) {
        let guarded = |old: &&Definition| old.is_protected && self.origin.scope != Scope::Property;
        if let Some(old) = self.context.term(&definition.term).filter(guarded) {
            definition.is_protected = true;
            self.context.breaks_protection |= !old.agrees_with(&definition);
        }
        self.context.protects |= definition.is_protected;
        self.context.terms.insert(definition.term.clone(), definition);
    }

    fn definition(
        &mut self,
        term: &str,
        entries: &Map<String, Value>,
        depth: usize,
    ) -> Result<Definition, String> {
        let reverse = text(entries, "@reverse")?;
        let iri = match reverse.or(text(entries, "@id")?) {
            Some(None) => None,
            Some(Some(id)) if id != term => self.expand(id, depth)?,
            _ => Some(self.implied(term, depth)?),
        };
        if iri.as_deref().is_some_and(|iri| !iri.contains(':') && !is_keyword_like(iri)) {
            return Err(format!("the context gives the term \"{term}\" no IRI"));
        }
        let coercion = match text(entries, "@type")?.flatten() {
            Some(name) => self.expand(name, depth)?,
            None => None,
        };
        let containers = entries.get("@container").map_or(&[][..], |value| match value {
            Value::Array(all) => all,
            one => std::slice::from_ref(one),
        });
        let containers: Vec<String> = containers.iter().filter_map(Value::as_str).map(Into::into).collect();
        let known = ["@set", "@list", "@index", "@language", "@id", "@type", "@graph"];
        if let Some(odd) = containers.iter().find(|container| !known.contains(&container.as_str())) {
            return Err(format!("\"{odd}\" is no container"));
        }
        let scoped = |value: &Value| Local {
            value: value.clone(),
            text: value.to_string(),
            url: self.origin.url.into(),
        };
        let protected = entries.get("@protected").or(self.entries.get("@protected"));
        Ok(Definition {
            term: term.into(),
            is_protected: protected == Some(&Value::Bool(true)),
            is_remote: self.origin.is_remote,
            nest: text(entries, "@nest")?.flatten().map(Into::into),
            iri,
            is_prefix: entries.get("@prefix") == Some(&Value::Bool(true)),
            is_reverse: reverse.is_some(),
            coercion: coercion.or_else(|| containers.contains(&"@type".into()).then(|| "@id".into())),
            language: text(entries, "@language")?.map(|language| language.map(Into::into)),
            containers,
            index: text(entries, "@index")?.flatten().map(Into::into),
            scoped: entries.get("@context").map(scoped).map(Rc::new),
        })
    }

    /// The IRI of a term that is given none.
    fn implied(&mut self, term: &str, depth: usize) -> Result<String, String> {
        let Some((prefix, suffix)) = term.split_once(':').filter(|(prefix, _)| !prefix.is_empty()) else {
            return Ok([self.context.vocab.as_deref().unwrap_or_default(), term].concat());
        };
        self.define(prefix, depth + 1)?;
        let space = self.context.term(prefix).and_then(|definition| definition.iri.as_deref());
        Ok(space.filter(|_| !suffix.starts_with("//")).map_or(term.into(), |space| [space, suffix].concat()))
    }

    fn expand(&mut self, value: &str, depth: usize) -> Result<Option<String>, String> {
        self.define(value, depth + 1)?;
        if let Some((prefix, _)) = value.split_once(':').filter(|(_, suffix)| !suffix.starts_with("//")) {
            self.define(prefix, depth + 1)?;
        }
        Ok(self.context.expand(value, Place::Key).map(Into::into))
    }
}
