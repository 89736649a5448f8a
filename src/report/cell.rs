//! Keeps a spreadsheet from running text as a formula.

const FORMULA_SIGNS: [char; 4] = ['=', '+', '-', '@'];

/// Whether a cell could begin after this text. A spreadsheet that expects another separator than
/// the comma ignores our quotes, and splits there.
fn may_begin_cell(before: &str) -> bool {
    let before = before.trim_end_matches([' ', '"']);
    before.is_empty() || before.ends_with([';', '\t', '\n', '\r'])
}

/// Puts an apostrophe before each sign that could begin a formula.
pub(super) fn escape_formulas(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if FORMULA_SIGNS.contains(&c) && may_begin_cell(&escaped) {
            escaped.push('\'');
        }
        escaped.push(c);
    }
    escaped
}
