//! Rewrites parsed SPARQL so that terms keep their spelling: see `spelling`.

use std::mem::{replace, take};

use oxiri::Iri;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term, Variable};
use rustc_hash::FxHashMap;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, Function, GraphPattern, OrderExpression,
};
use spargebra::term::{GroundTerm, GroundTermPattern, TermPattern};
use spargebra::{GraphUpdateOperation, Query, Update};

use super::screen::tokens;
use super::spelling::{Helper, quoted_literal};
use super::{aggregate, odd, order, patterns, rdf_12};

/// A part that is still to be rewritten. A work list takes the place of recursion.
enum Part<'a> {
    Pattern(&'a mut GraphPattern),
    /// An expression whose result is used as a term, and so must be quoted.
    Term(&'a mut Expression),
    /// One whose result is computed with.
    Value(&'a mut Expression),
    /// One whose result is compared, for which the case of a language tag must not count.
    Operand(&'a mut Expression),
}

pub(super) struct Rewriter<'t> {
    /// The parser lowers language tags. This has the first spelling of each in the text.
    tags: FxHashMap<String, &'t str>,
    /// That of the query or the operation at hand.
    base: Option<Iri<String>>,
}

impl<'t> Rewriter<'t> {
    pub fn new(text: &'t str) -> Self {
        let mut tags = FxHashMap::default();
        for token in tokens(text).filter(|token| token.as_str().starts_with('@')) {
            let rest = &text[token.start() + 1..];
            let tag = rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').next().unwrap_or_default();
            tags.entry(tag.to_ascii_lowercase()).or_insert(tag);
        }
        Self { tags, base: None }
    }

    pub fn query(&mut self, query: &mut Query) {
        self.base = query.base_iri().cloned();
        if let Query::Construct { template, .. } = query {
            template.iter_mut().for_each(|triple| self.template(&mut triple.object));
        }
        let (Query::Select { pattern, .. }
        | Query::Construct { pattern, .. }
        | Query::Describe { pattern, .. }
        | Query::Ask { pattern, .. }) = query;
        self.clause(pattern);
    }

    pub fn update(&mut self, update: &mut Update) {
        self.base.clone_from(&update.base_iri);
        for operation in &mut update.operations {
            match operation {
                GraphUpdateOperation::InsertData { data } => {
                    for quad in data {
                        if let Term::Literal(literal) = &mut quad.object {
                            self.restore_tag(literal);
                        }
                    }
                }
                GraphUpdateOperation::DeleteData { data } => {
                    data.iter_mut().for_each(|quad| self.ground(&mut quad.object))
                }
                GraphUpdateOperation::DeleteInsert { delete, insert, pattern, .. } => {
                    for quad in delete {
                        if let GroundTermPattern::Literal(literal) = &mut quad.object {
                            self.restore_tag(literal);
                        }
                    }
                    insert.iter_mut().for_each(|quad| self.template(&mut quad.object));
                    self.clause(pattern);
                }
                _ => {}
            }
        }
    }

    fn template(&self, term: &mut TermPattern) {
        if let TermPattern::Literal(literal) = term {
            self.restore_tag(literal);
        }
    }

    fn ground(&self, term: &mut GroundTerm) {
        if let GroundTerm::Literal(literal) = term {
            self.restore_tag(literal);
        }
    }

    fn restore_tag(&self, literal: &mut Literal) {
        if let Some(&written) = literal.language().and_then(|tag| self.tags.get(tag)) {
            *literal = Literal::new_language_tagged_literal_unchecked(literal.value(), written);
        }
    }

    fn fold_odd(&self, expression: &mut Expression) {
        if let Some(constant) = odd::constant(expression, self.base.as_ref()) {
            *expression = constant;
        }
    }

    fn clause(&self, pattern: &mut GraphPattern) {
        let mut pending = vec![Part::Pattern(&mut *pattern)];
        while let Some(part) = pending.pop() {
            match part {
                Part::Pattern(pattern) => self.pattern(pattern, &mut pending),
                Part::Term(expression) => self.term(expression, &mut pending),
                Part::Value(expression) => self.value(expression, &mut pending),
                Part::Operand(expression) => operand(expression, &mut pending),
            }
        }
        order::settle(pattern);
    }

    fn pattern<'a>(&self, pattern: &'a mut GraphPattern, pending: &mut Vec<Part<'a>>) {
        match unmark_concatenations(pattern) {
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => {}
            GraphPattern::Values { bindings, .. } => {
                bindings.iter_mut().flatten().flatten().for_each(|term| self.ground(term))
            }
            GraphPattern::Join { left, right }
            | GraphPattern::Lateral { left, right }
            | GraphPattern::Union { left, right }
            | GraphPattern::Minus { left, right } => {
                pending.extend([Part::Pattern(left), Part::Pattern(right)])
            }
            GraphPattern::LeftJoin { left, right, expression } => {
                pending.extend([Part::Pattern(left), Part::Pattern(right)]);
                pending.extend(expression.as_mut().map(Part::Value));
            }
            GraphPattern::Filter { expr, inner } => pending.extend([Part::Pattern(inner), Part::Value(expr)]),
            GraphPattern::Extend { inner, expression, .. } => {
                pending.extend([Part::Pattern(inner), Part::Term(expression)])
            }
            GraphPattern::OrderBy { inner, expression } => {
                pending.push(Part::Pattern(inner));
                let keys =
                    expression.iter_mut().map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key);
                pending.extend(keys.map(Part::Value));
            }
            GraphPattern::Group { inner, aggregates, .. } => {
                pending.push(Part::Pattern(inner));
                pending.extend(aggregates.iter_mut().filter_map(|(_, call)| argument(call)));
            }
            GraphPattern::Graph { inner, .. }
            | GraphPattern::Project { inner, .. }
            | GraphPattern::Distinct { inner }
            | GraphPattern::Reduced { inner }
            | GraphPattern::Slice { inner, .. }
            | GraphPattern::Service { inner, .. } => pending.push(Part::Pattern(inner)),
        }
    }

    fn term<'a>(&self, expression: &'a mut Expression, pending: &mut Vec<Part<'a>>) {
        self.fold_odd(expression);
        if let Some(number) = signed_number(expression) {
            *expression = number.into();
        }
        if let Expression::FunctionCall(function @ Function::StrDt, _) = expression {
            *function = Helper::StrDt.function();
        }
        if is_rdf_12(expression) {
            let Expression::FunctionCall(_, arguments) = expression else { return };
            return pending.extend(arguments.iter_mut().map(Part::Term));
        }
        match expression {
            Expression::Variable(_) => {}
            Expression::Literal(literal) => {
                self.restore_tag(literal);
                *literal = quoted_literal(literal.clone());
            }
            Expression::If(test, then, otherwise) => {
                pending.extend([Part::Value(test), Part::Term(then), Part::Term(otherwise)])
            }
            Expression::Coalesce(choices) => pending.extend(choices.iter_mut().map(Part::Term)),
            // What is computed has only one spelling.
            computed => pending.push(Part::Value(computed)),
        }
    }

    fn value<'a>(&self, expression: &'a mut Expression, pending: &mut Vec<Part<'a>>) {
        use Expression::*;
        self.fold_odd(expression);
        let is_iri = |expression: &Expression| matches!(expression, NamedNode(_));
        match expression {
            // The evaluator takes the truth value of the left side, which an IRI lacks.
            In(_, members) if members.is_empty() => *expression = Literal(false.into()),
            SameTerm(a, b) if !is_iri(a) && !is_iri(b) => {
                *expression = Helper::SameTerm.call(vec![taken(a), taken(b)])
            }
            FunctionCall(function, arguments) => rdf_12::adapt(function, arguments),
            _ => {}
        }
        if is_rdf_12(expression) {
            return pending.extend(wrap(expression, Helper::Value).map(Part::Term));
        }
        match expression {
            NamedNode(_) | Bound(_) => {}
            Literal(literal) => self.restore_tag(literal),
            Variable(_) => _ = wrap(expression, Helper::Value),
            Exists(pattern) => pending.push(Part::Pattern(pattern)),
            Equal(a, b)
            | SameTerm(a, b)
            | Greater(a, b)
            | GreaterOrEqual(a, b)
            | Less(a, b)
            | LessOrEqual(a, b) => {
                let part = if is_iri(a) || is_iri(b) { Part::Term } else { Part::Operand };
                pending.extend([part(a), part(b)]);
            }
            In(a, members) => {
                let part = if members.iter().all(is_iri) { Part::Term } else { Part::Operand };
                pending.extend(members.iter_mut().chain([&mut **a]).map(part));
            }
            Or(a, b) | And(a, b) | Add(a, b) | Subtract(a, b) | Multiply(a, b) | Divide(a, b) => {
                pending.extend([Part::Value(a), Part::Value(b)])
            }
            UnaryPlus(a) | UnaryMinus(a) | Not(a) => pending.push(Part::Value(a)),
            If(test, then, otherwise) => {
                pending.extend([Part::Value(test), Part::Value(then), Part::Value(otherwise)])
            }
            Coalesce(choices) => pending.extend(choices.iter_mut().map(Part::Value)),
            FunctionCall(function, arguments) => {
                let part = match function {
                    Function::Str | Function::Datatype | Function::IsBlank => Part::Term,
                    Function::Contains | Function::StrStarts | Function::StrEnds => Part::Operand,
                    _ if [Helper::SameTerm, Helper::MarkedText]
                        .iter()
                        .any(|helper| *function == helper.function()) =>
                    {
                        Part::Term
                    }
                    _ => Part::Value,
                };
                match function {
                    Function::Datatype => *function = Helper::Datatype.function(),
                    Function::Regex => *function = Function::Custom(patterns::REGEX.into()),
                    Function::Replace => *function = Function::Custom(patterns::REPLACE.into()),
                    Function::StrLang => *function = Helper::StrLang.function(),
                    _ => {}
                }
                pending.extend(arguments.iter_mut().map(part));
            }
        }
    }
}

fn operand<'a>(expression: &'a mut Expression, pending: &mut Vec<Part<'a>>) {
    match expression {
        // The parser has lowered its tag.
        Expression::Literal(_) => {}
        Expression::Variable(_)
        | Expression::If(..)
        | Expression::Coalesce(_)
        | Expression::FunctionCall(..) => {
            pending.extend(wrap(expression, Helper::Comparable).map(Part::Term))
        }
        other => pending.push(Part::Value(other)),
    }
}

fn is_rdf_12(expression: &Expression) -> bool {
    matches!(expression, Expression::FunctionCall(function, _) if rdf_12::is_function(function))
}

fn taken(expression: &mut Expression) -> Expression {
    replace(expression, Expression::Coalesce(Vec::new()))
}

/// Puts a call around the expression, and gives the expression in its new place.
fn wrap(expression: &mut Expression, helper: Helper) -> Option<&mut Expression> {
    *expression = helper.call(vec![taken(expression)]);
    if let Expression::FunctionCall(_, arguments) = expression { arguments.first_mut() } else { None }
}

/// The parser reads `-1.50` in an expression as a subtraction, where the grammar has one literal.
fn signed_number(expression: &Expression) -> Option<Literal> {
    let (sign, Expression::Literal(number)) = (match expression {
        Expression::UnaryMinus(operand) => ('-', &**operand),
        Expression::UnaryPlus(operand) => ('+', &**operand),
        _ => return None,
    }) else {
        return None;
    };
    let is_bare = [xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE].contains(&number.datatype())
        && number.value().starts_with(|c: char| c.is_ascii_digit() || c == '.');
    is_bare.then(|| Literal::new_typed_literal(format!("{sign}{}", number.value()), number.datatype()))
}

/// Rewrites an aggregate, and gives its argument.
fn argument(call: &mut AggregateExpression) -> Option<Part<'_>> {
    let AggregateExpression::FunctionCall { name, expr, distinct } = call else { return None };
    if let Some(replacement) = aggregate::replacement(name, *distinct) {
        *name = replacement;
    }
    match name {
        AggregateFunction::Sum | AggregateFunction::Avg => Some(Part::Value(expr)),
        AggregateFunction::GroupConcat { .. } => wrap(expr, Helper::MarkedText).map(Part::Term),
        _ => Some(Part::Term(expr)),
    }
}

/// `GROUP_CONCAT` joins marked texts, and keeps a mark that all share. If the pattern is a group, this
/// takes the mark off each such result. It gives the pattern in its new place.
fn unmark_concatenations(mut pattern: &mut GraphPattern) -> &mut GraphPattern {
    let mut renamed = Vec::new();
    if let GraphPattern::Group { aggregates, .. } = pattern {
        for (variable, call) in aggregates {
            if let AggregateExpression::FunctionCall { name: AggregateFunction::GroupConcat { .. }, .. } =
                call
            {
                let marked = Variable::new_unchecked(format!("marked {}", variable.as_str()));
                renamed.push((replace(variable, marked.clone()), marked));
            }
        }
    }
    for (variable, marked) in renamed {
        let expression = Expression::FunctionCall(Function::Str, vec![marked.into()]);
        *pattern = GraphPattern::Extend { inner: Box::new(take(pattern)), variable, expression };
        pattern = match pattern {
            GraphPattern::Extend { inner, .. } => inner,
            other => other,
        };
    }
    pattern
}
