use super::*;

fn matching(pattern: &str) -> ValueSet {
    set("string", &[("pattern", &format!("{pattern}^string"))])
}

/// Checks the count against the list, and the list against membership.
#[track_caller]
fn assert_size(set: &ValueSet, size: usize) {
    let mut values = set.values_up_to(size).expect("too many members");
    values.sort();
    values.dedup();
    assert_eq!((values.len(), set.count()), (size, size as u64));
    assert!(values.iter().all(|value| set.contains(value)));
    assert!(size == 0 || set.values_up_to(size - 1).is_none());
}

#[test]
fn numbers_are_counted_by_their_type() {
    assert_size(&set("byte", &[]).and(&set("unsignedInt", &[])), 128);
    assert_size(&set("integer", &[("minExclusive", "-1.5^decimal"), ("maxExclusive", "2^int")]), 3);
    assert_size(&between("integer", "9223372036854775806", "9223372036854775809"), 4);
    assert_size(&between("decimal", "0.5", "0.5"), 1);
    let third = [("minInclusive", "1/3^rational"), ("maxInclusive", "1/3^rational")];
    assert_size(&set("real", &third), 1);
    assert_size(&set("decimal", &third), 0);
    assert_eq!(set("int", &[]).count(), 1 << 32);
    assert_eq!(between("decimal", "0", "0.001").values_up_to(usize::MAX), None);
    assert_eq!(set("real", &[]).and(&set("rational", &[]).complement()).count(), u64::MAX);
}

#[test]
fn floats_are_discrete() {
    assert_size(&set("float", &[("minExclusive", "0^float"), ("maxExclusive", "1.4e-45^float")]), 0);
    assert_size(&between("float", "0", "-0"), 2);
    assert_size(&between("double", "1", "1.0000000000000004"), 3);
    assert_size(&between("double", "NaN", "NaN"), 0);
    let unordered = set("float", &[]).and(&between("float", "-INF", "INF").complement());
    assert_eq!(unordered.values_up_to(9), Some(vec![value("NaN^float")]));
    assert_eq!(set("float", &[]).count(), (1 << 32) - (1 << 24) + 3);
    assert_size(&set("float", &[]).and(&set("double", &[]).or(&set("real", &[]))), 0);
}

#[test]
fn an_instant_has_a_value_for_each_offset() {
    assert_size(&between("dateTime", "2000-01-01T00:00:00Z", "2000-01-01T00:00:00Z"), 1_681);
    assert_size(&between("dateTime", "2000-01-01T00:00:00", "2000-01-01T00:00:00"), 1);
    assert_size(&between("time", "00:00:00Z", "00:00:00Z"), 841);
    assert_size(&between("date", "2000-01-01Z", "2000-01-01Z"), 1);
    assert_size(&between("date", "2000-01-01+12:00", "2000-01-01+12:00"), 2);
    // Three local days, and the middle one at each offset that keeps it over 14 hours from both ends.
    assert_size(&between("date", "2000-02-28", "2000-03-01"), 3 + 1_199);
    assert_size(&between("gYear", "1999", "2001"), 3 + 1_681);
    assert_size(&set("gMonth", &[]), 12 * 1_682);
    assert_size(&between("dayTimeDuration", "PT60M", "PT1H"), 1);
}

#[test]
fn a_bound_holds_across_timezones_only_if_it_does_for_all() {
    let later = set("dateTime", &[("minInclusive", "2000-01-01T00:00:00Z^dateTime")]);
    assert!(later.contains(&value("1999-12-31T23:00:00-01:00^dateTime")));
    assert!(!later.contains(&value("2000-01-01T14:00:00^dateTime")));
    assert!(later.contains(&value("2000-01-01T14:00:01^dateTime")));
}

#[test]
fn words_are_counted() {
    assert_size(&set("string", &[("length", "0^integer")]), 1);
    assert_size(&set("hexBinary", &[("maxLength", "1^integer")]), 257);
    assert_size(&matching("[a-c]{2}|x?"), 11);
    assert_size(&matching("a*b*").and(&set("token", &[("length", "300^integer")])), 301);
    assert_size(&matching("(aa)*").and(&matching("a*").complement()), 0);
    assert_size(&matching("[a-[a]]"), 0);
    assert_size(&matching(r"\p{IsBasicLatin}"), 128);
    assert_size(&set("NCName", &[]).and(&set("token", &[]).complement()), 0);
    assert_eq!(set("anyURI", &[("length", "1^integer")]).count(), 1_112_064);
    assert_eq!(set("string", &[("length", "4000000000^integer")]).count(), u64::MAX);
}

#[test]
fn patterns_follow_xml_schema() {
    let cases = [
        ("[a-z-[aeiou-[e]]]+", "bed", "bad"),
        ("^a$", "^a$", "a"),
        ("a.c", "aéc", "a\rc"),
        (r"[+-]?\d+", "-٣4", "4-"),
        (r"\w\W\S", "$_x", "__x"),
        ("[^-a&&~]", "b", "&"),
        (r"[\^-a]\P{Lu}", "_x", "_X"),
        ("#|", "", "##"),
    ];
    for (pattern, member, other) in cases {
        let found = [member, other].map(|text| matching(pattern).contains(&Value::String(text.into())));
        assert_eq!(found, [true, false], "{pattern}");
    }
}

#[test]
fn language_ranges_filter_tags() {
    let tagged = |range| set("PlainLiteral", &[("langRange", range)]);
    let members = |range| {
        ["a", "a@de", "a@de-Latn-DE", "a@de-x-DE", "a@den"].map(|a| tagged(range).contains(&value(a)))
    };
    assert_eq!(members("*"), [false, true, true, true, true]);
    assert_eq!(members("de"), [false, true, true, true, false]);
    assert_eq!(members("*-DE"), [false, false, true, false, false]);
    assert_size(&tagged("de").and(&tagged("en")), 0);
    assert_size(&tagged("de-CH").and(&tagged("de").complement()), 0);
    assert_size(&set("PlainLiteral", &[("length", "0^integer")]).and(&tagged("*").complement()), 1);
}

#[test]
fn unusable_ranges_name_the_cause() {
    let cause = |datatype, facets| try_set(datatype, facets).unwrap_err();
    assert!(cause("mystery", &[("length", "1^integer")]).contains("mystery> is opaque"));
    assert!(cause("integer", &[("length", "1^integer")]).contains("illegal"));
    assert!(cause("float", &[("minInclusive", "1^integer")]).contains("illegal"));
    assert!(cause("string", &[("pattern", "[a")]).contains("malformed"));
    assert!(cause("string", &[("pattern", "(a{1000}){1000}")]).contains("too large"));
    assert!(cause("string", &[("pattern", "[ab]*a[ab]{30}")]).contains("too large"));
}

#[test]
fn definitions_unfold_to_any_depth_and_cycles_are_refused() {
    let mut symbols = Symbols::default();
    let mut range = restriction(&mut symbols, "boolean", &[]);
    let mut definitions = FxHashMap::default();
    for i in 0..10_000 {
        let defined = name(&mut symbols.terms, &format!("d{i}"));
        definitions.insert(defined, symbols.intern_range(DataRange::Not(range)));
        range = symbols.intern_range(DataRange::Datatype(defined));
    }
    assert_size(&ValueSet::of(&symbols, range, &definitions).unwrap(), 2);
    definitions.insert(name(&mut symbols.terms, "d0"), range);
    assert!(ValueSet::of(&symbols, range, &definitions).unwrap_err().contains("cyclic"));
}

#[test]
fn an_oversized_product_errs_toward_more_members() {
    let both = matching("(a{211})*").and(&matching("(a{223})*"));
    assert!(!both.is_exact() && !both.complement().is_exact());
    assert!(both.contains(&value("")));
    assert!(both.complement().contains(&Value::String("a".repeat(211).into())));
}

#[test]
fn a_wide_class_may_be_repeated_thousands_of_times() {
    let words = matching(r"[\w ]{1,4000}").and(&matching(r"\p{Lu}.*"));
    let has = |text: String| words.contains(&Value::String(text.into()));
    assert!(words.is_exact() && has("Ж".repeat(4_000)) && has("Füße 漢字".into()));
    assert!(!has("Ж".repeat(4_001)) && !has("füße".into()) && !has("A!".into()));
    assert_size(&words.and(&matching("[A-Cx!]{2}")), 12);
}
