use super::*;
use crate::reasoner::datatypes::tests::value;

/// Reads `name|argument|…`, where a bare numeral is a decimal.
fn call(source: &str) -> (Builtin, Vec<Value>) {
    let mut parts = source.split('|');
    let builtin = Builtin::from_iri(&format!("http://www.w3.org/2003/11/swrlb#{}", parts.next().unwrap()));
    let argument = |text: &str| {
        if text.parse::<f64>().is_ok() { value(&format!("{text}^decimal")) } else { value(text) }
    };
    (builtin.unwrap(), parts.map(argument).collect())
}

fn holds(source: &str) -> bool {
    let (builtin, arguments) = call(source);
    builtin.holds(&arguments.iter().collect::<Vec<_>>())
}

fn compute(source: &str) -> Result<Vec<Value>, TooLarge> {
    let (builtin, arguments) = call(source);
    builtin.compute(&arguments.iter().collect::<Vec<_>>())
}

#[test]
fn the_first_argument_is_computed_from_the_rest() {
    let facts = [
        "equal|a|a",
        "add|6.5|1|2|3.5",
        "add|3^double|1^float|2^double",
        "subtract|-0.5^float|1|1.5^float",
        "multiply|18446744073709551616|4294967296|4294967296",
        "divide|0.25|1|4",
        "divide|INF^double|1^double|0",
        "divide|0.666666666666666666666667|2|3",
        "divide|1/6^rational|1/3^rational|2",
        "integerDivide|-3|-7|2",
        "integerDivide|3|7^float|2",
        "mod|-1|-7|2",
        "mod|0.9|4.5|1.2",
        "pow|0.125|2|-3",
        "pow|3^double|9|0.5",
        "pow|-1|-1|99999999999999999999",
        "pow|1|0|0",
        "unaryPlus|1|1",
        "unaryMinus|-0^float|0^float",
        "abs|2|-2",
        "ceiling|-1|-1.5",
        "floor|-2|-1.5",
        "round|-2|-2.5",
        "round|3^double|2.5^double",
        "roundHalfToEven|2|2.5",
        "roundHalfToEven|-4^float|-3.5^float",
        "roundHalfToEven|35600|35612.25|-2",
        "sin|0^double|0",
        "cos|1^double|0",
        "tan|0^double|0",
        "booleanNot|false^boolean|1^boolean",
        "stringConcat|ab7|a|b@en|7",
        "substring|234^string|12345^string|1.5|2.6",
        "substring|é|aé|2",
        "stringLength|2|aé",
        "normalizeSpace|a b| a \n b ",
        "upperCase|AB|aB",
        "lowerCase|ab|aB",
        "translate|AAA|--aaa--|abc-|ABC",
        "substringBefore|t|tattoo|attoo",
        "substringAfter|too|tattoo|tat",
        "substringAfter||a|b",
        "replace|abbraccaddabbra|abracadabra|a(.)|a$1$1",
        r"replace|$x|Ax|a|\$|i",
    ];
    for fact in facts {
        let (builtin, arguments) = call(fact);
        let found = builtin.compute(&arguments[1..].iter().collect::<Vec<_>>());
        assert_eq!(found, Ok(vec![arguments[0].clone()]), "{fact}");
        assert!(builtin.computes_first() && holds(fact), "{fact}");
    }
    assert_eq!(compute(r"tokenize|a, b,c|,\s*"), Ok(["a", "b", "c"].map(value).to_vec()));
}

#[test]
fn tests_compare_across_types() {
    let truths = [
        "equal|1|1^double",
        "equal|0^float|-0^float",
        "equal|0.1|0.1^float",
        "notEqual|NaN^double|NaN^double",
        "notEqual|1|a",
        "lessThan|1/3^rational|0.34^float",
        "lessThanOrEqual|a|a",
        "greaterThan|b|a",
        "greaterThanOrEqual|2001-01-01^date|2000-12-31^date",
        "equal|12:00:00Z^time|13:00:00+01:00^time",
        "lessThan|PT23H^duration|P1D^duration",
        "add|3^double|1|2",
        "stringEqualIgnoreCase|Straße|STRASSE",
        "contains|abc|b",
        "containsIgnoreCase|abc|B",
        "startsWith|abc|ab",
        "endsWith|abc|bc",
        "matches|abc|^a.c$",
        "matches|abc|B|i",
    ];
    let falsehoods = [
        "lessThan|1|1",
        "lessThanOrEqual|NaN^float|NaN^float",
        "lessThan|1|a",
        "lessThan|1",
        "add",
        "add|4|1|2",
        "lessThan|12:00:00Z^time|13:00:00^time",
        "lessThan|P1M^duration|P30D^duration",
        "contains|1|1",
        "matches|abc|^b.",
        "matches|a|(",
    ];
    truths.iter().for_each(|fact| assert!(holds(fact), "{fact}"));
    falsehoods.iter().for_each(|fact| assert!(!holds(fact), "{fact}"));
    assert!(!call("lessThan").0.computes_first());
    assert_eq!(Builtin::from_iri("http://www.w3.org/2003/11/swrlb#listConcat"), None);
}

#[test]
fn type_errors_give_no_value() {
    for source in ["add|1|a", "divide|1|0", "mod|1|0", "pow|0|-1", "abs|1|2", "upperCase|1", "replace|a|b*|c"]
    {
        assert_eq!(compute(source), Ok(Vec::new()), "{source}");
    }
}

#[test]
fn growth_meets_a_limit() {
    for source in ["multiply|3", "multiply|0.1", "pow|2", "stringConcat|a"] {
        let (builtin, mut start) = call(source);
        let grown =
            (0..20).try_fold(start.remove(0), |x, _| builtin.compute(&[&x, &x]).map(|mut v| v.remove(0)));
        assert_eq!(grown, Err(TooLarge), "{source}");
    }
}

#[test]
fn a_given_first_argument_is_tested_at_any_size() {
    let (text, zeros) = ("x".repeat(MAX_STRING_BYTES), "0".repeat(1_500));
    for (name, first, rest) in [
        ("lowerCase", format!("{text}a"), format!("{text}A")),
        ("replace", format!("{text}b"), format!("{text}a|a|b")),
        ("add", format!("1{zeros}1"), format!("1{zeros}0|1")),
        ("pow", format!("1{zeros}"), "10|1500".into()),
    ] {
        assert!(holds(&format!("{name}|{first}|{rest}")), "{name}");
        assert!(!holds(&format!("{name}|1|{rest}")), "{name}");
        assert_eq!(compute(&format!("{name}|{rest}")), Err(TooLarge), "{name}");
    }
}
