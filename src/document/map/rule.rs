//! SWRL rules in their RDF form.

use super::{Mapped, Mapper, Role};
use crate::model::vocab::*;
use crate::model::{Argument, Rule, RuleAtom, Term};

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
                SWRL_CLASS_ATOM => {
                    RuleAtom::Class(self.class(field(self, SWRL_CLASS_PREDICATE)?)?, first(self)?)
                }
                SWRL_DATA_RANGE_ATOM => {
                    RuleAtom::Range(self.range(field(self, SWRL_DATA_RANGE)?)?, first(self)?)
                }
                SWRL_INDIVIDUAL_PROPERTY_ATOM => RuleAtom::Object(
                    self.property(field(self, SWRL_PROPERTY_PREDICATE)?)?,
                    first(self)?,
                    second(self)?,
                ),
                SWRL_DATAVALUED_PROPERTY_ATOM => {
                    let property = self.data_property(field(self, SWRL_PROPERTY_PREDICATE)?)?;
                    RuleAtom::Data(property, first(self)?, second(self)?)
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
