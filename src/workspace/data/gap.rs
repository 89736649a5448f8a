//! The kinds of gap, and which gaps a user accepts.

/// The gaps in spite of which a plan may be applied.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AcceptGaps {
    /// A plan with a gap is not applied.
    #[default]
    None,
    /// Those that name one of these IRIs or texts, whole: `urn:pumps` does not accept `urn:pumps2`.
    Naming(Vec<String>),
    /// Every gap.
    All,
}

impl AcceptGaps {
    pub(crate) fn accepts(&self, gap: &str) -> bool {
        match self {
            Self::None => false,
            Self::Naming(texts) => texts.iter().any(|text| names(gap, text.trim())),
            Self::All => true,
        }
    }
}

/// Whether the text stands in the gap, and is not just the start or the middle of a longer name.
fn names(gap: &str, text: &str) -> bool {
    let is_whole = |(at, _): (usize, &str)| {
        let rest = gap[at + text.len()..].split(' ').next().unwrap_or_default();
        !gap[..at].ends_with(char::is_alphanumeric)
            && (matches!(rest, "" | ":") || rest.starts_with(['>', '`', ',', ';', '(', ')']))
    };
    !text.is_empty() && gap.match_indices(text).any(is_whole)
}

/// What a gap is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum GapKind {
    MissingImport,
    /// Triples that look like an axiom, and make none.
    Malformed,
    /// The reasoner leaves an axiom or a rule out.
    Unused,
    PartlyUsed,
    /// It may not be a value that the schema allows.
    Literal,
    Metaproperty,
    Shape,
    /// Files or triples that may have been misread, and limits.
    Other,
}

impl GapKind {
    /// A gap is kept as its sentence, so its kind is told by the words that all of that kind share.
    pub fn of(gap: &str) -> Self {
        const PHRASES: [(&str, GapKind); 8] = [
            ("> is in no local file", GapKind::MissingImport),
            (": cannot use ", GapKind::Malformed),
            (": a metaproperty of ", GapKind::Metaproperty),
            (": its literal is no value", GapKind::Literal),
            (", so its literal may ", GapKind::Literal),
            ("` is not used: ", GapKind::Unused),
            ("` is used only in part: ", GapKind::PartlyUsed),
            (" is not evaluated, in the shape", GapKind::Shape),
        ];
        PHRASES.iter().find(|(phrase, _)| gap.contains(phrase)).map_or(Self::Other, |&(_, kind)| kind)
    }
}
