//! `REGEX` and `REPLACE`.
//!
//! To the evaluator, a pattern that it cannot compile is an error in one row, and `$1_a` is a group without
//! a value. An update would then delete a text and insert nothing, or the wrong thing, in its place.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNodeRef, Term};
use rustc_hash::FxHashMap;
use spareval::QueryEvaluator;

use super::spelling::string;
use crate::document::printable;
use crate::error::{Error, Result};
use crate::reasoner::{Matcher, regex_with_flags, xpath_regex};

pub(super) const REGEX: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:unassert:internal#regex");
pub(super) const REPLACE: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:unassert:internal#replace");

const CACHED_PATTERNS: usize = 256;

/// The two functions for one evaluation. It keeps the first pattern or replacement that was of no use.
#[derive(Clone, Default)]
pub(super) struct Patterns(Arc<OnceLock<String>>);

impl Patterns {
    pub fn register(&self, evaluator: QueryEvaluator) -> QueryEvaluator {
        let (matching, replacing) = (self.clone(), self.clone());
        evaluator
            .with_custom_function(REGEX.into(), move |arguments| matching.matches(arguments))
            .with_custom_function(REPLACE.into(), move |arguments| replacing.replace(arguments))
    }

    /// Call it after the evaluation, whose results are wrong if this fails.
    pub fn check(&self) -> Result<()> {
        self.0.get().map_or(Ok(()), |cause| Err(Error::Input(printable(cause).into())))
    }

    fn matches(&self, arguments: &[Term]) -> Option<Term> {
        let [subject, pattern, flags @ ..] = arguments else { return None };
        let regex = self.regex(string(pattern)?, flags_of(flags)?)?;
        Some(Literal::from(regex.is_match(text(subject)?.value())).into())
    }

    fn replace(&self, arguments: &[Term]) -> Option<Term> {
        let [subject, pattern, template, flags @ ..] = arguments else { return None };
        let (subject, template, flags) = (text(subject)?, string(template)?, flags_of(flags)?);
        let regex = self.regex(string(pattern)?, flags)?;
        let escaped = flags.contains('q').then(|| template.replace('\\', r"\\").replace('$', r"\$"));
        let Some(replaced) =
            regex.replace(subject.value(), escaped.as_deref().unwrap_or(template), usize::MAX)
        else {
            self.0.get_or_init(|| {
                format!("the replacement \"{template}\" is malformed: write \\$ for $, and \\\\ for \\")
            });
            return None;
        };
        Some(match subject.language() {
            Some(tag) => Literal::new_language_tagged_literal_unchecked(replaced, tag).into(),
            None => Literal::new_simple_literal(replaced).into(),
        })
    }

    /// Every row has the same few patterns, so they are compiled once.
    fn regex(&self, pattern: &str, flags: &str) -> Option<Rc<Matcher>> {
        thread_local!(static CACHE: RefCell<FxHashMap<String, Option<Rc<Matcher>>>> = RefCell::default());
        let found = CACHE.with_borrow_mut(|cache| {
            if cache.len() > CACHED_PATTERNS {
                cache.clear();
            }
            let key = format!("{}:{flags}{pattern}", flags.len());
            cache.entry(key).or_insert_with(|| compile(pattern, flags).map(Rc::new)).clone()
        });
        if found.is_none() {
            self.0.get_or_init(|| {
                format!(
                    "the regular expression \"{pattern}\" cannot be evaluated: it is malformed or too large, \
                     or has a back-reference, a look-around or an unknown flag"
                )
            });
        }
        found
    }
}

/// Stores read patterns as Perl does, with `\b`, and `_` in `\w`. XPath's own forms come second, except for
/// the subtraction `[a-z-[x]]`, which would otherwise pass as a union.
fn compile(pattern: &str, flags: &str) -> Option<Matcher> {
    let subtracts = pattern.split('[').skip(1).any(|class| class.ends_with('-') && !class.contains(']'));
    let usual = || regex_with_flags(pattern, flags);
    if subtracts {
        xpath_regex(pattern, flags).or_else(usual)
    } else {
        usual().or_else(|| xpath_regex(pattern, flags))
    }
}

fn flags_of(arguments: &[Term]) -> Option<&str> {
    arguments.first().map_or(Some(""), string)
}

fn text(term: &Term) -> Option<&Literal> {
    let Term::Literal(literal) = term else { return None };
    (literal.language().is_some() || literal.datatype() == xsd::STRING).then_some(literal)
}
