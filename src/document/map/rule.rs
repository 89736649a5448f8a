//! SWRL rules in their RDF form.

use super::{Mapped, Mapper, Role};
use crate::document::{File, printable};
use crate::model::vocab::*;
use crate::model::{Argument, Rule, RuleAtom, Term, TermRef, Terms};

pub(in crate::document) const BUILTINS: &str = "http://www.w3.org/2003/11/swrlb#";
const IS_RULE_ENABLED: &str = "http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled";

/// Whether the name is a built-in of SWRL or of its query language, SQWRL.
pub(super) fn is_builtin(iri: &str) -> bool {
    iri.starts_with(BUILTINS) || iri.starts_with(Rule::SQWRL)
}

/// A gap for each rule that is switched off. OWL reasoners use it and SWRLTab does not, so it is open what follows.
pub(super) fn disabled(File { table, source, .. }: &File, terms: &Terms) -> Vec<String> {
    let Some(enabled) = terms.find(TermRef::Iri(IS_RULE_ENABLED)) else { return Vec::new() };
    let marks = table.matching([None, Some(enabled), None]).filter(|&[rule, _, value]| {
        matches!(terms.text(value).trim(), "false" | "0") && table.contains([rule, RDF_TYPE, SWRL_IMP])
    });
    let gap = |[rule, ..]: [Term; 3]| {
        let name = table.object(rule, RDFS_LABEL).or(Some(rule).filter(|&rule| terms.is_iri(rule)));
        let name = name.map_or("a rule".into(), |name| format!("the rule '{}'", terms.text(name)));
        let cause = "is marked swrla:isRuleEnabled false, and is used as OWL reasoners do; remove the rule or the mark";
        printable(&format!("{}: {name} {cause}", source.name)).into()
    };
    marks.map(gap).collect()
}

impl Mapper<'_> {
    pub(super) fn rule(&mut self, node: Term) -> Mapped<Rule> {
        let body = self.each(self.only(node, SWRL_BODY)?, Self::atom)?;
        let head = self.each(self.only(node, SWRL_HEAD)?, Self::atom)?;
        Ok(Rule { body, head })
    }

    fn atom(&mut self, node: Term) -> Mapped<RuleAtom> {
        let field = |mapper: &Self, predicate| mapper.only(node, predicate);
        let first = |mapper: &mut Self| mapper.argument(field(mapper, SWRL_ARGUMENT_1)?);
        let second = |mapper: &mut Self| mapper.argument(field(mapper, SWRL_ARGUMENT_2)?);
        for class in self.table.objects(node, RDF_TYPE) {
            return Ok(match class {
                SWRL_DATA_RANGE_ATOM => {
                    RuleAtom::Range(self.range(field(self, SWRL_DATA_RANGE)?)?, first(self)?)
                }
                // Manchester syntax spells these kinds of atom alike, so the predicate decides.
                SWRL_CLASS_ATOM => match field(self, SWRL_CLASS_PREDICATE)? {
                    range if self.looks_like_range(range) => {
                        RuleAtom::Range(self.range(range)?, first(self)?)
                    }
                    class => RuleAtom::Class(self.class(class)?, first(self)?),
                },
                SWRL_INDIVIDUAL_PROPERTY_ATOM | SWRL_DATAVALUED_PROPERTY_ATOM => {
                    let (name, a, b) = (field(self, SWRL_PROPERTY_PREDICATE)?, first(self)?, second(self)?);
                    if is_builtin(self.symbols.terms.text(name)) {
                        RuleAtom::Builtin(name, vec![a, b])
                    } else if self.is_data(name, class == SWRL_DATAVALUED_PROPERTY_ATOM) {
                        RuleAtom::Data(self.data_property(name)?, a, b)
                    } else {
                        RuleAtom::Object(self.property(name)?, a, b)
                    }
                }
                SWRL_SAME_INDIVIDUAL_ATOM => RuleAtom::Same(first(self)?, second(self)?),
                SWRL_DIFFERENT_INDIVIDUALS_ATOM => RuleAtom::Different(first(self)?, second(self)?),
                SWRL_BUILTIN_ATOM => RuleAtom::Builtin(
                    field(self, SWRL_BUILTIN)?,
                    self.each(field(self, SWRL_ARGUMENTS)?, Self::argument)?,
                ),
                _ => continue,
            });
        }
        self.is_not(node, "a rule's atom")
    }

    fn argument(&mut self, term: Term) -> Mapped<Argument> {
        Ok(match term {
            _ if self.kinds.has(term, Role::Variable) => Argument::Variable(term),
            _ if self.symbols.terms.is_literal(term) => Argument::Constant(term),
            _ => Argument::Constant(self.individual(term)?),
        })
    }
}
