//! Keeps a spreadsheet from running text as a formula.

const FORMULA_SIGNS: [char; 4] = ['=', '+', '-', '@'];

/// Whether a cell could begin after this text. A spreadsheet that expects another separator than
/// the comma ignores our quotes, and splits there.
fn may_begin_cell(before: &str) -> bool {
    let before = before.trim_end_matches([' ', '"']);
    before.is_empty() || before.ends_with([';', '\t', '\n', '\r'])
}

/// Puts an apostrophe before each sign that could begin a formula.
pub(crate) fn escape_formulas(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if FORMULA_SIGNS.contains(&c) && may_begin_cell(&escaped) {
            escaped.push('\'');
        }
        escaped.push(c);
    }
    escaped
}

/// Undoes `escape_formulas`. Some spreadsheets save the apostrophe and some drop it.
pub(super) fn unescape(text: &str) -> String {
    let is_escape = |at: usize| text[at + 1..].starts_with(FORMULA_SIGNS) && may_begin_cell(&text[..at]);
    text.char_indices().filter(|&(at, c)| c != '\'' || !is_escape(at)).map(|(_, c)| c).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_escaped_and_read_back() {
        let cases = [
            ("=1+1", "'=1+1"),
            (" @SUM(A1)", " '@SUM(A1)"),
            ("\t-2", "\t'-2"),
            ("a;+b; \"=c", "a;'+b; \"'=c"),
            ("v-power + 'é'", "v-power + 'é'"),
        ];
        for (text, escaped) in cases {
            assert_eq!(escape_formulas(text), escaped);
            assert_eq!(unescape(escaped), text);
        }
    }
}
