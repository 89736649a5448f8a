//! The string built-ins, after the XPath functions of the same names.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Failure::{self, TooLarge};
use super::{Computed, math};
use crate::reasoner::datatypes::literal::XML_SPACE;
use crate::reasoner::datatypes::matcher::Matcher;
use crate::reasoner::datatypes::pattern::xpath_regex;
use crate::reasoner::datatypes::value::{Precision, Value};

/// How many compiled patterns a thread keeps.
const CACHED_PATTERNS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum TextTest {
    EqualIgnoreCase,
    Contains,
    ContainsIgnoreCase,
    StartsWith,
    EndsWith,
    Matches,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum TextFunction {
    Concat,
    Substring,
    Length,
    NormalizeSpace,
    UpperCase,
    LowerCase,
    Translate,
    Before,
    After,
    Replace,
}

pub(super) fn text(value: &Value) -> Option<&str> {
    match value {
        Value::String(text) | Value::Uri(text) => Some(text),
        Value::Tagged(pair) => Some(&pair.0),
        _ => None,
    }
}

fn texts<'a>(values: &[&'a Value]) -> Option<Vec<&'a str>> {
    values.iter().map(|value| text(value)).collect()
}

fn string(text: &str) -> Computed {
    Some(Ok(Value::String(text.into())))
}

fn regex(pattern: &str, flags: &[&str]) -> Result<Rc<Matcher>, Failure> {
    compiled(pattern, flags).ok_or_else(|| {
        let cause = "is malformed, or has a back-reference, a flag or an escape that is not supported";
        Failure::Undecided(format!("the pattern \"{pattern}\" {cause}"))
    })
}

/// A rule applies the same few patterns to many values, so they are compiled once.
fn compiled(pattern: &str, flags: &[&str]) -> Option<Rc<Matcher>> {
    thread_local!(static CACHE: RefCell<FxHashMap<[String; 2], Option<Rc<Matcher>>>> = RefCell::default());
    let flags = match flags {
        [] => "",
        // SWRL has the functions of XPath 2.0, which lack this flag.
        [flags] if !flags.contains('q') => flags,
        _ => return None,
    };
    let compile = || xpath_regex(pattern, flags).map(Rc::new);
    CACHE.with_borrow_mut(|cache| {
        if cache.len() > CACHED_PATTERNS {
            cache.clear();
        }
        cache.entry([pattern, flags].map(str::to_owned)).or_insert_with(compile).clone()
    })
}

/// XPath refuses to split or replace at a pattern that matches the empty string.
fn separator(pattern: &str, flags: &[&str]) -> Result<Rc<Matcher>, Failure> {
    match regex(pattern, flags)? {
        regex if regex.is_match("") => {
            Err(Failure::Undecided(format!("the pattern \"{pattern}\" matches the empty string")))
        }
        regex => Ok(regex),
    }
}

impl TextTest {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "stringEqualIgnoreCase" => Self::EqualIgnoreCase,
            "contains" => Self::Contains,
            "containsIgnoreCase" => Self::ContainsIgnoreCase,
            "startsWith" => Self::StartsWith,
            "endsWith" => Self::EndsWith,
            "matches" => Self::Matches,
            _ => return None,
        })
    }

    /// False on a type error.
    pub fn holds(self, arguments: &[&Value]) -> Result<bool, Failure> {
        Ok(match (self, texts(arguments).unwrap_or_default().as_slice()) {
            (Self::EqualIgnoreCase, [a, b]) => a.to_uppercase() == b.to_uppercase(),
            (Self::Contains, [a, b]) => a.contains(b),
            (Self::ContainsIgnoreCase, [a, b]) => a.to_uppercase().contains(&b.to_uppercase()),
            (Self::StartsWith, [a, b]) => a.starts_with(b),
            (Self::EndsWith, [a, b]) => a.ends_with(b),
            (Self::Matches, [a, pattern, flags @ ..]) => regex(pattern, flags)?.is_match(a),
            _ => false,
        })
    }
}

impl TextFunction {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "stringConcat" => Self::Concat,
            "substring" => Self::Substring,
            "stringLength" => Self::Length,
            "normalizeSpace" => Self::NormalizeSpace,
            "upperCase" => Self::UpperCase,
            "lowerCase" => Self::LowerCase,
            "translate" => Self::Translate,
            "substringBefore" => Self::Before,
            "substringAfter" => Self::After,
            "replace" => Self::Replace,
            _ => return None,
        })
    }

    /// What would grow far past `bytes` is not computed.
    pub fn compute(self, arguments: &[&Value], bytes: usize) -> Computed {
        match self {
            Self::Concat => {
                return string(&arguments.iter().map(|value| value.spelling().0).collect::<String>());
            }
            Self::Substring => return substring(arguments),
            _ => {}
        }
        match (self, texts(arguments)?.as_slice()) {
            (Self::Length, [a]) => Some(Ok(Value::Number((a.chars().count() as i64).into()))),
            (Self::NormalizeSpace, [a]) => {
                string(&a.split(XML_SPACE).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
            }
            (Self::UpperCase, [a]) => string(&a.to_uppercase()),
            (Self::LowerCase, [a]) => string(&a.to_lowercase()),
            (Self::Translate, [a, from, to]) => {
                let (mut map, mut to) = (FxHashMap::default(), to.chars());
                from.chars().for_each(|c| _ = map.entry(c).or_insert(to.next()));
                string(&a.chars().filter_map(|c| map.get(&c).copied().unwrap_or(Some(c))).collect::<String>())
            }
            (Self::Before, [a, b]) => string(a.split_once(b).unwrap_or_default().0),
            (Self::After, [a, b]) => string(a.split_once(b).unwrap_or_default().1),
            (Self::Replace, [a, pattern, with, flags @ ..]) => separator(pattern, flags)
                .map_or_else(|failure| Some(Err(failure)), |regex| replace(a, &regex, with, bytes)),
            _ => None,
        }
    }
}

/// Positions count from 1.
fn substring(arguments: &[&Value]) -> Computed {
    let number = |value| math::approximate(value, Precision::Double).map(math::round);
    let (source, start, end) = match *arguments {
        [source, start] => (source, number(start)?, f64::INFINITY),
        [source, start, length] => (source, number(start)?, number(start)? + number(length)?),
        _ => return None,
    };
    let kept = text(source)?.chars().zip(1u32..).filter(|&(_, at)| (start..end).contains(&f64::from(at)));
    string(&kept.map(|(c, _)| c).collect::<String>())
}

fn replace(source: &str, regex: &Matcher, template: &str, bytes: usize) -> Computed {
    let replaced = regex.replace(source, template, bytes)?;
    if replaced.len() > bytes { Some(Err(TooLarge)) } else { string(&replaced) }
}

pub(super) fn tokenize(arguments: &[&Value]) -> Result<Vec<Value>, Failure> {
    match texts(arguments).unwrap_or_default().as_slice() {
        [source, pattern, flags @ ..] if !source.is_empty() => Ok(separator(pattern, flags)?
            .split(source)
            .into_iter()
            .map(|token| Value::String(token.into()))
            .collect()),
        _ => Ok(Vec::new()),
    }
}
