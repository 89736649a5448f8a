//! Triples as the annotated axioms of functional syntax.

use rustc_hash::FxHashSet;

use crate::document::functional::Printer;
use crate::document::imports;
use crate::document::map::{Kinds, Mapper, Meaning, Reifications, Role, details, is_structural};
use crate::document::table::{Table, Triple};
use crate::model::vocab::*;
use crate::model::{Symbols, Term};

/// Annotations on annotations are followed this far, which also ends any cycle.
const ANNOTATION_DEPTH: usize = 8;

/// What a table says, in the order of an ontology document.
#[derive(Default)]
pub(super) struct Axioms {
    /// The ontology IRI and the version IRI, as far as there are any.
    pub names: Vec<String>,
    /// Imports, then the ontology's annotations, then axioms; each with the triple that starts it.
    pub sections: [Vec<(Triple, String)>; 3],
    /// Triples that no axiom can state.
    pub left_out: Vec<Triple>,
}

impl Axioms {
    pub fn new(table: &Table, kinds: &Kinds, symbols: &mut Symbols, prefixes: &[(String, String)]) -> Self {
        let (kinds, reifications) = (&kinds.as_declared(), Reifications::new(table));
        let triples = reifications.stated(table, &symbols.terms);
        let mut mapper = Mapper::new(table, kinds, symbols);
        let meanings: Vec<_> = triples.map(|triple| (triple, mapper.meaning(triple).ok())).collect();
        let header = table
            .triples()
            .iter()
            .find(|triple| triple[1..] == [RDF_TYPE, OWL_ONTOLOGY])
            .map(|triple| triple[0]);
        let writer =
            Writer { table, kinds, reifications: &reifications, printer: Printer::new(symbols, prefixes) };
        let (mut axioms, mut structure, mut roots) = (Self::default(), Vec::new(), Vec::new());
        if let Some(name) = header.filter(|&header| symbols.terms.is_iri(header)) {
            let names = [name].into_iter().chain(table.object(name, OWL_VERSION_IRI));
            axioms.names = names.map(|name| format!("<{}>", symbols.terms.text(name))).collect();
        }
        let own: FxHashSet<String> = imports::identities(table.triples(), &symbols.terms).collect();
        let is_own = |name| own.contains(imports::key(symbols.terms.text(name)));
        let mut only_reified = FxHashSet::default();
        for (triple @ [s, p, o], meaning) in meanings {
            let print = |term| writer.printer.term(term);
            let (section, texts) = match meaning {
                Some(Meaning::Assertion(assertion)) => (2, vec![writer.printer.assertion(assertion)]),
                Some(Meaning::Axioms(all)) => {
                    (2, all.iter().map(|axiom| writer.printer.axiom(axiom)).collect())
                }
                Some(Meaning::Declaration) => (2, writer.declarations(s, o)),
                Some(Meaning::AnnotationAxiom) => (2, writer.annotation_axiom(triple).into_iter().collect()),
                Some(Meaning::Annotation) if kinds.has(s, Role::Axiom) => continue,
                Some(Meaning::Annotation) if Some(s) == header => {
                    (1, vec![format!("Annotation({} {})", print(p), print(o))])
                }
                Some(Meaning::Annotation) => {
                    (2, vec![format!("AnnotationAssertion({} {} {})", print(p), print(s), print(o))])
                }
                // What a file with several headers imports from itself is there already.
                Some(Meaning::Structure) if p == OWL_IMPORTS && Some(o) != header && is_own(o) => continue,
                Some(Meaning::Structure) if p == OWL_IMPORTS => {
                    (0, vec![format!("Import(<{}>)", symbols.terms.text(o))])
                }
                Some(Meaning::Structure) => {
                    structure.push(triple);
                    continue;
                }
                None => (2, Vec::new()),
            };
            if texts.is_empty() {
                axioms.left_out.push(triple);
            } else if !kinds.has(p, Role::Annotation) && !kinds.is_logical(p) {
                roots.extend([s, o]);
            }
            if !table.contains(triple) {
                only_reified.extend(texts.iter().cloned());
            }
            axioms.sections[section].extend(
                texts.iter().flat_map(|text| writer.annotated(triple, text)).map(|text| (triple, text)),
            );
        }
        // The OWL API reifies a copy of an axiom's blank nodes, and the two are one annotated axiom.
        axioms.sections[2].retain(|(triple, text)| !table.contains(*triple) || !only_reified.contains(text));
        let used = parts(table, roots, symbols);
        let is_stated = |node| {
            used.contains(&node)
                || Some(node) == header
                || kinds.has(node, Role::Axiom)
                || kinds.has(node, Role::Variable)
        };
        axioms.left_out.extend(structure.into_iter().filter(|triple| !is_stated(triple[0])));
        axioms
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.sections.iter().flatten().map(|(_, text)| text.as_str())
    }
}

/// The nodes that axioms starting at these are built from.
fn parts(table: &Table, mut pending: Vec<Term>, symbols: &Symbols) -> FxHashSet<Term> {
    let mut seen = FxHashSet::default();
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            let fields =
                table.outgoing(node).filter(|&[_, p, o]| is_structural(p) && symbols.terms.is_blank(o));
            pending.extend(fields.map(|[.., object]| object));
        }
    }
    seen
}

struct Writer<'a> {
    table: &'a Table,
    kinds: &'a Kinds,
    reifications: &'a Reifications,
    printer: Printer<'a>,
}

impl Writer<'_> {
    fn declarations(&self, name: Term, class: Term) -> Vec<String> {
        let declares = |role| match class {
            RDF_PROPERTY => {
                matches!(role, Role::Object | Role::Data | Role::Annotation) && self.kinds.has(name, role)
            }
            _ => Role::of_type(class) == Some(role),
        };
        let kinds = Role::ENTITIES.into_iter().filter(|&(role, ..)| declares(role));
        kinds.map(|(_, keyword, _)| format!("Declaration({keyword}({}))", self.printer.term(name))).collect()
    }

    fn annotation_axiom(&self, [s, p, o]: Triple) -> Option<String> {
        let keyword = match p {
            RDFS_SUB_PROPERTY_OF if !self.kinds.is_logical(s) && !self.kinds.is_logical(o) => {
                "SubAnnotationPropertyOf"
            }
            RDFS_DOMAIN => "AnnotationPropertyDomain",
            RDFS_RANGE => "AnnotationPropertyRange",
            _ => return None,
        };
        let (property, other) = (self.printer.term(s), self.printer.term(o));
        (!other.starts_with(['_', '"'])).then(|| format!("{keyword}({property} {other})"))
    }

    /// The text once for each node that annotates its triple, or else as it is.
    fn annotated(&self, triple: Triple, text: &str) -> Vec<String> {
        self.annotated_within(triple, text, ANNOTATION_DEPTH)
    }

    fn annotated_within(&self, triple: Triple, text: &str, depth: usize) -> Vec<String> {
        let own = [triple[0]];
        let nodes = match triple {
            [node, RDF_TYPE, _] if self.kinds.has(node, Role::Axiom) => &own,
            _ => self.reifications.of(triple),
        };
        if nodes.is_empty() || depth == 0 {
            return vec![text.into()];
        }
        let with_annotations = |&node: &Term| {
            let annotations = details(self.table, node).flat_map(|(p, value)| {
                let text = format!("Annotation({} {})", self.printer.term(p), self.printer.term(value));
                self.annotated_within([node, p, value], &text, depth - 1)
            });
            let mut annotations: Vec<String> = annotations.map(|annotation| annotation + " ").collect();
            annotations.sort_unstable();
            text.replacen('(', &format!("({}", annotations.concat()), 1)
        };
        nodes.iter().map(with_annotations).collect()
    }
}
