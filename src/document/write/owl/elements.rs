//! An axiom of functional syntax as the elements of OWL/XML, in the style of the file that it goes into.

use quick_xml::escape::{escape, partial_escape};
use rustc_hash::FxHashSet;

use crate::document::fault::{Fault, FileResult};
use crate::document::functional::prefixed;
use crate::document::read::owl::grammar::{Form, Sort};
use crate::document::read::owl::node_id;
use crate::document::relative::Place;
use crate::document::tree::{self, Atom, Dialect, Node};

pub(super) struct ElementWriter<'a> {
    /// The namespace prefix of the elements, with its colon.
    pub space: &'a str,
    /// The `xml:base` of the root.
    pub base: Option<&'a str>,
    pub place: Place<'a>,
    pub prefixes: &'a [(String, String)],
    /// The labels that the file spells with `_:`. To the OWL API, one without it is another individual.
    pub marked_labels: FxHashSet<&'a str>,
    /// One level of indentation. None puts an axiom on one line.
    pub indent: Option<&'a str>,
    pub newline: &'a str,
}

impl ElementWriter<'_> {
    /// The axiom has full IRIs. Its first line is not indented.
    pub fn axiom(&self, axiom: &str) -> FileResult<String> {
        let is_banned = |c: &char| *c < ' ' && !"\t\n\r".contains(*c) || matches!(c, '\u{fffe}' | '\u{ffff}');
        if let Some(c) = axiom.chars().find(is_banned) {
            return Err(Fault::Unfit(format!("XML cannot hold the character {c:?} of a literal")));
        }
        let nodes = tree::parse(axiom, Dialect::File).unwrap_or_default();
        let written = nodes.first().and_then(|node| self.node(node, Sort::Axiom, 1));
        written.ok_or_else(|| Fault::Unfit(format!("OWL/XML has no form for {axiom}")))
    }

    fn node(&self, node: &Node<'_>, sort: Sort, depth: usize) -> Option<String> {
        let Some((keyword, arguments)) = node.call() else { return self.atom(&node.atom, sort) };
        let form = Form::of(keyword)?;
        let (notes, operands) =
            arguments.split_at(arguments.iter().take_while(|node| node.is_call("Annotation")).count());
        let inner = |node, sort| self.node(node, sort, depth + 1);
        let mut children: Vec<_> = notes.iter().map(|note| inner(note, Sort::Annotation)).collect();
        let mut attribute = String::new();
        match (keyword, operands) {
            ("Import", [Node { atom: Atom::Iri(iri), .. }]) => {
                return Some(self.leaf(keyword, "", Some(&self.spelt(iri))));
            }
            ("HasKey", [class, objects, data]) => {
                children.push(inner(class, Sort::Class));
                children.extend(objects.call()?.1.iter().map(|key| inner(key, Sort::ObjectProperty)));
                children.extend(data.call()?.1.iter().map(|key| inner(key, Sort::DataProperty)));
            }
            ("DatatypeRestriction", [datatype, facets @ ..]) => {
                children.push(inner(datatype, Sort::Datatype));
                children.extend(facets.chunks(2).map(|pair| {
                    let [Node { atom: Atom::Iri(facet), .. }, value] = pair else { return None };
                    let (facet, value) =
                        (format!(" facet=\"{}\"", escape(*facet)), inner(value, Sort::Literal)?);
                    Some(self.parent("FacetRestriction", &facet, &[value], depth + 1))
                }));
            }
            _ => {
                let is_named = matches!(form.sort, Sort::Entity | Sort::Variable) || keyword == "BuiltInAtom";
                for (position, operand) in operands.iter().enumerate() {
                    match (form.operand(position)?, &operand.atom) {
                        (Sort::Number, Atom::Word(number)) => {
                            attribute = format!(" cardinality=\"{number}\"")
                        }
                        (Sort::Iri, Atom::Iri(iri)) if is_named => attribute = self.reference(iri),
                        (sort, _) => children.push(inner(operand, sort)),
                    }
                }
            }
        }
        Some(self.parent(keyword, &attribute, &children.into_iter().collect::<Option<Vec<_>>>()?, depth))
    }

    fn atom(&self, atom: &Atom<'_>, sort: Sort) -> Option<String> {
        Some(match atom {
            Atom::Iri(iri) if sort.element() == "IRI" => match self.shortened(iri) {
                (true, name) => self.leaf("AbbreviatedIRI", "", Some(&name)),
                (false, iri) => self.leaf("IRI", "", Some(&iri)),
            },
            Atom::Iri(iri) => self.leaf(sort.element(), &self.reference(iri), None),
            Atom::Word(blank) => {
                let id = node_id(blank.strip_prefix("_:")?);
                let label = escape(if self.marked_labels.contains(&*id) { format!("_:{id}") } else { id });
                self.leaf("AnonymousIndividual", &format!(" nodeID=\"{label}\""), None)
            }
            Atom::Literal(text, tag, datatype) => {
                let attribute = match (tag, datatype.as_deref()) {
                    (Some(tag), _) => format!(" xml:lang=\"{tag}\""),
                    (_, Some(Atom::Iri(iri))) => format!(" datatypeIRI=\"{}\"", escape(self.spelt(iri))),
                    _ => String::new(),
                };
                self.leaf("Literal", &attribute, Some(text))
            }
            Atom::Label(_) => return None,
        })
    }

    /// Says whether the result has a prefix. Of relative IRIs, every reader agrees only on a fragment.
    fn shortened(&self, iri: &str) -> (bool, String) {
        let rest = self.base.filter(|base| !base.contains('#')).and_then(|base| iri.strip_prefix(base));
        match (rest.filter(|rest| rest.starts_with('#')), prefixed(iri, self.prefixes)) {
            (None, Some(name)) => (true, name),
            (fragment, _) => (false, fragment.map_or_else(|| self.spelt(iri), String::from)),
        }
    }

    /// The OWL API joins a reference to the base, unless its start shows that it is to be resolved.
    pub fn spelt(&self, iri: &str) -> String {
        let spelt = self.place.spell(iri);
        // No start shows that of a path from the root. It stays whole, and is refused if that names a local path.
        if spelt.starts_with('/') {
            return iri.into();
        }
        let is_plain = spelt == iri
            || spelt.is_empty()
            || ["#", "./", "../"].iter().any(|start| spelt.starts_with(start));
        [if is_plain { "" } else { "./" }, &spelt].concat()
    }

    fn reference(&self, iri: &str) -> String {
        let (is_prefixed, name) = self.shortened(iri);
        format!(" {}IRI=\"{}\"", if is_prefixed { "abbreviated" } else { "" }, escape(name))
    }

    fn leaf(&self, name: &str, attribute: &str, text: Option<&str>) -> String {
        let space = self.space;
        let Some(text) = text else { return format!("<{space}{name}{attribute}/>") };
        // An XML reader would turn a raw carriage return into a line feed.
        let text = partial_escape(text).replace('\r', "&#13;").replace('\n', self.newline);
        format!("<{space}{name}{attribute}>{text}</{space}{name}>")
    }

    fn parent(&self, name: &str, attribute: &str, children: &[String], depth: usize) -> String {
        if children.is_empty() {
            return self.leaf(name, attribute, None);
        }
        let line = |depth| self.indent.map(|indent| [self.newline, &indent.repeat(depth)].concat());
        let (space, [inner, outer]) =
            (self.space, [depth + 1, depth].map(|depth| line(depth).unwrap_or_default()));
        format!("<{space}{name}{attribute}>{inner}{}{outer}</{space}{name}>", children.join(&inner))
    }
}
