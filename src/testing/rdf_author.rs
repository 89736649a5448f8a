//! Random files in the RDF syntaxes that use every shorthand, and random changes to them.

use fastrand::Rng;

use crate::document::{Change, Document, Quad, Triple};
use crate::model::vocab::{RDF_FIRST, RDF_NIL, RDF_REST, RDF_TYPE, XSD_STRING};
use crate::model::{Term, TermRef, Terms};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const NAMESPACES: &str =
    "xmlns='http://e.org/#' xmlns:e='http://e.org/#' xmlns:rdfs='http://www.w3.org/2000/01/rdf-schema#'";

pub(crate) struct RdfAuthor {
    random: Rng,
    pub rdf_12: bool,
    /// Whether spaces that the grammar does not need are left out.
    crowded: bool,
    graphs: bool,
    ids: usize,
}

impl RdfAuthor {
    /// Even seeds give RDF 1.2.
    pub fn new(seed: u64) -> Self {
        Self {
            random: Rng::with_seed(seed),
            rdf_12: seed.is_multiple_of(2),
            crowded: seed.is_multiple_of(3),
            graphs: false,
            ids: 0,
        }
    }

    /// A file with the comment ` kept`.
    pub fn file(&mut self, extension: &str) -> String {
        self.graphs = matches!(extension, "trig" | "nq");
        match extension {
            "rdf" => self.rdf_xml(),
            "nt" | "nq" => self.lines(self.graphs),
            _ => self.turtle(self.graphs),
        }
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.random.usize(..choices.len())].into()
    }

    fn some(&mut self, least: usize, gaps: &[&str], mut part: impl FnMut(&mut Self) -> String) -> String {
        let mut text = String::new();
        for position in 0..self.random.usize(least..=3) {
            text += &if position > 0 { self.pick(gaps) } else { String::new() };
            text += &part(self);
        }
        text
    }

    /// Two tokens, with a space between them if they need one.
    fn beside(&self, first: String, second: String) -> String {
        let needless = first.ends_with([']', ')', '>']) || second.starts_with(['[', '(', '<']);
        first + if self.crowded && needless { "" } else { " " } + &second
    }

    fn name(&mut self) -> String {
        self.pick(&[":a", ":b", "e:c", "<http://e.org/#d>", "_:x", "_:y", r":e\,f", "<g>"])
    }

    fn value(&mut self) -> String {
        self.pick(&[
            "1",
            "-.5",
            "1.e3",
            "true",
            "'x'",
            "\"x\"@en-GB",
            "\"\"\"a\n\"b\\t\"\"\"",
            "'ä'^^e:d",
            "()",
        ])
    }

    fn quoted(&mut self, depth: usize, reifies: bool) -> String {
        let end = |this: &mut Self, is_object| match this.random.u8(..8) {
            0 => "[]".into(),
            1 if depth > 0 && reifies => this.quoted(depth - 1, true),
            2 if depth > 0 && is_object => this.quoted(depth - 1, false),
            3 if is_object => "'x'@ar--rtl".into(),
            _ => this.name(),
        };
        let triple = format!("{} :p {}", end(self, false), end(self, true));
        match reifies {
            true => format!("<< {triple}{}>>", self.pick(&[" ", " ", " ~ ", " ~ :r ", "~_:x", " ~ []"])),
            false => format!("<<( {triple} )>>"),
        }
    }

    fn item(&mut self, depth: usize, is_object: bool) -> String {
        match self.random.u8(..12) {
            0 => "[]".into(),
            1 | 2 if depth > 0 => {
                format!("[ {}{}]", self.groups(depth - 1), self.pick(&[" ", ";", " # end\n"]))
            }
            3 | 4 if depth > 0 => {
                format!("({})", self.some(1, &[" ", " # member\n"], |this| this.item(depth - 1, true)))
            }
            5 if self.rdf_12 => self.quoted(1, true),
            6 if self.rdf_12 && is_object => self.quoted(1, false),
            7 | 8 if is_object => self.value(),
            _ => self.name(),
        }
    }

    fn groups(&mut self, depth: usize) -> String {
        let object = |this: &mut Self| {
            let mut text = this.item(depth, true);
            while this.rdf_12 && this.random.u8(..5) == 0 {
                text += &this.pick(&[" ", " ", " ~ ", " ~ :r ", " ~ _:y "]);
                if depth > 0 && this.random.bool() {
                    text += &format!("{{| {} |}}", this.groups(0));
                }
            }
            text
        };
        self.some(1, &[" ; ", ";", ";;\n  ", " ; # why\n"], |this| {
            let (verb, objects) =
                (this.pick(&[":p", "e:q", "<urn:r>"]), this.some(1, &[", ", ",", " , # or\n"], object));
            this.beside(verb, objects)
        })
    }

    fn statement(&mut self) -> String {
        let subject = self.item(1, false);
        if (subject.starts_with("[ ") || subject.starts_with("<<")) && self.random.bool() {
            return subject;
        }
        let depth = self.random.usize(..3);
        let groups = self.groups(depth);
        self.beside(subject, groups)
    }

    fn turtle(&mut self, graphs: bool) -> String {
        let statements = |this: &mut Self| this.some(1, &[" .\n", ". ", " . # between\n\n"], Self::statement);
        let body = self.some(1, &["\n"], |this| match graphs && this.random.bool() {
            true => {
                let name = this.pick(&[":g ", "GRAPH :h", "", "[] ", "graph _:x "]);
                format!("{name}{{ {}{}}}", statements(this), this.pick(&[" ", " .\n"]))
            }
            false => statements(this) + " .",
        });
        format!("# kept\nBASE <http://e.org/> PREFIX e: <#> @prefix : <#> . @prefix rdf: <{RDF}> .\n{body}")
    }

    fn scope(&mut self) -> String {
        let newer = if self.rdf_12 { " xmlns:its='http://www.w3.org/2005/11/its' its:dir='rtl'" } else { "" };
        let choices =
            [" xml:lang='de'", " xml:lang=''", " xml:base='http://e.org/x/'", " xmlns:e='urn:e&amp;'", newer];
        if self.random.u8(..4) == 0 { self.pick(&choices) } else { String::new() }
    }

    fn id(&mut self) -> String {
        self.ids += 1;
        format!(" rdf:ID='i{}'", self.ids)
    }

    fn node(&mut self, depth: usize) -> String {
        let (tag, scope) = (self.pick(&["rdf:Description", "A", "e:B", "rdf:Seq"]), self.scope());
        let name = match self.random.u8(..8) {
            0 => self.id(),
            _ => self.pick(&["", "", " rdf:about='#a'", " rdf:about=\"b\"", " rdf:nodeID='x'"]),
        };
        let attributes = self.pick(&["", "", " e:n='1'", "\n e:n = '1' rdfs:label='1' rdf:type='#C'"]);
        match depth {
            0 => format!("<{tag}{scope}{name}{attributes}/>"),
            _ => format!("<{tag}{name}{scope}{attributes}>{}</{tag}>", self.properties(depth - 1)),
        }
    }

    fn properties(&mut self, depth: usize) -> String {
        self.some(0, &["", "\n  ", "<!-- why -->\n"], |this| {
            let tag = this.pick(&["p", "e:q", "rdf:li", "rdf:li", "rdf:_2"]);
            let reifier = match this.random.u8(..10) {
                0 => this.id(),
                1 if this.rdf_12 => this.pick(&[" rdf:annotation='#r'", " rdf:annotationNodeID='x'"]),
                _ => String::new(),
            };
            let start = format!("<{tag}{reifier}{}", this.scope());
            let (attributes, content) = match this.random.u8(..9) {
                0 | 1 => ("", this.node(depth)),
                2 => (
                    " rdf:parseType='Resource'",
                    if depth > 0 { this.properties(depth - 1) } else { String::new() },
                ),
                3 => (
                    " rdf:parseType='Collection'",
                    this.some(0, &["", "\n"], |this| this.node(depth.saturating_sub(1))),
                ),
                4 if this.rdf_12 => (
                    " rdf:parseType='Triple'",
                    this.pick(&[
                        "<A/>",
                        "<A rdf:about='#a'/>",
                        "<rdf:Description><p><rdf:Description/></p></rdf:Description>",
                    ]),
                ),
                5 => (" rdf:datatype='#d'", this.pick(&["1", "&lt;ä&#13;"])),
                6 => ("", this.pick(&["", "x", "<![CDATA[a<\nb]]>"])),
                _ => {
                    let forms = [
                        " rdf:resource='#a'",
                        " rdf:nodeID='x'",
                        " e:n='1'",
                        " rdf:resource='b' e:n='2' rdfs:label='3'",
                    ];
                    return format!("{start}{}/>", this.pick(&forms));
                }
            };
            format!("{start}{attributes}>{content}</{tag}>")
        })
    }

    fn rdf_xml(&mut self) -> String {
        let version = if self.rdf_12 { " rdf:version='1.2'" } else { "" };
        let language = self.pick(&["", "", " xml:lang='en'"]);
        let start =
            format!("<rdf:RDF {NAMESPACES} xmlns:rdf='{RDF}' xml:base='http://e.org/'{version}{language}>\n");
        match self.random.u8(..6) {
            0 => format!("<!-- kept -->\n{}{}</A>\n", start.replace("<rdf:RDF", "<A"), self.properties(2)),
            _ => format!("<!-- kept -->\n{start}{}</rdf:RDF>\n", self.some(1, &["\n"], |this| this.node(2))),
        }
    }

    fn lines(&mut self, graphs: bool) -> String {
        let line = |this: &mut Self| {
            let nodes = [
                "<urn:a>",
                "_:x",
                "_:y:1",
                "<< <urn:a> <urn:p> _:x >>",
                "<< << _:x <urn:p> \"1\" >> <urn:p> <urn:a> >>",
            ];
            let nodes = &nodes[..if this.rdf_12 { 5 } else { 2 }];
            let value = if this.rdf_12 { "<<( _:x <urn:p> \"x\"@ar--rtl )>>" } else { "\"\\u00e4\"@en-GB" };
            let object = if this.random.bool() { this.pick(nodes) } else { value.into() };
            let graph = if graphs { this.pick(&["", "<urn:g> "]) } else { String::new() };
            format!("{} <urn:{}> {object} {graph}.\n", this.pick(nodes), this.pick(&["p", "q"]))
        };
        format!("# kept\n{}{}", self.some(1, &[""], line), self.some(1, &[""], line))
    }

    /// New blank nodes and lists around a leaf.
    fn structure(&mut self, leaf: Term, depth: usize, terms: &mut Terms, triples: &mut Vec<Triple>) -> Term {
        if depth == 0 {
            return leaf;
        }
        let node = crate::document::fresh_blank(terms, "n");
        let [one, other] = [(); 2].map(|()| {
            let depth = self.random.usize(..depth);
            self.structure(leaf, depth, terms, triples)
        });
        let (cell, property) = (crate::document::fresh_blank(terms, "n"), terms.iri("urn:other#p"));
        triples.extend(match self.random.u8(..3) {
            0 => vec![
                [node, RDF_FIRST, one],
                [node, RDF_REST, cell],
                [cell, RDF_FIRST, other],
                [cell, RDF_REST, RDF_NIL],
            ],
            1 => vec![[node, property, one], [node, terms.iri("http://e.org/#new"), other]],
            _ => vec![[node, RDF_TYPE, terms.iri("http://e.org/#New")], [node, property, one]],
        });
        node
    }

    /// Removes and adds single quads, and edits lists and containers as a plan does.
    pub fn change(&mut self, document: &Document, terms: &mut Terms) -> Change {
        let (table, mut change) = (document.table(), Change::default());
        let quads: Vec<Quad> = table.quads().collect();
        let share = [0.0, 0.05, 0.3, 0.9][self.random.usize(..4)];
        quads.iter().filter(|_| self.random.f32() < share).for_each(|&quad| change.delete(table, quad));
        let (predicate, graph) = (terms.iri("http://e.org/#new"), terms.iri("urn:g"));
        let tag = if self.rdf_12 { "he--rtl" } else { "fr" };
        let values = [TermRef::Typed("€\n", XSD_STRING), TermRef::Tagged("ש", tag), TermRef::Blank("new")]
            .map(|term| terms.intern(term));
        for _ in 0..self.random.usize(..6) {
            let [one, other] = [(); 2].map(|()| quads[self.random.usize(..quads.len())]);
            let object = if self.random.bool() { other.triple[2] } else { values[self.random.usize(..3)] };
            let mut nested = Vec::new();
            let object =
                if self.random.u8(..4) == 0 { self.structure(object, 3, terms, &mut nested) } else { object };
            nested.into_iter().for_each(|triple| change.insert(table, Quad { triple, ..one }));
            let mut replace = |old: Triple, new: Option<Triple>| {
                change.delete(table, Quad { triple: old, ..one });
                new.into_iter().for_each(|triple| change.insert(table, Quad { triple, ..one }));
            };
            match (one.triple, self.random.u8(..7)) {
                (old @ [cell, RDF_FIRST, _], 0..3) => {
                    let next = table.object(cell, RDF_REST).unwrap_or(RDF_NIL);
                    table.incoming(cell).for_each(|link| replace(link, Some([link[0], link[1], next])));
                    [old, [cell, RDF_REST, next]].into_iter().for_each(|old| replace(old, None));
                }
                ([container, first, _], 0..3) if terms.text(first) == format!("{RDF}_1") => {
                    let places = [1, 2, 3, 4].map(|place| terms.iri(&format!("{RDF}_{place}")));
                    for pair in places.windows(2) {
                        let next =
                            table.object(container, pair[1]).map(|member| [container, pair[0], member]);
                        table
                            .object(container, pair[0])
                            .into_iter()
                            .for_each(|old| replace([container, pair[0], old], next));
                    }
                }
                (old @ [subject, predicate, _], 0 | 3) => replace(old, Some([subject, predicate, object])),
                (old @ [subject, _, value], 5) => replace(old, Some([subject, predicate, value])),
                ([subject, known, _], 6) => {
                    change.insert(table, Quad { triple: [subject, known, object], ..one })
                }
                (_, 1) if self.rdf_12 => {
                    let triple = [other.triple[0], predicate, terms.intern(TermRef::Triple(one.triple))];
                    change.insert(table, Quad { triple, ..other });
                }
                ([subject, ..], _) => {
                    let graph =
                        [one.graph, other.graph, self.graphs.then_some(graph)][self.random.usize(..3)];
                    change.insert(table, Quad { triple: [subject, predicate, object], graph });
                }
            }
        }
        change
    }
}
