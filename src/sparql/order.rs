//! Makes `ORDER BY` an order.
//!
//! The evaluator computes a key anew for each comparison, so `RAND()` contradicts itself. And it
//! compares literals of different types by their text, so that 9 < 10 < "5" < 9. Either gives a wrong
//! order or a panic. So each key is bound once, and sorted by its family first.

use oxrdf::{Literal, NamedNodeRef, Term, Variable};
use spareval::{ExpressionTerm, QueryEvaluator};
use spargebra::algebra::{Expression, Function, GraphPattern, OrderExpression};

const FAMILY: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:unassert:internal#family");

/// An evaluator for patterns that `settle` has rewritten.
pub(super) fn evaluator() -> QueryEvaluator {
    QueryEvaluator::new()
        .with_custom_function(FAMILY.into(), |terms| Some(Literal::from(family(terms.first()?)).into()))
}

/// The members of a family compare by one rule. Families sort by their names.
fn family(term: &Term) -> String {
    use ExpressionTerm::*;
    let Term::Literal(literal) = term else { return if term.is_blank_node() { "0" } else { "1" }.into() };
    match ExpressionTerm::from(term.clone()) {
        IntegerLiteral(_) | DecimalLiteral(_) => "2",
        FloatLiteral(x) if !x.is_nan() => "2",
        DoubleLiteral(x) if !x.is_nan() => "2",
        DurationLiteral(_) | DayTimeDurationLiteral(_) | YearMonthDurationLiteral(_) => "3",
        StringLiteral(_) | LangStringLiteral { .. } | OtherTypedLiteral { .. } => "4",
        _ => literal.datatype().as_str(),
    }
    .into()
}

pub(super) fn settle(pattern: &mut GraphPattern) {
    let mut pending = vec![pattern];
    while let Some(pattern) = pending.pop() {
        match pattern {
            GraphPattern::OrderBy { inner, expression } => {
                let keys = std::mem::take(expression).into_iter().enumerate();
                expression.extend(keys.flat_map(|(at, key)| bind_key(inner, at, key)));
                pending.push(inner);
            }
            GraphPattern::Join { left, right }
            | GraphPattern::LeftJoin { left, right, .. }
            | GraphPattern::Lateral { left, right }
            | GraphPattern::Union { left, right }
            | GraphPattern::Minus { left, right } => pending.extend([&mut **left, &mut **right]),
            GraphPattern::Filter { inner, .. }
            | GraphPattern::Graph { inner, .. }
            | GraphPattern::Extend { inner, .. }
            | GraphPattern::Project { inner, .. }
            | GraphPattern::Distinct { inner }
            | GraphPattern::Reduced { inner }
            | GraphPattern::Slice { inner, .. }
            | GraphPattern::Group { inner, .. }
            | GraphPattern::Service { inner, .. } => pending.push(inner),
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Values { .. } => {}
        }
    }
}

/// The family and the value to sort by. Their variables have names that no query can spell.
fn bind_key(pattern: &mut GraphPattern, position: usize, key: OrderExpression) -> [OrderExpression; 2] {
    let (direction, key): (fn(Expression) -> OrderExpression, _) = match key {
        OrderExpression::Asc(key) => (OrderExpression::Asc, key),
        OrderExpression::Desc(key) => (OrderExpression::Desc, key),
    };
    let mut bind = |name: &str, expression| {
        let (variable, inner) =
            (Variable::new_unchecked(format!("{name} {position}")), std::mem::take(pattern));
        *pattern = GraphPattern::Extend { inner: Box::new(inner), variable: variable.clone(), expression };
        Expression::Variable(variable)
    };
    let value = bind("key", key);
    let family =
        bind("family", Expression::FunctionCall(Function::Custom(FAMILY.into()), vec![value.clone()]));
    [family, value].map(direction)
}
