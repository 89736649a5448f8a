//! Terms and assertions as short as they can be typed back in.

mod cache;
mod manchester;

use std::borrow::Cow;

pub(crate) use self::cache::NameCache;
use crate::document::{Document, functional, local_name, printable};
use crate::model::{Assertion, Ontology, Term, TermRef, vocab};
use crate::reasoner::{Gap, Statement};

/// Words a knowledge base. Whatever it returns is safe to show on a terminal.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub document: &'a Document,
    pub ontology: &'a Ontology,
    cache: &'a NameCache,
    /// Whether labels stand for names, where the cache has any.
    has_labels: bool,
}

impl<'a> Names<'a> {
    pub fn new(document: &'a Document, ontology: &'a Ontology, cache: &'a mut NameCache) -> Self {
        cache.refresh(ontology);
        Self { document, ontology, cache, has_labels: true }
    }

    pub fn without_labels(self) -> Self {
        Self { has_labels: false, ..self }
    }

    /// The local name where that is clear, else a prefixed name, else the IRI.
    fn entity(&self, term: Term, iri: &'a str) -> Cow<'a, str> {
        word(iri)
            .filter(|_| !self.cache.ambiguous.contains(&term))
            .map_or_else(|| self.qualified(iri).into(), Cow::from)
    }

    fn qualified(&self, iri: &str) -> String {
        let prefixed = word(iri).and_then(|local| {
            let space = iri.strip_suffix(local)?;
            let (prefix, _) = self.document.prefixes().iter().find(|(_, own)| own == space)?;
            Some(format!("{}:{local}", printable(prefix))).filter(|name| self.document.expand(name).is_ok())
        });
        prefixed.unwrap_or_else(|| format!("<{}>", printable(iri)))
    }

    /// A local name is known to be clear only for an entity or a standard term.
    pub fn has_clear_name(&self, term: Term) -> bool {
        let terms = &self.ontology.symbols.terms;
        self.cache.is_entity(term)
            || !terms.is_iri(term)
            || terms.text(term).starts_with("http://www.w3.org/")
            || self.label(term).is_some()
    }

    /// Any term of a triple.
    pub fn node(&self, term: Term) -> Cow<'a, str> {
        if self.has_clear_name(term) {
            self.term(term)
        } else {
            self.qualified(self.ontology.symbols.terms.text(term)).into()
        }
    }

    /// Its label if labels are wanted, with its name too if another entity has that label.
    pub fn term(&self, term: Term) -> Cow<'a, str> {
        match self.label(term) {
            None => self.name(term),
            Some((label, false)) => label.into(),
            Some((label, true)) => format!("{label}[{}]", self.name(term)).into(),
        }
    }

    /// The ways in which it can be typed.
    pub fn spellings(&self, term: Term) -> impl Iterator<Item = String> + use<> {
        self.label(term).map(|(label, _)| label).into_iter().chain([self.name(term).into_owned()])
    }

    /// In quotes, and whether it is shared.
    fn label(&self, term: Term) -> Option<(String, bool)> {
        let label = self.cache.labels.get(&term).filter(|_| self.has_labels)?;
        let text = self.ontology.symbols.terms.text(label.literal).replace('\\', "\\\\").replace('\'', "\\'");
        Some((format!("'{}'", printable(&text)), label.shared))
    }

    fn name(&self, term: Term) -> Cow<'a, str> {
        match self.ontology.symbols.terms.get(term) {
            TermRef::Iri(iri) => self.entity(term, iri),
            TermRef::Blank(label) => format!("_:{}", printable(label)).into(),
            TermRef::Typed(text, datatype) => self.literal(text, datatype),
            TermRef::Tagged(text, tag) => format!("{}@{}", quoted(text), printable(tag)).into(),
            TermRef::Triple(parts) => {
                format!("<<( {} )>>", parts.map(|part| self.name(part)).join(" ")).into()
            }
        }
    }

    pub fn literal<'t>(&self, text: &'t str, datatype: Term) -> Cow<'t, str> {
        match datatype {
            vocab::XSD_STRING => quoted(text).into(),
            _ if is_bare(text, datatype) => text.into(),
            _ => format!("{}^^{}", quoted(text), self.term(datatype)).into(),
        }
    }

    /// `Petrol(superplus)` or `fits(s1, p1)`.
    pub fn assertion(&self, assertion: Assertion) -> String {
        let pair = |word: &str, a, b| [word, "(", &self.term(a), ", ", &self.term(b), ")"].concat();
        match assertion {
            Assertion::Class(class, a) => [&self.operand(class), "(", &self.term(a), ")"].concat(),
            Assertion::Object(p, a, b) | Assertion::Data(p, a, b) => pair(&self.term(p), a, b),
            Assertion::NotObject(p, a, b) | Assertion::NotData(p, a, b) => {
                format!("not {}", pair(&self.term(p), a, b))
            }
            Assertion::Same(a, b) => pair("sameAs", a, b),
            Assertion::Different(a, b) => pair("differentFrom", a, b),
        }
    }

    /// What the files lack, and then what the reasoner could not use.
    pub fn gaps(&self, unused: &[Gap]) -> Vec<String> {
        self.ontology.gaps.iter().cloned().chain(unused.iter().map(|gap| self.gap(gap))).collect()
    }

    pub fn gap(&self, gap: &Gap) -> String {
        let statement = match gap.statement {
            Statement::Schema(position) => self.axiom(&self.ontology.schema[position]),
            Statement::Assertion(assertion) => self.assertion(assertion),
        };
        let extent = if gap.partly_used { "is used only in part" } else { "is not used" };
        format!("`{statement}` {extent}: {}", printable(&gap.reason))
    }
}

/// The local name, if it can be typed as it is.
fn word(iri: &str) -> Option<&str> {
    let local = local_name(iri);
    (!local.is_empty() && local.chars().all(|c| c.is_alphanumeric() || "_-.%+~".contains(c))).then_some(local)
}

fn quoted(text: &str) -> String {
    printable(&functional::quoted(text)).into()
}

/// Whether Turtle writes the value without quotes.
fn is_bare(text: &str, datatype: Term) -> bool {
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    match datatype {
        vocab::XSD_BOOLEAN => matches!(text, "true" | "false"),
        vocab::XSD_INTEGER => digits(unsigned),
        vocab::XSD_DECIMAL => {
            unsigned.split_once('.').is_some_and(|(whole, part)| digits(whole) && digits(part))
        }
        _ => false,
    }
}
