//! Names such as `:b37.AHU.CCV`. The parser ends a local name at its second dot, unless that is escaped.

use super::rdf_12::exact_tokens;

/// A text for the parser.
pub(super) struct Escaped {
    pub text: String,
    /// Where it has a backslash that the original lacks.
    added: Vec<usize>,
}

impl Escaped {
    pub fn new(original: &str) -> Self {
        let (mut text, mut added, mut copied) = (String::with_capacity(original.len()), Vec::new(), 0);
        for token in exact_tokens(original) {
            let word = token.as_str();
            let is_name = !word.starts_with(['<', '"', '\'', '_']);
            let Some(colon) = word.find(':').filter(|_| is_name) else { continue };
            let dots = word.match_indices('.').filter(|&(at, _)| at > colon && !word[..at].ends_with('\\'));
            for (at, _) in dots.skip(1) {
                text.push_str(&original[copied..token.start() + at]);
                copied = token.start() + at;
                added.push(text.len());
                text.push('\\');
            }
        }
        Self { text: text + &original[copied..], added }
    }

    /// The offset in the original for one in this text.
    pub fn place(&self, offset: usize) -> usize {
        offset - self.added.partition_point(|&at| at < offset)
    }
}
