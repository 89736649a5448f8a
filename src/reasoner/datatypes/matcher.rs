//! A compiled regular expression, which may repeat a wide class thousands of times.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use regex::{Error, Regex, RegexBuilder};
use regex_syntax::hir::{Capture, Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use super::alphabet::{Alphabet, character, symbol};

/// Bytes of a program over letters.
const PROGRAM_BYTES: usize = 64 << 20;

#[derive(Debug, Clone)]
pub(crate) struct Matcher {
    regex: Regex,
    /// For a pattern that is too large as it stands. Its classes, and then each text, have only the
    /// first character of each letter.
    alphabet: Option<Arc<Alphabet>>,
}

/// Where a match lies, and where each of its groups does.
struct Match {
    whole: Range<usize>,
    groups: Vec<Option<Range<usize>>>,
}

impl Matcher {
    /// `None` if the pattern, in the syntax of the `regex` crate, is malformed or too large.
    pub(super) fn new(pattern: &str) -> Option<Self> {
        match Regex::new(pattern) {
            Err(Error::CompiledTooBig(_)) => Self::over_letters(pattern),
            compiled => Some(Self { regex: compiled.ok()?, alphabet: None }),
        }
    }

    fn over_letters(pattern: &str) -> Option<Self> {
        // Anchors and word boundaries look at characters too.
        let (hir, looks) =
            (regex_syntax::parse(pattern).ok()?, regex_syntax::parse(r"\n\r\w[0-9A-Z_a-z]").ok()?);
        let alphabet = Alphabet::of(vec![&hir, &looks]);
        let narrowed = narrowed(&hir, &alphabet).to_string();
        let regex = RegexBuilder::new(&narrowed).size_limit(PROGRAM_BYTES).build().ok()?;
        // A group that is repeated zero times is lost in printing, and would shift the numbers of the others.
        let keeps_groups = regex.captures_len() == 1 + last_group(&hir) as usize;
        keeps_groups.then(|| Self { regex, alphabet: Some(alphabet.into()) })
    }

    fn seen<'t>(&self, text: &'t str) -> Cow<'t, str> {
        let Some(alphabet) = &self.alphabet else { return text.into() };
        text.chars().filter_map(|c| character(alphabet.first(alphabet.letter(symbol(c))))).collect()
    }

    pub fn is_match(&self, text: &str) -> bool {
        self.regex.is_match(&self.seen(text))
    }

    fn matches(&self, text: &str) -> Vec<Match> {
        let seen = self.seen(text);
        let offsets = |text: &str| Vec::from_iter(text.char_indices().map(|c| c.0).chain([text.len()]));
        let shifts = (seen.len() != text.len()).then(|| (offsets(&seen), offsets(text)));
        let place =
            |offset| shifts.as_ref().map_or(offset, |(from, to)| to[from.partition_point(|&at| at < offset)]);
        let range = |found: regex::Match<'_>| place(found.start())..place(found.end());
        let matches = self.regex.captures_iter(&seen).map(|groups| Match {
            whole: range(groups.get_match()),
            groups: groups.iter().map(|group| group.map(range)).collect(),
        });
        matches.collect()
    }

    /// The texts between the matches.
    pub fn split<'t>(&self, text: &'t str) -> Vec<&'t str> {
        let (ends, mut start) = (self.matches(text).into_iter().map(|found| found.whole), 0);
        let piece = |gap: Range<usize>| &text[std::mem::replace(&mut start, gap.end)..gap.start];
        ends.chain(Some(text.len()..text.len())).map(piece).collect()
    }

    /// Replaces each match by the template, with `$1` and its like filled in. It stops early once the
    /// result is longer than `bytes`. `None` if the template is malformed.
    pub fn replace(&self, text: &str, template: &str, bytes: usize) -> Option<String> {
        let (mut out, mut copied) = (String::new(), 0);
        for Match { whole, groups } in self.matches(text) {
            out.push_str(&text[std::mem::replace(&mut copied, whole.end)..whole.start]);
            let mut chars = template.chars().peekable();
            while let Some(c) = chars.next().filter(|_| out.len() <= bytes) {
                match c {
                    '\\' => out.push(chars.next_if(|c| matches!(c, '\\' | '$'))?),
                    '$' => {
                        let mut group = chars.next()?.to_digit(10)? as usize;
                        while let Some(digit) = chars.peek().and_then(|c| c.to_digit(10))
                            && group * 10 + (digit as usize) < groups.len()
                        {
                            group = group * 10 + digit as usize;
                            chars.next();
                        }
                        out.push_str(groups.get(group).cloned().flatten().map_or("", |range| &text[range]));
                    }
                    _ => out.push(c),
                }
            }
        }
        Some(out + &text[copied..])
    }
}

fn last_group(hir: &Hir) -> u32 {
    let number = if let HirKind::Capture(group) = hir.kind() { group.index } else { 0 };
    hir.kind().subs().iter().map(last_group).fold(number, u32::max)
}

/// The parser bounds the depth of this recursion.
fn narrowed(hir: &Hir, alphabet: &Alphabet) -> Hir {
    let all = |parts: &[Hir]| parts.iter().map(|part| narrowed(part, alphabet)).collect();
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => {
            let firsts =
                alphabet.letters(class).flatten().filter_map(|letter| character(alphabet.first(letter)));
            Hir::class(Class::Unicode(ClassUnicode::new(firsts.map(|c| ClassUnicodeRange::new(c, c)))))
        }
        HirKind::Repetition(repeat) => Hir::repetition(repeat.with(narrowed(&repeat.sub, alphabet))),
        HirKind::Capture(group) => Hir::capture(Capture {
            index: group.index,
            name: None,
            sub: Box::new(narrowed(&group.sub, alphabet)),
        }),
        HirKind::Concat(parts) => Hir::concat(all(parts)),
        HirKind::Alternation(parts) => Hir::alternation(all(parts)),
        HirKind::Empty | HirKind::Literal(_) | HirKind::Class(Class::Bytes(_)) | HirKind::Look(_) => {
            hir.clone()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_over_letters_does_what_it_does_over_characters() {
        let atoms =
            [r"\w", r"[\w ]", r"\d", r"\p{Lu}", "[^é]", ".", "ж", "(?i:k)", r"(\W|a)", r"(?-u:\w)", "(.)"];
        let others = ["^", "$", "(?m:^)", "(?m:$)", r"\b", r"(?-u:\b)", "|"];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..150 {
            let part = |_| match random.u8(..4) {
                0 => random.choice(others).unwrap().to_owned(),
                _ => [random.choice(atoms), random.choice(["", "+", "*?", "{1,2}"])]
                    .map(Option::unwrap)
                    .concat(),
            };
            let pattern = String::from_iter((0..3).map(part));
            let (plain, narrow) = (Regex::new(&pattern).unwrap(), Matcher::over_letters(&pattern).unwrap());
            let characters = Vec::from_iter("aZk\u{212a}7٣éжЖ漢𝒜 \n\r-_€".chars());
            for length in 0..12 {
                let text = String::from_iter((0..length).map(|_| random.choice(&characters).unwrap()));
                let replaced = narrow.replace(&text, "<$0 $1 >", usize::MAX).unwrap();
                assert_eq!(replaced, plain.replace_all(&text, "<$0 $1 >"), "{pattern} {text:?}");
                assert_eq!(narrow.split(&text), Vec::from_iter(plain.split(&text)), "{pattern} {text:?}");
                assert_eq!(narrow.is_match(&text), plain.is_match(&text), "{pattern} {text:?}");
            }
        }
    }
}
