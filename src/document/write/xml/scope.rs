//! What holds at a place in an RDF/XML text: its namespaces, base, language and direction.

use indexmap::IndexMap;

use crate::document::RDF;
use crate::document::read::rdf_xml::declared_prefix;
use crate::document::read::rdf_xml::tree::Element;
use crate::document::write::descriptions::XmlWriter;

/// The attributes that hold within these nested elements, outermost first.
pub(super) fn in_force<'e>(elements: impl Iterator<Item = &'e Element<'e>>) -> IndexMap<&'e str, &'e str> {
    elements.flat_map(|element| &element.inherited).map(|known| (known.name, &*known.value)).collect()
}

/// A prefix for RDF's namespace, and its declaration if none is in force.
pub(super) fn rdf_prefix(known: &IndexMap<&str, &str>) -> (String, String) {
    if let Some(prefix) =
        known.iter().find_map(|(name, &iri)| name.strip_prefix("xmlns:").filter(|_| iri == RDF))
    {
        return (prefix.into(), String::new());
    }
    let mut prefix = String::from("rdf");
    while known.contains_key(&*format!("xmlns:{prefix}")) {
        prefix.push('_');
    }
    let declaration = format!(" xmlns:{prefix}=\"{RDF}\"");
    (prefix, declaration)
}

pub(super) struct Scope {
    prefixes: Vec<(String, String)>,
    pub rdf: String,
    /// Declares the prefix of RDF's namespace, if that is not in force.
    pub declaration: String,
    base: Option<String>,
    language: String,
    has_direction: bool,
}

impl Scope {
    pub fn of(known: &IndexMap<&str, &str>) -> Self {
        let declared =
            known.iter().filter_map(|(name, &iri)| Some((declared_prefix(name)?.into(), iri.into())));
        let (mut prefixes, (rdf, declaration)) = (Vec::from_iter(declared), rdf_prefix(known));
        prefixes.extend((!declaration.is_empty()).then(|| (rdf.clone(), RDF.into())));
        Self {
            prefixes,
            rdf,
            declaration,
            base: known.get("xml:base").map(|&base| base.into()),
            language: known.get("xml:lang").copied().unwrap_or_default().into(),
            has_direction: known.iter().any(|(name, value)| name.ends_with(":dir") && !value.is_empty()),
        }
    }

    /// A writer for this place, in the manner of one for the whole file.
    pub fn writer<'a>(&'a self, manner: &XmlWriter<'a>) -> XmlWriter<'a> {
        XmlWriter {
            prefixes: &self.prefixes,
            rdf: &self.rdf,
            declaration: &self.declaration,
            place: manner.place.with_base(self.base.as_deref().unwrap_or(manner.place.base)),
            language: &self.language,
            has_direction: self.has_direction,
            ..*manner
        }
    }
}
