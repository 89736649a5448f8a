//! What a written file would lack. That is refused, unless the user has allowed it.

use std::sync::{Mutex, PoisonError};

use regex::Regex;

use super::Job;
use crate::document::fault::{Fault, FileResult, printable};
use crate::document::syntax::Syntax;
use crate::error::Error;

/// Those of one file.
pub(super) struct Losses {
    pub are_allowed: bool,
    notices: Mutex<Vec<String>>,
}

impl Losses {
    pub fn new(are_allowed: bool) -> Self {
        Self { are_allowed, notices: Mutex::default() }
    }

    /// The notices since the last call.
    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.notices.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Job<'_> {
    /// `outcome` says what has become of that which is lost.
    pub(super) fn lose(self, loss: &str, outcome: &str) -> FileResult<()> {
        if !self.losses.are_allowed {
            let message = format!("{}: not written, because {loss}", self.name);
            return Err(Error::Lossy(printable(&message).into()).into());
        }
        self.losses.notices.lock().unwrap_or_else(PoisonError::into_inner).push(format!("{loss}; {outcome}"));
        Ok(())
    }

    pub(super) fn lose_graphs(self) -> FileResult<()> {
        self.lose(&format!("{} has no named graphs", self.syntax.name()), "they were merged")
    }

    /// For a file that is written afresh from its triples.
    pub(super) fn lose_ignored(self) -> FileResult<()> {
        let Some(warning) = &self.document.main.ignored else { return Ok(()) };
        let loss = format!("what was ignored in {} would be lost ({warning})", self.source().name);
        self.lose(&loss, "it was left out")
    }

    /// For a file that cannot be edited, because of `cause`. A copy may lack its comments, which the source keeps.
    pub(super) fn check_afresh(self, cause: &str, is_in_place: bool) -> FileResult<()> {
        let lost = match &self.document.main.ignored {
            _ if self.losses.are_allowed => return Ok(()),
            Some(warning) => format!("what was ignored ({warning})"),
            None if is_in_place && has_comments(&self.source().text(self.control())?.text, self.syntax)? => {
                "its comments".into()
            }
            None => return Ok(()),
        };
        self.lose(&format!("it would have to be written afresh, without {lost}: {cause}"), "")
    }
}

fn has_comments(text: &str, syntax: Syntax) -> FileResult<bool> {
    const QUOTED: &str = r#"<[^<>\s]*>|"(?:\\.|[^"\\])*""#;
    // What can hide the start of a comment, and that start.
    let (hiding, start) = match syntax {
        _ if Syntax::is_blank(text) => return Ok(text.contains('#')),
        Syntax::JsonLd => return Ok(false),
        Syntax::RdfXml | Syntax::OwlXml => (r"<!\[CDATA\[.*?\]\]>|<\?xml\s".into(), r"<!--|<\?"),
        Syntax::Functional => (QUOTED.into(), "#"),
        Syntax::Manchester => (QUOTED.into(), r"[#*]"),
        _ => (
            format!(
                r#""""(?:\\.|[^\\])*?"{{3,5}}|'''(?:\\.|[^\\])*?'{{3,5}}|{QUOTED}|'(?:\\.|[^'\\])*'|\\."#
            ),
            "#",
        ),
    };
    let tokens = Regex::new(&format!("(?s){hiding}|{start}")).map_err(Fault::new)?;
    Ok(tokens.find_iter(text).any(|token| ["#", "*", "<!--", "<?"].contains(&token.as_str())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_is_told_from_its_sign_in_a_name_or_a_text() {
        let turtle = r##"<urn:a#b> :p\#q "#", '#"', """ "#" '""", '''#\'''' ."##;
        for (syntax, plain, comment) in [
            (Syntax::Turtle, turtle, "# it's"),
            (Syntax::Functional, "Ontology(<urn:a#b> :it's \"#\n\\\"\")", "# it's"),
            (Syntax::Manchester, "Class: <urn:a#b> xsd:int[< 5] \"*\"", "* >"),
            (Syntax::RdfXml, "<?xml version='1.0'?><a b='#'><![CDATA[<!-- -->]]></a>", "<!-- c -->"),
        ] {
            assert!(!has_comments(plain, syntax).unwrap(), "{plain}");
            assert!(has_comments(&format!("{plain} {comment}\n{plain}"), syntax).unwrap(), "{plain}");
        }
    }
}
