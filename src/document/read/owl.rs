//! Functional syntax, OWL/XML and Manchester syntax, through horned-owl.

use std::ops::Range;

use curie::PrefixMapping;
use horned_owl::error::{HornedError, Location};
use horned_owl::io::ofn::writer::AsFunctional;
use horned_owl::io::{ParserConfiguration, ofn, omn, owx};
use horned_owl::model::{AnnotatedComponent, Build, Component, Literal, MutableOntology, Ontology, RcStr};
use horned_owl::visitor::mutable::{VisitMut, WalkMut};

use super::translate::Translator;
use super::xml::Clean;
use super::{Parsed, rdf, too_deep, unused_stem, with_deep_stack};
use crate::control::Control;
use crate::document::fault::{Fault, Outcome};
use crate::document::map::Role;
use crate::document::syntax::Syntax;
use crate::document::tree::{self, Dialect};
use crate::document::{STANDARD_PREFIXES, XSD, limits};

/// An ontology that keeps its axioms in the order of the file.
#[derive(Default)]
pub(in crate::document) struct Components(pub Vec<AnnotatedComponent<RcStr>>);

impl IntoIterator for Components {
    type Item = AnnotatedComponent<RcStr>;
    type IntoIter = std::vec::IntoIter<Self::Item>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl Ontology<RcStr> for Components {
    type ComponentIter<'c> = std::slice::Iter<'c, AnnotatedComponent<RcStr>>;

    fn iter(&self) -> Self::ComponentIter<'_> {
        self.0.iter()
    }
}

impl MutableOntology<RcStr> for Components {
    fn insert<A: Into<AnnotatedComponent<RcStr>>>(&mut self, component: A) -> bool {
        self.0.push(component.into());
        true
    }

    fn take(&mut self, component: &AnnotatedComponent<RcStr>) -> Option<AnnotatedComponent<RcStr>> {
        self.0.iter().position(|held| held == component).map(|at| self.0.remove(at))
    }
}

/// Also gives, for each import, ontology annotation and axiom in turn, the positions of its quads.
pub(in crate::document) fn read(
    text: &str,
    syntax: Syntax,
    control: &Control,
) -> Outcome<(Parsed, Vec<Range<usize>>)> {
    with_deep_stack(|| {
        let (components, prefixes) = components(text, syntax)?;
        let id = components.iter().find_map(|annotated| match &annotated.component {
            Component::OntologyID(id) => Some(id.clone()),
            _ => None,
        });
        let id = id.unwrap_or_default();
        let mut translator = Translator::new(unused_stem(text), id.iri.as_deref(), id.viri.as_deref());
        let mut ranges = Vec::new();
        for annotated in components {
            control.check()?;
            // The functional form is the one uniform view that horned-owl has of its many types.
            let axiom = match &annotated.component {
                Component::OntologyID(_) | Component::DocIRI(_) => continue,
                Component::OntologyAnnotation(annotation) => annotation.0.as_functional().to_string(),
                _ => annotated.as_functional().to_string(),
            };
            let start = translator.parsed.quads.len();
            for node in tree::parse(&axiom, Dialect::File).map_err(|(_, cause)| Fault::new(cause))? {
                translator
                    .axiom(&node)
                    .ok_or_else(|| Fault::new(format!("cannot read the axiom {axiom}")))?;
            }
            ranges.push(start..translator.parsed.quads.len());
        }
        let mut parsed = translator.parsed;
        if syntax == Syntax::Manchester {
            // Its parser can only guess whether `p min 1` has an object property or a data property.
            let guessed = std::mem::take(&mut parsed.kinds);
            guessed.with(Role::Annotation).for_each(|name| parsed.kinds.declare(name, Role::Annotation));
        }
        parsed.prefixes = rdf::sorted(prefixes.mappings().map(|(name, iri)| (name.as_str(), iri.as_str())));
        Ok((parsed, ranges))
    })
}

/// Must run within `with_deep_stack`.
pub(in crate::document) fn components(text: &str, syntax: Syntax) -> Outcome<(Components, PrefixMapping)> {
    let configuration = ParserConfiguration::new(Build::new_rc());
    if syntax == Syntax::OwlXml {
        let clean = Clean::new(text)?;
        check_element_depth(text, &clean)?;
        return owx::reader::read(&mut clean.text.as_bytes(), configuration)
            .map_err(|error| fault(error, text, |offset| clean.original_offset(offset)));
    }
    // The standard prefixes need no declaration. Those of the file come later and win.
    let declare = |(name, iri): &(&str, &str)| match syntax {
        Syntax::Functional => format!("Prefix({name}:=<{iri}>) "),
        _ => format!("Prefix: {name}: <{iri}> "),
    };
    let prelude: String = STANDARD_PREFIXES.iter().map(declare).collect();
    let result = if syntax == Syntax::Functional {
        tree::parse(text, Dialect::File).map_err(|(offset, cause)| Fault::at(text, offset, cause))?;
        ofn::reader::read(&mut format!("{prelude}{text}").as_bytes(), configuration)
    } else {
        let mut read = omn::read((prelude.clone() + &checked_manchester(text)?).as_bytes(), configuration);
        if let Ok((Components(all), _)) = &mut read {
            all.iter_mut().for_each(|component| WalkMut::new(FloatSuffixes).annotated_component(component));
        }
        read
    };
    result.map_err(|error| fault(error, text, |offset| offset.saturating_sub(prelude.len())))
}

/// Removes the `f` of Manchester syntax's `1.5f`, which horned-owl leaves in the lexical form.
struct FloatSuffixes;

impl VisitMut<RcStr> for FloatSuffixes {
    fn visit_literal(&mut self, literal: &mut Literal<RcStr>) {
        if let Literal::Datatype { literal, datatype_iri } = literal
            && datatype_iri.strip_prefix(XSD) == Some("float")
            && literal
                .strip_suffix(['f', 'F'])
                .is_some_and(|rest| rest.ends_with(|c: char| c.is_ascii_digit()))
        {
            literal.pop();
        }
    }
}

fn fault(error: HornedError, text: &str, original: impl Fn(usize) -> usize) -> Fault {
    let (cause, location) = match error {
        HornedError::ParserError(cause, location) => (cause.to_string(), location),
        HornedError::ValidityError(cause, location) => (cause, location),
        other => (other.to_string(), Location::Unknown),
    };
    // A grammar error draws the line first and ends with what it expected.
    let cause = cause.rsplit_once("  = ").map_or(&*cause, |(_, expected)| expected);
    match location {
        Location::BytePosition(start) | Location::ByteSpan(Range { start, .. }) => {
            Fault::at(text, original(start as usize), cause)
        }
        Location::Unknown => Fault::new(cause),
    }
}

fn check_element_depth(text: &str, clean: &Clean) -> Outcome<()> {
    let mut depth = 0;
    for &(_, element, closes) in &clean.tags {
        depth = if closes { depth - 1 } else { depth + 1 };
        if depth > limits::BRACKET_DEPTH {
            return Err(too_deep(text, clean.elements[element].start_tag.start));
        }
    }
    Ok(())
}

/// The text with blanks where horned-owl would misread it: it skips all that follows the comment
/// `# General axioms`, and takes the `Self` of the OWL API's `r some Self` for a class.
/// Also checks the depth, which grows without parentheses too, as in `r some s some C`.
fn checked_manchester(text: &str) -> Outcome<String> {
    static TOKEN: std::sync::LazyLock<regex::Regex> = std::sync::LazyLock::new(|| {
        regex::Regex::new(r##"(?s)"(?:[^"\\]|\\.)*"|<[^\s<>]*>|#[^\r\n]*|[(),]|(?:\\.|[^\s(),"<#])+"##)
            .expect("a valid pattern")
    });
    let (mut plain, mut outer, mut depth) = (text.to_owned(), Vec::new(), 0);
    let mut tokens = TOKEN.find_iter(text).peekable();
    while let Some(token) = tokens.next() {
        let is_before_self = tokens.peek().is_some_and(|next| next.as_str() == "Self");
        match token.as_str() {
            word if word.starts_with('#') || word == "some" && is_before_self => {
                plain.replace_range(token.range(), &" ".repeat(word.len()))
            }
            "(" => {
                depth += 1;
                outer.push(depth);
            }
            ")" => depth = outer.pop().map_or(0, |inner| inner - 1),
            "some" | "only" | "not" | "min" | "max" | "exactly" | "Annotations:" => depth += 1,
            word if matches!(word, "," | "and" | "or") || word.ends_with(':') => {
                depth = outer.last().copied().unwrap_or(0);
            }
            _ => {}
        }
        if depth > limits::BRACKET_DEPTH {
            return Err(too_deep(text, token.start()));
        }
    }
    Ok(plain)
}
