use proptest::prelude::*;

use super::*;

/// Each row spells one value, and no two rows spell the same.
const SPELLINGS: &[&[&str]] = &[
    &["1^integer", "01^int", "+1.0^decimal", "1.^decimal", "3/3^rational", " 1\n^unsignedByte"],
    &["0^integer", "-0^nonNegativeInteger", "-.0^decimal", "0/7^rational"],
    &["-0.05^decimal", "-1/20^rational", "-0.050000000000000000000000^decimal"],
    &["1/3^rational", "100000000000000000000/300000000000000000000^rational"],
    &["18446744073709551615^unsignedLong", "18446744073709551615.0^decimal"],
    &["0.0000000000001^decimal", "1/10000000000000^rational"],
    &["1^float", "1.0E0^float", "1.00000001^float"],
    &["1^double", "10e-1^double"],
    &["0^float"],
    &["-0^float", "-1e-60^float"],
    &["NaN^float"],
    &["NaN^double"],
    &["INF^float", "+INF^float", "1e60^float"],
    &["-INF^double"],
    &["true^boolean", "1^boolean"],
    &["a", "a^token", "a^NCName", "a^language", "a@^PlainLiteral"],
    &["a@en", "a@EN", "a@en^PlainLiteral"],
    &["a^anyURI"],
    &["0aFF^hexBinary", "0Aff^hexBinary"],
    &["Cv8=^base64Binary", "C v8 =^base64Binary"],
    &["<a c='&#49;'  b=\"2\"/>&lt;^XMLLiteral", "<a b='2' c='1'></a><![CDATA[<]]>^XMLLiteral"],
    &["2000-03-01T00:00:00Z^dateTime", "2000-02-29T24:00:00.0+00:00^dateTimeStamp"],
    &["2000-03-01T01:00:00+01:00^dateTime"],
    &["2000-03-01T00:00:00^dateTime"],
    &["-0001-12-31T23:59:01.25-14:00^dateTime"],
    &["2000-03-01^date"],
    &["00:00:00^time", "24:00:00^time"],
    &["12345^gYear"],
    &["2000-03Z^gYearMonth"],
    &["--02-29^gMonthDay"],
    &["---31^gDay"],
    &["--12^gMonth"],
    &["P1DT1H^duration", "PT1500M^dayTimeDuration"],
    &["-P1Y^duration", "-P12M^yearMonthDuration"],
    &["P1MT0.5S^duration"],
    &["P0Y^yearMonthDuration", "-PT0S^dayTimeDuration"],
    &["1^mystery"],
    &["01^mystery"],
];

#[test]
fn values_are_identical_exactly_when_owl_says_so() {
    let all: Vec<_> =
        SPELLINGS.iter().enumerate().flat_map(|(row, s)| s.iter().map(move |s| (row, s, value(s)))).collect();
    for (row, a, left) in &all {
        assert!(!left.ill_typed(), "{a}");
        for (other, b, right) in &all {
            assert_eq!(left == right, row == other, "{a} and {b}");
        }
    }
}

#[test]
fn a_value_is_in_the_datatype_of_each_spelling() {
    for spelling in SPELLINGS.iter().copied().flatten().filter(|s| !s.ends_with("mystery")) {
        let datatype = spelling.rsplit_once('^').map_or("PlainLiteral", |parts| parts.1);
        assert!(set(datatype, &[]).contains(&value(spelling)), "{spelling}");
    }
}

#[test]
fn canonical_literals_read_back() {
    let mut terms = Terms::default();
    for spelling in SPELLINGS.iter().map(|row| row[0]).chain(["x^int"]) {
        let term = value(spelling).to_term(&mut terms);
        assert_eq!(Value::of(&terms, term), value(spelling), "{spelling}");
    }
}

#[test]
fn bad_lexical_forms_are_in_no_datatype() {
    let forms = "1.0^integer|128^byte|-1^unsignedInt|18446744073709551616^unsignedLong|0^positiveInteger|.^decimal|\
        1e3^decimal|1_0^integer|1/0^rational|1/-2^rational|1^real|inf^float|e^double|TRUE^boolean|a  b^token|1a^Name|\
        a:b^NCName|a^PlainLiteral|F^hexBinary|Cv9=^base64Binary|<a>^XMLLiteral|1900-02-29^date|2000-13-01^date|\
        24:00:01^time|12:00:00+14:01^time|2000-01-01T00:00:00^dateTimeStamp|200é^gYear|P^duration|P1DT^duration|\
        P1M^dayTimeDuration|P1D^yearMonthDuration|P1.5D^duration";
    for form in forms.split('|') {
        assert!(value(form).ill_typed(), "{form}");
        assert!(!set(form.rsplit_once('^').unwrap().1, &[]).contains(&value(form)), "{form}");
        assert!(ValueSet::all().contains(&value(form)));
    }
}

#[test]
fn plain_strings_are_found_from_their_values() {
    let mut terms = Terms::default();
    let [plain, token] = ["a", "a^token"].map(|source| literal(&mut terms, source));
    assert!(Value::spelling_is_identity(&terms, plain));
    assert!(!Value::spelling_is_identity(&terms, token));
    assert_eq!(Value::of(&terms, token), Value::of(&terms, plain));
}

const DATE_TIMES: &str =
    "-?[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-8])T[01][0-9]:[0-5]0:00(Z|[+-]0[1-9]:30)?";

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn dates_agree_with_oxsdatatypes(texts in [DATE_TIMES; 2]) {
        prop_assume!(texts.iter().all(|text| !text.starts_with("-0000")));
        let [a, b] = texts.each_ref().map(|text| text.parse::<oxsdatatypes::DateTime>().unwrap());
        let [x, y] = texts.each_ref().map(|text| value(&format!("{text}^dateTime")));
        prop_assert_eq!(&x.spelling().0, &texts[0]);
        // There is no difference if only one has an offset.
        if let Some(difference) = a.checked_sub(b) {
            let seconds = x.position().unwrap().big() - y.position().unwrap().big();
            prop_assert_eq!(seconds.to_string(), difference.as_seconds().to_string());
        }
    }

    #[test]
    fn any_text_has_a_value_that_reads_back(text in "[-+0-9.:/eTZPYMDS<>&é ]{0,12}", row in 0..SPELLINGS.len()) {
        let datatype = SPELLINGS[row][0].rsplit_once('^').map_or("Name", |parts| parts.1);
        let (found, mut terms) = (value(&format!("{text}^{datatype}")), Terms::default());
        let term = found.to_term(&mut terms);
        prop_assert_eq!(Value::of(&terms, term), found);
    }
}
