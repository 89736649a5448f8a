//! The syntaxes, and telling them apart.

use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Syntax {
    NTriples,
    NQuads,
    Turtle,
    TriG,
    RdfXml,
    JsonLd,
    Functional,
    OwlXml,
    Manchester,
    /// It is read as schema, and never written.
    Obo,
}

const OBO_STARTS: [&str; 3] = ["format-version:", "[Term]", "[Typedef]"];

/// A file's extension in lower case, looking past `.gz`, and whether it has `.gz`.
pub(super) fn extension(path: &Path) -> (String, bool) {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let inner = name.strip_suffix(".gz").unwrap_or(&name);
    (inner.rsplit_once('.').map_or("", |(_, extension)| extension).into(), inner.len() < name.len())
}

impl Syntax {
    /// The usual syntax of files with this extension.
    pub fn of_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "nt" | "ntriples" => Self::NTriples,
            "nq" | "nquads" => Self::NQuads,
            "ttl" | "turtle" | "n3" => Self::Turtle,
            "trig" => Self::TriG,
            "rdf" | "rdfs" | "owl" | "xml" => Self::RdfXml,
            "jsonld" | "json" => Self::JsonLd,
            "ofn" | "fss" => Self::Functional,
            "owx" => Self::OwlXml,
            "omn" => Self::Manchester,
            "obo" => Self::Obo,
            _ => return None,
        })
    }

    /// Judges by the content, since extensions mislead. Turtle stands for its whole family.
    pub fn of_text(text: &str) -> Self {
        let rest = past_comments(text);
        let (word, after) =
            rest.split_at(rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len()));
        let second = rest.get(1..).unwrap_or_default().trim_start();
        let frames =
            ["Prefix", "Ontology", "Class", "Individual", "ObjectProperty", "DataProperty", "Datatype"];
        match rest.bytes().next() {
            Some(b'<') if is_markup(rest) => match root_tag(rest).0.rsplit(':').next() {
                Some("Ontology") if !root_tag(rest).1.contains(":about=") => Self::OwlXml,
                _ => Self::RdfXml,
            },
            Some(b'{') if second.starts_with('"') || second.trim_end() == "}" => Self::JsonLd,
            Some(b'[') if second.starts_with('{') || second.trim_end() == "]" => Self::JsonLd,
            _ if frames[..2].contains(&word) && after.trim_start().starts_with('(') => Self::Functional,
            _ if frames.contains(&word) && after.starts_with(':') => Self::Manchester,
            _ if OBO_STARTS.iter().any(|start| rest.starts_with(start)) => Self::Obo,
            _ => Self::Turtle,
        }
    }

    /// Whether the text has only white space and comments, and so shows no syntax.
    pub fn is_blank(text: &str) -> bool {
        past_comments(text).is_empty()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::NTriples => "N-Triples",
            Self::NQuads => "N-Quads",
            Self::Turtle => "Turtle",
            Self::TriG => "TriG",
            Self::RdfXml => "RDF/XML",
            Self::JsonLd => "JSON-LD",
            Self::Functional => "functional syntax",
            Self::OwlXml => "OWL/XML",
            Self::Manchester => "Manchester syntax",
            Self::Obo => "OBO",
        }
    }

    /// Whether it writes down axioms instead of triples.
    pub fn is_owl(self) -> bool {
        matches!(self, Self::Functional | Self::OwlXml | Self::Manchester | Self::Obo)
    }

    /// Whether it has triple terms and base directions.
    pub fn has_rdf_12(self) -> bool {
        !self.is_owl() && self != Self::JsonLd
    }

    pub fn has_graphs(self) -> bool {
        matches!(self, Self::NQuads | Self::TriG | Self::JsonLd)
    }
}

pub(super) fn past_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with('#') {
        rest = rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start();
    }
    rest
}

/// Tells an XML tag from an IRI in angle brackets. A root element declares a namespace.
fn is_markup(text: &str) -> bool {
    let tag = text.split('>').next().unwrap_or(text);
    ["<?", "<!", "<rdf:RDF"].iter().any(|start| tag.starts_with(start))
        || tag.split_whitespace().skip(1).any(|word| word.starts_with("xmlns"))
}

/// The name of the root element, and its whole start tag.
pub(super) fn root_tag(mut text: &str) -> (&str, &str) {
    while let Some((_, tag)) = text.split_once('<') {
        if tag.starts_with("!--") {
            text = tag.split_once("-->").map_or("", |(_, rest)| rest);
        } else if tag.starts_with(['?', '!']) {
            text = tag;
        } else {
            let tag = tag.split('>').next().unwrap_or(tag);
            return (tag.split(|c: char| c.is_whitespace() || c == '/').next().unwrap_or(tag), tag);
        }
    }
    ("", "")
}
