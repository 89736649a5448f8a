//! How to spell an IRI or a keyword in a context.

use std::cell::RefCell;
use std::rc::Rc;

use super::habits::Habits;
use super::spdx;
use crate::document::fault::{Fault, FileResult};
use crate::document::read::json_ld::context::{Context, Definition, Place};
use crate::document::read::json_ld::processor::Processor;
use crate::document::relative::{References, reference};
use crate::model::{Term, Terms};

pub(super) struct Names<'a> {
    pub terms: &'a Terms,
    pub references: &'a References,
    pub habits: Habits<'a>,
    pub processor: RefCell<Processor<'a>>,
}

/// The contexts in which the members of an object are read.
#[derive(Clone)]
pub(super) struct Typing {
    /// For its types.
    pub untyped: Rc<Context>,
    /// For all else.
    pub context: Rc<Context>,
    /// The new types that are to be spelt as terms which bring a context.
    pub scoped: Vec<(Term, String)>,
}

/// None for a context that cannot be made, or that a strict processor would refuse to make from this one.
fn allowed(outer: &Context, made: Result<Rc<Context>, String>) -> Option<Rc<Context>> {
    made.ok().filter(|made| outer.breaks_protection || !made.breaks_protection)
}

pub(super) fn unwritable(iri: &str) -> Fault {
    Fault::Unfit(format!("its context leaves no way to write <{iri}>"))
}

impl Names<'_> {
    /// The context for the values of a key with this definition.
    pub fn under(&self, outer: &Rc<Context>, key: Option<&Definition>) -> Option<Rc<Context>> {
        allowed(outer, self.processor.borrow_mut().under(outer, key))
    }

    /// The context after the `@context` with this text.
    pub fn embedded(&self, outer: &Rc<Context>, text: &str) -> Option<Rc<Context>> {
        allowed(outer, self.processor.borrow_mut().embedded(outer, text))
    }

    /// For an object with types that are spelt as `kept`, and new ones. Those bring the contexts of their terms,
    /// if the result `fits`.
    pub fn typing(
        &self,
        untyped: &Rc<Context>,
        kept: &[&str],
        new: &[Term],
        fits: impl Fn(&Rc<Context>) -> bool,
    ) -> Typing {
        let term = |&class: &Term| {
            let mut terms = untyped.terms_for(self.terms.text(class));
            let term = terms.find(|term| term.scoped.is_some() && !kept.contains(&&*term.term))?;
            Some((class, term.term.clone()))
        };
        let with = |scoped: &[(Term, String)]| {
            let mut names =
                Vec::from_iter(kept.iter().copied().chain(scoped.iter().map(|(_, term)| &**term)));
            self.processor.borrow_mut().typed(untyped, &mut names)
        };
        let scoped: Vec<_> = new.iter().filter(|&&class| self.terms.is_iri(class)).filter_map(term).collect();
        let (context, scoped) = match allowed(untyped, with(&scoped)).filter(fits) {
            Some(context) => (context, scoped),
            None => (with(&[]).unwrap_or_else(|_| Rc::clone(untyped)), Vec::new()),
        };
        Typing { untyped: Rc::clone(untyped), context, scoped }
    }

    /// The key for a keyword that all of these contexts understand: an alias, unless the file does without.
    pub fn keyword(&self, keyword: &str, contexts: &[&Rc<Context>]) -> String {
        let aliases = contexts[0].terms_for(keyword).map(|alias| &*alias.term).chain([keyword]);
        let understood =
            aliases.filter(|key| contexts.iter().all(|context| context.keyword(key) == Some(keyword)));
        understood.min_by_key(|key| self.habits.lacks(key)).unwrap_or(keyword).into()
    }

    /// The key that names a node of these classes.
    pub fn id_key(&self, classes: &[Term], context: &Rc<Context>) -> String {
        let demanded = classes.iter().filter_map(|&class| spdx::id_key(self.terms.text(class)));
        let mut keys = classes.iter().filter_map(|&class| self.habits.id_key(class)).chain(demanded);
        keys.find(|key| context.keyword(key) == Some("@id"))
            .map_or_else(|| self.keyword("@id", &[context]), Into::into)
    }

    /// The spellings of an IRI that need no base, the best first. Some may mean something else.
    pub fn short_forms(&self, iri: &str, place: Place, context: &Context) -> Vec<String> {
        let rest = |start: &str| iri.strip_prefix(start).filter(|rest| !rest.is_empty());
        let mut all = Vec::new();
        if place != Place::Id {
            all.extend(context.terms_for(iri).map(|definition| definition.term.clone()));
            all.extend(context.vocab.as_deref().and_then(rest).map(Into::into));
        }
        // A published context has many prefixes that those who compare the names of nodes know nothing of.
        let is_usual = |prefix: &&Definition| {
            place != Place::Id || !prefix.is_remote || self.habits.names_nodes_with(&prefix.term)
        };
        let compact = |prefix: &Definition| Some(format!("{}:{}", prefix.term, rest(prefix.iri.as_ref()?)?));
        all.extend(context.prefixes().filter(is_usual).filter_map(compact));
        all
    }

    /// The spellings of an IRI that need no term. One that depends on where the file lies is never whole.
    pub fn long_forms(&self, iri: &str, context: &Context) -> FileResult<Vec<String>> {
        Ok(match self.references.spell(iri, context.base.as_deref())? {
            // PyLD would drop the dot of a hidden file's name.
            Some(relative)
                if relative.starts_with('.') && !matches!(relative.split('/').next(), Some("." | "..")) =>
            {
                vec![format!("./{relative}")]
            }
            // The second cannot be taken for a term.
            Some(relative) => vec![relative.clone(), format!("./{relative}")],
            None => vec![iri.into()],
        })
    }

    /// A reference to a node below the base that the file declares, if it names its other nodes so.
    fn below_base(&self, iri: &str, context: &Context) -> Option<String> {
        let is_usual = self.habits.has_relative_names && !self.references.has_given_base();
        let base = context.base.as_deref().filter(|base| is_usual && base.starts_with("http"))?;
        reference(base, iri).filter(|relative| !relative.starts_with('.'))
    }

    /// The name of a node or a datatype. It is never a term that would bring a context with it.
    pub fn name(&self, node: Term, place: Place, context: &Context) -> FileResult<String> {
        let iri = self.terms.text(node);
        if self.terms.is_blank(node) {
            return Ok(format!("_:{iri}"));
        }
        let fits = |name: &String| {
            let is_plain = context.term(name).is_none_or(|term| match place {
                Place::Id => context.keyword(name).is_none(),
                _ => term.scoped.is_none(),
            });
            is_plain && context.expand(name, place).as_deref() == Some(iri)
        };
        // As the file has it in such a place, or else at least with the prefix that it has as a node's name.
        let (known, short) = (self.habits.spelling(node, place), self.short_forms(iri, place, context));
        let as_id = self.habits.spelling(node, Place::Id).filter(|_| context.terms_for(iri).next().is_none());
        let mut usual = known
            .into_iter()
            .chain(as_id)
            .map(String::from)
            .chain(short.clone())
            .chain(self.below_base(iri, context).filter(|_| place == Place::Id));
        if let Some(name) = usual.find(fits).filter(|name| name != iri) {
            return Ok(name);
        }
        self.long_forms(iri, context)?.into_iter().chain(short).find(fits).ok_or_else(|| unwritable(iri))
    }
}
