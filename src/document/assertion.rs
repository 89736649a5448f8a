//! Assertions as users type them.

use super::fault::input;
use super::map::is_builtin_datatype;
use super::names::{Kind, Names};
use super::tree::{self, Atom, Dialect, Node};
use super::{Document, limits};
use crate::error::{Error, Result};
use crate::model::vocab::*;
use crate::model::{Assertion, Class, ClassId, DataRange, Ontology, Property, RangeId, Term, TermRef};

/// Reads `C(a)`, `p(a, b)`, a Turtle triple or functional syntax.
pub(crate) fn parse_assertion(document: &Document, ontology: &mut Ontology, text: &str) -> Result<Assertion> {
    let text = text.trim_start_matches('\u{feff}').trim();
    let mut parser = Parser { document, ontology, text, depth: 0 };
    // A final dot ends a Turtle triple, unless a name needs it.
    match text.strip_suffix('.') {
        Some(shorter) => parser.assertion(shorter).or_else(|error| parser.assertion(text).or(Err(error))),
        None => parser.assertion(text),
    }
}

/// Reads a literal. `text` is the whole target, which the node's span refers to.
pub(super) fn parse_literal(
    document: &Document,
    ontology: &mut Ontology,
    text: &str,
    node: &Node<'_>,
) -> Result<Term> {
    Parser { document, ontology, text, depth: 0 }.literal(node)
}

struct Parser<'a> {
    document: &'a Document,
    ontology: &'a mut Ontology,
    text: &'a str,
    depth: usize,
}

/// The datatype that Turtle gives to an unquoted value.
pub(super) fn bare_datatype(word: &str) -> Option<Term> {
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    match word {
        "true" | "false" => Some(XSD_BOOLEAN),
        _ if digits(unsigned) => Some(XSD_INTEGER),
        _ if digits(&unsigned.replacen('.', "", 1)) => Some(XSD_DECIMAL),
        _ if word.contains(['e', 'E']) && word.parse::<f64>().is_ok() => Some(XSD_DOUBLE),
        _ => None,
    }
}

impl Parser<'_> {
    fn names(&self) -> Names<'_> {
        Names { document: self.document, ontology: self.ontology }
    }

    fn expected(&self, what: &str, node: &Node<'_>) -> Error {
        input(format!("expected {what} instead of {} in {}", &self.text[node.span.clone()], self.text))
    }

    fn malformed(&self, cause: &str) -> Error {
        input(format!("cannot read the assertion {}: {cause}", self.text))
    }

    fn assertion(&mut self, text: &str) -> Result<Assertion> {
        let nodes = tree::parse(text, Dialect::Typed).map_err(|(_, cause)| self.malformed(&cause))?;
        match &nodes[..] {
            [node @ Node { arguments: Some(arguments), .. }] => {
                let keyword = node.call().map_or("", |(keyword, _)| keyword);
                let skipped = arguments.iter().take_while(|node| node.is_call("Annotation")).count();
                let head = Node { atom: node.atom.clone(), arguments: None, span: node.span.clone() };
                match (keyword, &arguments[skipped..]) {
                    ("ClassAssertion", [class, a]) => {
                        Ok(Assertion::Class(self.class(class)?, self.individual(a)?))
                    }
                    ("ObjectPropertyAssertion", [p, a, b]) => self.link(p, a, b),
                    ("DataPropertyAssertion", [p, a, b]) => self.valued(p, a, b),
                    ("NegativeObjectPropertyAssertion", [p, a, b]) => self.link(p, a, b).map(denied),
                    ("NegativeDataPropertyAssertion", [p, a, b]) => self.valued(p, a, b).map(denied),
                    ("SameIndividual", [a, b]) => {
                        Ok(Assertion::same(self.individual(a)?, self.individual(b)?))
                    }
                    ("DifferentIndividuals", [a, b]) => {
                        Ok(Assertion::different(self.individual(a)?, self.individual(b)?))
                    }
                    ("SubClassOf" | "EquivalentClasses" | "DisjointClasses" | "SubObjectPropertyOf", _) => {
                        Err(self
                            .malformed("it is an axiom of the schema, not an assertion about individuals"))
                    }
                    (_, [a]) => Ok(Assertion::Class(self.class(&head)?, self.individual(a)?)),
                    (_, [a, b]) => self.triple(a, &head, b),
                    _ => Err(self.malformed("it has the wrong number of arguments")),
                }
            }
            [a, Node { atom: Atom::Word("a"), .. }, class] => {
                Ok(Assertion::Class(self.class(class)?, self.individual(a)?))
            }
            [a, predicate, b] => self.triple(a, predicate, b),
            _ => Err(self.malformed("write Class(x), property(x, y), a Turtle triple or functional syntax")),
        }
    }

    fn triple(&mut self, a: &Node<'_>, predicate: &Node<'_>, b: &Node<'_>) -> Result<Assertion> {
        let own = self.name(predicate, &[Kind::ObjectProperty, Kind::DataProperty]);
        let builtin = match predicate.atom {
            Atom::Word("sameAs") if own.is_err() => Some(OWL_SAME_AS),
            Atom::Word("differentFrom") if own.is_err() => Some(OWL_DIFFERENT_FROM),
            _ => {
                self.iri(&predicate.atom).and_then(|iri| self.ontology.symbols.terms.find(TermRef::Iri(&iri)))
            }
        };
        match builtin {
            Some(RDF_TYPE) => Ok(Assertion::Class(self.class(b)?, self.individual(a)?)),
            Some(OWL_SAME_AS) => Ok(Assertion::same(self.individual(a)?, self.individual(b)?)),
            Some(OWL_DIFFERENT_FROM) => Ok(Assertion::different(self.individual(a)?, self.individual(b)?)),
            Some(name) if self.document.provenance.kinds.is_only_annotation(name) => {
                Err(self.malformed("it is an annotation, which entails nothing"))
            }
            _ => {
                let (name, names) = (own?, self.names());
                let is_value = match b.atom {
                    Atom::Word(word) => bare_datatype(word).is_some(),
                    _ => matches!(b.atom, Atom::Literal(..)),
                };
                let data =
                    names.is(name, Kind::DataProperty) && (is_value || !names.is(name, Kind::ObjectProperty));
                if data { self.valued(predicate, a, b) } else { self.link(predicate, a, b) }
            }
        }
    }

    fn link(&mut self, property: &Node<'_>, a: &Node<'_>, b: &Node<'_>) -> Result<Assertion> {
        Ok(Assertion::object(self.property(property)?, self.individual(a)?, self.individual(b)?))
    }

    fn valued(&mut self, property: &Node<'_>, a: &Node<'_>, value: &Node<'_>) -> Result<Assertion> {
        let (property, subject) = (self.data_property(property)?, self.individual(a)?);
        let told = self.told_value(subject, property, value);
        Ok(Assertion::Data(property, subject, told.map_or_else(|| self.literal(value), Ok)?))
    }

    /// A value typed without datatype or language means the one told value that is spelt so.
    fn told_value(&self, subject: Term, property: Term, value: &Node<'_>) -> Option<Term> {
        let terms = &self.ontology.symbols.terms;
        let (text, datatype) = match &value.atom {
            Atom::Word(word) if value.arguments.is_none() => {
                (*word, bare_datatype(word).unwrap_or(XSD_STRING))
            }
            Atom::Label(text) | Atom::Literal(text, None, None) => (&**text, XSD_STRING),
            _ => return None,
        };
        let told = self.document.table().objects(subject, property).filter(|&value| terms.is_literal(value));
        let alike: Vec<Term> =
            told.filter(|&value| super::names::same_text(terms.text(value), text)).collect();
        match alike[..] {
            [only] => Some(only),
            _ => alike.into_iter().find(|&value| terms.get(value) == TermRef::Typed(text, datatype)),
        }
    }

    fn name(&self, node: &Node<'_>, kinds: &[Kind]) -> Result<Term> {
        match node.arguments {
            None => self.names().resolve(&node.atom, kinds),
            Some(_) => Err(self.expected("a name (one with parentheses goes in <…> or '…')", node)),
        }
    }

    fn individual(&mut self, node: &Node<'_>) -> Result<Term> {
        self.name(node, &[Kind::Individual])
    }

    fn data_property(&self, node: &Node<'_>) -> Result<Term> {
        self.name(node, &[Kind::DataProperty])
    }

    fn property(&self, node: &Node<'_>) -> Result<Property> {
        match node.call() {
            Some(("ObjectInverseOf", [named])) => {
                Ok(Property::named(self.name(named, &[Kind::ObjectProperty])?).inverted())
            }
            _ => self.name(node, &[Kind::ObjectProperty]).map(Property::named),
        }
    }

    fn iri(&self, atom: &Atom<'_>) -> Option<String> {
        match atom {
            Atom::Iri(iri) => Some(self.names().document.absolute(iri)),
            Atom::Word(word) => self.names().expand(word),
            _ => None,
        }
    }

    /// A datatype or a facet. The built-in ones need not occur in any file.
    fn datatype(&mut self, atom: &Atom<'_>) -> Result<Term> {
        let terms = &self.ontology.symbols.terms;
        match self.iri(atom).filter(|iri| is_builtin_datatype(iri) || terms.find(TermRef::Iri(iri)).is_some())
        {
            Some(iri) => Ok(self.ontology.symbols.terms.iri(&iri)),
            None => self.names().resolve(atom, &[Kind::Datatype]),
        }
    }

    fn literal(&mut self, node: &Node<'_>) -> Result<Term> {
        let (text, datatype) = match &node.atom {
            _ if node.arguments.is_some() => return Err(self.expected("a value", node)),
            Atom::Literal(text, Some(tag), _) => {
                return Ok(self.ontology.symbols.terms.intern(TermRef::Tagged(text, tag)));
            }
            Atom::Literal(text, None, Some(datatype)) => (&**text, self.datatype(datatype)?),
            Atom::Literal(text, None, None) | Atom::Label(text) => (&**text, XSD_STRING),
            Atom::Word(word) => {
                (*word, bare_datatype(word).ok_or_else(|| self.expected("a number or a \"text\"", node))?)
            }
            Atom::Iri(_) => return Err(self.expected("a value", node)),
        };
        Ok(self.ontology.symbols.terms.intern(TermRef::Typed(text, datatype)))
    }

    fn each<T>(&mut self, nodes: &[Node<'_>], read: fn(&mut Self, &Node<'_>) -> Result<T>) -> Result<Vec<T>> {
        nodes.iter().map(|node| read(self, node)).collect()
    }

    fn deeper<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= limits::EXPRESSION_DEPTH {
            return Err(input(format!("an expression nests deeper than the limit of {}", self.depth)));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn class(&mut self, node: &Node<'_>) -> Result<ClassId> {
        let class = match node.call() {
            Some((keyword, arguments)) => {
                self.deeper(|parser| parser.expression(node, keyword, arguments))?
            }
            None => Class::Named(self.name(node, &[Kind::Class])?),
        };
        Ok(self.ontology.symbols.intern_class(class))
    }

    fn expression(&mut self, node: &Node<'_>, keyword: &str, arguments: &[Node<'_>]) -> Result<Class> {
        Ok(match (keyword, arguments) {
            ("ObjectIntersectionOf", [_, _, ..]) => Class::And(self.each(arguments, Self::class)?),
            ("ObjectUnionOf", [_, _, ..]) => Class::Or(self.each(arguments, Self::class)?),
            ("ObjectComplementOf", [part]) => Class::Not(self.class(part)?),
            ("ObjectOneOf", [_, ..]) => Class::OneOf(self.each(arguments, Self::individual)?),
            ("ObjectSomeValuesFrom", [p, filler]) => Class::Some(self.property(p)?, self.class(filler)?),
            ("ObjectAllValuesFrom", [p, filler]) => Class::All(self.property(p)?, self.class(filler)?),
            ("ObjectHasValue", [p, value]) => Class::HasValue(self.property(p)?, self.individual(value)?),
            ("ObjectHasSelf", [p]) => Class::HasSelf(self.property(p)?),
            ("DataSomeValuesFrom", [p, filler]) => {
                Class::DataSome(self.data_property(p)?, self.range(filler)?)
            }
            ("DataAllValuesFrom", [p, filler]) => Class::DataAll(self.data_property(p)?, self.range(filler)?),
            ("DataHasValue", [p, value]) => Class::DataHasValue(self.data_property(p)?, self.literal(value)?),
            (_, [number, p, filler @ ..]) if filler.len() <= 1 && keyword.ends_with("Cardinality") => {
                let count =
                    self.text[number.span.clone()].parse().ok().filter(|&count| count <= limits::CARDINALITY);
                let count = count.ok_or_else(|| {
                    self.expected(&format!("a number up to {}", limits::CARDINALITY), number)
                })?;
                let object = |this: &mut Self, build: fn(u32, Property, ClassId) -> Class| {
                    Ok(build(
                        count,
                        this.property(p)?,
                        filler.first().map_or(Ok(ClassId::THING), |f| this.class(f))?,
                    ))
                };
                let data = |this: &mut Self, build: fn(u32, Term, RangeId) -> Class| {
                    Ok(build(
                        count,
                        this.data_property(p)?,
                        filler.first().map_or(Ok(RangeId::ANY), |f| this.range(f))?,
                    ))
                };
                return match keyword {
                    "ObjectMinCardinality" => object(self, Class::Min),
                    "ObjectMaxCardinality" => object(self, Class::Max),
                    "ObjectExactCardinality" => object(self, Class::Exactly),
                    "DataMinCardinality" => data(self, Class::DataMin),
                    "DataMaxCardinality" => data(self, Class::DataMax),
                    "DataExactCardinality" => data(self, Class::DataExactly),
                    _ => Err(self.expected("a class", node)),
                };
            }
            _ => return Err(self.expected("a class", node)),
        })
    }

    fn range(&mut self, node: &Node<'_>) -> Result<RangeId> {
        let range = match node.call() {
            None => DataRange::Datatype(self.datatype(&node.atom)?),
            Some(call) => self.deeper(|this| {
                Ok(match call {
                    ("DataIntersectionOf", parts @ [_, _, ..]) => {
                        DataRange::And(this.each(parts, Self::range)?)
                    }
                    ("DataUnionOf", parts @ [_, _, ..]) => DataRange::Or(this.each(parts, Self::range)?),
                    ("DataComplementOf", [part]) => DataRange::Not(this.range(part)?),
                    ("DataOneOf", members @ [_, ..]) => DataRange::OneOf(this.each(members, Self::literal)?),
                    ("DatatypeRestriction", [datatype, facets @ ..]) if facets.len() % 2 == 0 => {
                        let datatype = this.datatype(&datatype.atom)?;
                        let facets = facets
                            .chunks(2)
                            .map(|pair| Ok((this.datatype(&pair[0].atom)?, this.literal(&pair[1])?)));
                        DataRange::Restriction(datatype, facets.collect::<Result<_>>()?)
                    }
                    _ => return Err(this.expected("a data range", node)),
                })
            })?,
        };
        Ok(self.ontology.symbols.intern_range(range))
    }
}

fn denied(assertion: Assertion) -> Assertion {
    match assertion {
        Assertion::Object(p, a, b) => Assertion::NotObject(p, a, b),
        Assertion::Data(p, a, b) => Assertion::NotData(p, a, b),
        other => other,
    }
}
