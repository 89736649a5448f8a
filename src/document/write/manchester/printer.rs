//! The names and expressions of functional syntax, as Manchester syntax spells them.
//!
//! Every function gives None for a form that the OWL API could not read.

use indexmap::IndexSet;

use crate::document::functional::{prefixed, quoted};
use crate::document::map::Role;
use crate::document::read::manchester::{FACETS, QUANTIFIERS, keyword};
use crate::document::tree::{Atom, Node};
use crate::document::{OWL, RDFS};

/// With `QUANTIFIERS`, the words that are no names without a prefix.
const RESERVED: &[&str] = &[
    "and", "or", "not", "that", "inverse", "inv", "o", "onlysome", "true", "false", "integer", "decimal",
    "float", "string", "INFf", "NaNf",
];

pub(super) struct Printer<'a> {
    prefixes: &'a [(String, String)],
    /// The names so far, each with its kind. The OWL API reads none that lacks a frame.
    pub used: IndexSet<(Role, String)>,
}

/// The kind of property that a keyword of functional syntax takes, and the kind of its fillers.
pub(super) fn roles(keyword: &str) -> (Role, Role) {
    if keyword.contains("Data") { (Role::Data, Role::Datatype) } else { (Role::Object, Role::Class) }
}

impl<'a> Printer<'a> {
    pub fn new(prefixes: &'a [(String, String)]) -> Self {
        Self { prefixes, used: IndexSet::new() }
    }

    pub fn name(&self, iri: &str) -> String {
        let is_word = |local: &str| {
            let mut words =
                RESERVED.iter().chain(&QUANTIFIERS).chain(FACETS.iter().map(|(symbol, _)| symbol));
            keyword(local).is_some() || words.any(|word| word.eq_ignore_ascii_case(local))
        };
        match prefixed(iri, self.prefixes).as_deref().and_then(|name| name.split_once(':')) {
            Some(("", local)) if !is_word(local) => local.into(),
            Some((prefix, local)) if !prefix.is_empty() && keyword(prefix).is_none() => {
                format!("{prefix}:{local}")
            }
            _ => format!("<{iri}>"),
        }
    }

    /// A term where the OWL API looks up no entity, and so takes an IRI only in full.
    pub fn unabbreviated(&mut self, node: &Node<'_>) -> Option<String> {
        match node.atom {
            Atom::Iri(iri) => Some(format!("<{iri}>")),
            _ => self.term(node, Role::Individual),
        }
    }

    /// `role` is what the node is, if it is a name.
    pub fn term(&mut self, node: &Node<'_>, role: Role) -> Option<String> {
        match node.call() {
            Some((keyword, arguments)) => self.expression(keyword, arguments),
            None => self.atom(&node.atom, role),
        }
    }

    fn atom(&mut self, atom: &Atom<'_>, role: Role) -> Option<String> {
        Some(match atom {
            Atom::Iri(iri) => {
                self.used.insert((role, (*iri).into()));
                self.name(iri)
            }
            Atom::Word(word) => (*word).into(),
            Atom::Literal(text, Some(tag), _) => format!("{}@{tag}", quoted(text)),
            Atom::Literal(text, _, Some(datatype)) => {
                format!("{}^^{}", quoted(text), self.atom(datatype, Role::Datatype)?)
            }
            Atom::Literal(text, ..) => quoted(text),
            Atom::Label(_) => return None,
        })
    }

    pub fn terms(&mut self, nodes: &[Node<'_>], role: Role, separator: &str) -> Option<String> {
        let terms: Option<Vec<_>> = nodes.iter().map(|node| self.term(node, role)).collect();
        Some(terms?.join(separator))
    }

    /// In parentheses, unless it ends by itself.
    fn operand(&mut self, node: &Node<'_>, role: Role) -> Option<String> {
        let is_open = |keyword: &str| !keyword.ends_with("OneOf") && keyword != "DatatypeRestriction";
        let text = self.term(node, role)?;
        Some(if node.call().is_some_and(|(keyword, _)| is_open(keyword)) {
            format!("({text})")
        } else {
            text
        })
    }

    fn expression(&mut self, keyword: &str, arguments: &[Node<'_>]) -> Option<String> {
        let (role, part) = roles(keyword);
        let form = keyword.trim_start_matches("Object").trim_start_matches("Data");
        let word = match form {
            "IntersectionOf" => "and",
            "UnionOf" => "or",
            "SomeValuesFrom" => "some",
            "AllValuesFrom" => "only",
            "MinCardinality" => "min",
            "MaxCardinality" => "max",
            "ExactCardinality" => "exactly",
            _ => "",
        };
        Some(match (form, arguments) {
            ("Variable", [name]) => format!("?{}", self.unabbreviated(name)?),
            ("InverseOf", [name]) => format!("inverse ({})", self.term(name, role)?),
            ("IntersectionOf" | "UnionOf", [_, _, ..]) => {
                let operands: Option<Vec<_>> =
                    arguments.iter().map(|node| self.operand(node, part)).collect();
                operands?.join(&format!(" {word} "))
            }
            ("ComplementOf", [inner]) => format!("not {}", self.operand(inner, part)?),
            ("OneOf", [_, ..]) => format!("{{{}}}", self.terms(arguments, Role::Individual, ", ")?),
            ("typeRestriction", [datatype, facets @ ..]) => {
                let facets: Option<Vec<_>> = facets.chunks(2).map(|pair| self.facet(pair)).collect();
                format!("{}[{}]", self.term(datatype, part)?, facets?.join(", "))
            }
            ("HasSelf", [property]) => format!("{} Self", self.term(property, role)?),
            ("HasValue", [property, value]) => {
                format!("{} value {}", self.term(property, role)?, self.term(value, Role::Individual)?)
            }
            ("SomeValuesFrom" | "AllValuesFrom", [property, filler]) => {
                format!("{} {word} {}", self.term(property, role)?, self.operand(filler, part)?)
            }
            (_, [Node { atom: Atom::Word(count), .. }, property, filler @ ..])
                if form.ends_with("Cardinality") =>
            {
                let filler = match filler {
                    [filler] => self.operand(filler, part)?,
                    _ if role == Role::Data => self.name(&format!("{RDFS}Literal")),
                    _ => self.name(&format!("{OWL}Thing")),
                };
                format!("{} {word} {count} {filler}", self.term(property, role)?)
            }
            _ => return self.rule_atom(keyword, arguments),
        })
    }

    fn facet(&mut self, pair: &[Node<'_>]) -> Option<String> {
        let [Node { atom: Atom::Iri(iri), .. }, value] = pair else { return None };
        let (symbol, _) = FACETS.into_iter().find(|&(_, name)| iri.rsplit('#').next() == Some(name))?;
        Some(format!("{symbol} {}", self.term(value, Role::Individual)?))
    }

    fn rule_atom(&mut self, keyword: &str, arguments: &[Node<'_>]) -> Option<String> {
        let (first, rest) = arguments.split_first()?;
        let (predicate, arguments) = match keyword {
            "SameIndividualAtom" => ("SameAs".into(), arguments),
            "DifferentIndividualsAtom" => ("DifferentFrom".into(), arguments),
            "BuiltInAtom" => (self.unabbreviated(first)?, rest),
            "ClassAtom" | "DataRangeAtom" => (self.operand(first, roles(keyword).1)?, rest),
            "ObjectPropertyAtom" | "DataPropertyAtom" => (self.term(first, roles(keyword).0)?, rest),
            _ => return None,
        };
        Some(format!("{predicate}({})", self.terms(arguments, Role::Individual, ", ")?))
    }

    /// The keyword with its list and a space, or nothing if there are none.
    pub fn annotations(&mut self, nodes: &[Node<'_>]) -> Option<String> {
        let entries: Option<Vec<_>> = nodes.iter().map(|node| self.annotation(node)).collect();
        Some(if nodes.is_empty() { String::new() } else { format!("Annotations: {} ", entries?.join(", ")) })
    }

    fn annotation(&mut self, node: &Node<'_>) -> Option<String> {
        let [nested @ .., property, value] = node.call()?.1 else { return None };
        Some(self.annotations(nested)? + &self.entry(property, value)?)
    }

    pub fn entry(&mut self, property: &Node<'_>, value: &Node<'_>) -> Option<String> {
        Some(format!("{} {}", self.term(property, Role::Annotation)?, self.unabbreviated(value)?))
    }
}
