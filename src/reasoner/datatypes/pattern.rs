//! The regular expressions of XML Schema and XPath, rewritten for the `regex` crates.

use std::fmt::Write;
use std::iter::Peekable;
use std::str::Chars;

use super::automaton::Language;
use super::matcher::Matcher;
use super::nfa;

const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// `^` and `$` are ordinary characters.
    Schema,
    /// Has anchors and the flags of `fn:matches`.
    XPath,
}

/// As `fn:matches` reads a pattern and its flags. `None` if they are malformed, or have a back-reference.
pub(crate) fn xpath_regex(pattern: &str, flags: &str) -> Option<Matcher> {
    if flags.contains('q') {
        return regex_with_flags(pattern, flags);
    }
    regex_with_flags(&translate(pattern, Dialect::XPath)?, flags)
}

/// A pattern in the syntax of the `regex` crate, with the flags of `fn:matches`.
pub(crate) fn regex_with_flags(pattern: &str, flags: &str) -> Option<Matcher> {
    let is_verbatim = flags.contains('q');
    let is_set = |&flag: &char| flags.contains(flag) && !(flag == 'x' && is_verbatim);
    let mut source = String::from_iter("smix".chars().filter(is_set).map(|flag| format!("(?{flag})")));
    source.push_str(&if is_verbatim { regex::escape(pattern) } else { pattern.into() });
    Matcher::new(&source).filter(|_| flags.chars().all(|flag| "smixq".contains(flag)))
}

/// `None` if the pattern is malformed.
pub(super) fn translate(pattern: &str, dialect: Dialect) -> Option<String> {
    let (mut chars, mut out) = (pattern.chars().peekable(), String::new());
    while let Some(c) = chars.next() {
        match c {
            '\\' => escape(&mut chars, &mut out)?,
            '[' => class(&mut chars, &mut out)?,
            '.' if dialect == Dialect::Schema => out.push_str(r"[^\n\r]"),
            '^' | '$' if dialect == Dialect::Schema => literal(c, &mut out),
            '(' if dialect == Dialect::Schema && chars.peek() == Some(&'?') => return None,
            '#' => literal(c, &mut out),
            _ => out.push(c),
        }
    }
    Some(out)
}

fn literal(c: char, out: &mut String) {
    // Writing to a string cannot fail.
    let _ = write!(out, r"\x{{{:X}}}", u32::from(c));
}

/// What follows a `[`. A subtraction `[a-z-[x]]` becomes `[[a-z]--[[x]]]`.
fn class(chars: &mut Peekable<Chars<'_>>, out: &mut String) -> Option<()> {
    let mut depth = 0;
    'group: loop {
        depth += 1;
        out.push_str(if chars.next_if_eq(&'^').is_some() { "[[^" } else { "[[" });
        let start = out.len();
        loop {
            match chars.next()? {
                ']' if out.len() > start => break 'group,
                '[' | ']' => return None,
                '\\' => escape(chars, out)?,
                '-' if chars.next_if_eq(&'[').is_some() => break out.push_str("]--"),
                '-' if out.len() > start && !out.ends_with([']', '-']) && chars.peek() != Some(&']') => {
                    out.push('-')
                }
                c => literal(c, out),
            }
        }
    }
    for _ in 1..depth {
        chars.next_if_eq(&']')?;
    }
    out.push_str(&"]".repeat(depth + 1));
    Some(())
}

/// What follows a backslash.
fn escape(chars: &mut Peekable<Chars<'_>>, out: &mut String) -> Option<()> {
    let c = chars.next()?;
    let members = match c {
        's' | 'S' => r"\x20\t\n\r".to_owned(),
        'd' | 'D' => r"\p{Nd}".to_owned(),
        'w' | 'W' => r"[^\p{P}\p{Z}\p{C}]".to_owned(),
        'i' | 'I' => NAME_START.to_owned(),
        'c' | 'C' => [NAME_START, NAME_REST].concat(),
        'p' | 'P' => {
            chars.next_if_eq(&'{')?;
            let name: String = std::iter::from_fn(|| chars.next_if(|&c| c != '}')).collect();
            chars.next()?;
            name.strip_prefix("Is").map_or_else(|| Some(format!(r"\p{{gc={name}}}")), block)?
        }
        _ => {
            let plain =
                [('n', '\n'), ('r', '\r'), ('t', '\t')].iter().find(|pair| pair.0 == c).map(|pair| pair.1);
            literal(plain.or(c.is_ascii_punctuation().then_some(c))?, out);
            return Some(());
        }
    };
    write!(out, "[{}{members}]", if c.is_ascii_uppercase() { "^" } else { "" }).ok()
}

/// The range of a Unicode block, whose name has lost its spaces.
fn block(name: &str) -> Option<String> {
    // Blocks start at multiples of 16.
    let starts = (0..=u32::from(char::MAX)).step_by(16).filter_map(char::from_u32);
    let wanted = if name == "Greek" { "GreekandCoptic" } else { name };
    let mut blocks = starts.filter_map(unicode_blocks::find_unicode_block);
    let found = blocks.find(|block| block.name().chars().filter(|&c| c != ' ').eq(wanted.chars()))?;
    Some(format!(r"\x{{{:X}}}-\x{{{:X}}}", found.start(), found.end()))
}

/// The strings that match an `xsd:pattern` as a whole.
pub(super) fn language(pattern: &str) -> Result<Language, String> {
    let hir = translate(pattern, Dialect::Schema).and_then(|source| regex_syntax::parse(&source).ok());
    let hir = hir.ok_or_else(|| format!("the pattern {pattern:?} is malformed"))?;
    nfa::language(&hir).ok_or_else(|| format!("the pattern {pattern:?} is too large"))
}
