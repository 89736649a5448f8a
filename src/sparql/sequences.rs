//! Splits an update where the parser cannot read on. It takes `PREFIX` and `BASE` only before the first
//! operation, and it rewrites `ADD`, `COPY` and `MOVE` as other operations without saying which.

use std::ops::Range;

use super::screen::tokens;

/// Operations in a row, with the declarations before the first of them.
#[derive(Default)]
pub(super) struct Sequence {
    /// The declarations of the earlier sequences that still hold.
    pub prologue: String,
    pub span: Range<usize>,
    /// An `ADD`, `COPY` or `MOVE` is a sequence by itself.
    pub transfer: Option<Transfer>,
}

#[derive(Clone, Copy)]
pub(super) struct Transfer {
    pub is_silent: bool,
}

/// The declarations so far, each as what stands before its IRI, and that IRI.
#[derive(Default)]
struct Prologue<'t>(Vec<(&'t str, &'t str)>);

impl<'t> Prologue<'t> {
    /// A file that repeats its declarations must not pile them up. A base stays, since later ones can rest on it.
    fn declare(&mut self, head: &'t str, iri: &'t str) {
        let is_base = |head: &str| begins(head, &["BASE"]);
        if !is_base(head) {
            self.0.retain(|earlier| earlier.0 != head);
        } else if iri.contains("://")
            && self.0.iter().rfind(|earlier| is_base(earlier.0)) == Some(&(head, iri))
        {
            return;
        }
        self.0.push((head, iri));
    }

    fn text(&self) -> String {
        self.0.iter().flat_map(|&(head, iri)| [head, iri, "\n"]).collect()
    }
}

/// The parser needs no space after a keyword.
fn begins(word: &str, keywords: &[&str]) -> bool {
    keywords
        .iter()
        .any(|keyword| word.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword)))
}

pub(super) fn sequences(text: &str) -> Vec<Sequence> {
    let (mut all, mut open, mut has_operation) = (Vec::new(), Sequence::default(), false);
    let mut prologue = Prologue::default();
    let mut tokens = tokens(text);
    while let Some(first) = tokens.next() {
        let (word, start) = (first.as_str(), first.start());
        let (declares, transfers) =
            (begins(word, &["PREFIX", "BASE"]), begins(word, &["ADD", "COPY", "MOVE"]));
        if has_operation && (declares || transfers || open.transfer.is_some()) {
            let prologue = prologue.text();
            open.span.end = start;
            all.push(std::mem::replace(&mut open, Sequence { prologue, span: start..start, transfer: None }));
        }
        has_operation = !declares;
        if declares {
            if let Some(iri) = tokens.find(|token| token.as_str().starts_with('<')) {
                prologue.declare(&text[start..iri.start()], iri.as_str());
            }
            continue;
        }
        let (mut depth, mut is_silent) = (0_usize, false);
        for token in tokens.by_ref() {
            match token.as_str() {
                "{" => depth += 1,
                "}" => depth = depth.saturating_sub(1),
                ";" if depth == 0 => break,
                other => is_silent |= transfers && other.eq_ignore_ascii_case("SILENT"),
            }
        }
        open.transfer = transfers.then_some(Transfer { is_silent });
    }
    open.span.end = text.len();
    all.push(open);
    all
}
