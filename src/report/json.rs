//! What the JSON reports share.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

use super::escape;
use crate::document::functional;
use crate::model::{AssertionId, Ontology};

/// Writes one value on one line.
pub(super) fn write(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, Escaping))?;
    writeln!(out)
}

struct Escaping;

impl Formatter for Escaping {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        out.write_all(escape::controls(fragment).as_bytes())
    }
}

/// An array whose items are made while it is written, so that a long one is never held.
pub(super) struct Lazy<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Lazy<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

pub(super) fn told(ontology: &Ontology, ids: &[AssertionId]) -> Vec<String> {
    ids.iter().map(|&id| functional::assertion(&ontology.symbols, ontology.told[id as usize])).collect()
}

pub(super) fn axioms(ontology: &Ontology, positions: &[usize]) -> Vec<String> {
    positions.iter().map(|&at| functional::axiom(&ontology.symbols, &ontology.schema[at])).collect()
}

/// The fields that end every report.
#[derive(Serialize)]
pub(super) struct Completeness<'a> {
    complete: bool,
    gaps: &'a [String],
}

impl<'a> Completeness<'a> {
    pub fn new(gaps: &'a [String]) -> Self {
        Self { complete: gaps.is_empty(), gaps }
    }
}
