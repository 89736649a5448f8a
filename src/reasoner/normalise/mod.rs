//! Compiles an ontology, once, into the program that the cache and the tableau run.

mod automata;
mod axioms;
mod clausify;
mod expr;
mod idle;
mod joins;
mod nodes;
mod program;
mod roles;
mod rules;
mod translate;
mod unfold;
mod universal;

pub(crate) use nodes::{Node, Nodes};
pub(crate) use program::{Atom, AtomInfo, Bound, Clause, Concept, Fact, Meaning, Program};
pub(crate) use roles::{Role, Roles};

use self::clausify::Clausifier;
use self::expr::{Expr, Shape};
use self::translate::{Translator, Unusable};
use self::universal::UNIVERSAL;
use super::join::Pattern;
use super::{Gap, Input, Statement};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Assertion, Axiom, ClassId, Property, vocab};

pub(crate) fn compile(input: &Input<'_>, control: &Control) -> Result<(Program, Nodes, Vec<Gap>)> {
    let is_used = |axiom: &Axiom| input.settings.rules || !matches!(axiom, Axiom::Rule(_));
    let schema: Vec<(usize, &Axiom)> = input.schema.iter().enumerate().filter(|(_, a)| is_used(a)).collect();
    let mut out = Clausifier::default();
    for _ in [Atom::TOP, Atom::BOTTOM] {
        out.atom();
    }
    out.program.unique_names = input.settings.unique_names;
    out.program.roles = Roles::new(&schema);
    let spoke = universal::add_spoke(&mut out.program.roles, input);
    out.program.roles.close();
    let irregular =
        out.program.roles.chains.iter().filter(|chain| !chain.regular && chain.axiom != UNIVERSAL);
    let mut gaps: Vec<Gap> = irregular
        .map(|chain| Gap::partly(Statement::Schema(chain.axiom), "its property chain is not regular".into()))
        .collect();

    let mut translator = Translator::new(out, input.symbols, &schema);
    for &individual in &input.signature.individuals {
        translator.individual(individual);
    }
    let unfolded = translator.unfold_definitions(&schema);
    let mut note =
        |translator: &mut Translator<'_>, statement, outcome| match (outcome, translator.flaw.take()) {
            (Err(reason), _) => gaps.push(Gap { statement, reason, partly_used: false }),
            (Ok(()), flaw) => gaps.extend(flaw.map(|reason| Gap::partly(statement, reason))),
        };
    translator.flaw = None;
    for &(position, axiom) in schema.iter().filter(|(position, _)| !unfolded.contains(position)) {
        control.check()?;
        let rules = translator.out.program.safe_rules.len();
        let outcome = translator.axiom(axiom);
        translator.out.program.safe_rules[rules..].iter_mut().for_each(|rule| rule.axiom = Some(position));
        note(&mut translator, Statement::Schema(position), outcome);
    }
    for &assertion in input.told {
        let outcome = translator.assertion(assertion);
        note(&mut translator, Statement::Assertion(assertion), outcome);
    }
    for &goal in input.goals {
        let outcome = translator.goal(goal);
        note(&mut translator, Statement::Assertion(goal), outcome);
    }
    let classes = input.signature.classes.iter().filter_map(|&name| input.symbols.find_class(name));
    for class in classes.chain([ClassId::THING, ClassId::NOTHING]) {
        let concept = translator.concept(class);
        translator.out.program.concepts.extend(concept.map(|concept| (class, concept)));
    }
    translator.built_in_roles(input, spoke);
    let (mut program, mut nodes) = translator.finish(input)?;
    for axiom in input.schema {
        if let Axiom::Assertion(assertion) = axiom {
            let facts = program.facts(&mut nodes, &input.symbols.terms, *assertion);
            program.fixed.extend(facts);
        }
    }
    gaps.sort();
    gaps.dedup();
    Ok((program, nodes, gaps))
}

impl Translator<'_> {
    fn goal(&mut self, goal: Assertion) -> std::result::Result<(), Unusable> {
        let symbols = self.symbols;
        goal.individuals(symbols, &mut |term| _ = self.individual(term));
        match goal {
            Assertion::Class(class, _) => {
                let concept = self.concept(class)?;
                self.out.program.concepts.insert(class, concept);
            }
            Assertion::Object(p, ..) | Assertion::NotObject(p, ..) => _ = self.role(Property::named(p)),
            Assertion::Data(p, ..) | Assertion::NotData(p, ..) => _ = self.out.program.roles.data(p),
            Assertion::Same(..) | Assertion::Different(..) => {}
        }
        Ok(())
    }

    fn built_in_roles(&mut self, input: &Input<'_>, spoke: Option<Role>) {
        for &name in &input.signature.object_properties {
            self.role(Property::named(name));
        }
        let roles = &mut self.out.program.roles;
        for &name in &input.signature.data_properties {
            roles.data(name);
        }
        let bottom = roles.find_object(Property::named(vocab::OWL_BOTTOM_OBJECT_PROPERTY));
        for role in bottom.into_iter().chain(roles.find_data(vocab::OWL_BOTTOM_DATA_PROPERTY)) {
            self.everywhere(role.inverse(), Expr::BOTTOM);
        }
        if let Some(spoke) = spoke {
            universal::attach_to_hub(&mut self.out, spoke);
        }
        let looped = self.out.exprs.intern(Shape::Loop(Role::DIFFERENT));
        self.out.include(looped, Expr::BOTTOM);
    }

    fn finish(mut self, input: &Input<'_>) -> Result<(Program, Nodes)> {
        let names = self.out.program.roles.names();
        let (mut probes, shared) = (Vec::new(), self.out.atom());
        self.out.program.shared_probe = shared;
        for &(name, role) in &names {
            let known = self.out.program.role_names.entry(role.forward()).or_default();
            known.push((name, role.is_inverse()));
            if known.len() == 1 && !self.out.program.roles[role].data {
                for role in [role, role.inverse()] {
                    let (start, end) = (self.out.atom(), self.out.atom());
                    self.out.for_all(start, role, end);
                    probes.push((role, (start, end)));
                    if self.out.program.roles[role].complex && !role.is_inverse() {
                        self.out.for_all(shared, role, end);
                    }
                }
            }
        }
        self.out.flush()?;
        for axiom in input.schema {
            if let Axiom::Assertion(assertion) = axiom {
                assertion.individuals(input.symbols, &mut |term| _ = self.individual(term));
            }
        }
        if self.out.nodes.individuals().next().is_none() {
            // The domain is never empty.
            self.out.nodes.unnamed();
        }
        let named = self.named_facts();
        let Clausifier { mut program, nodes, mut pushes, loops, .. } = self.out;
        program.fixed.extend(named);
        program.datatypes = self.datatypes;
        joins::add(&mut program);
        // The tableau refutes a value with a negative edge. The cache never meets one of these.
        for (_, role) in names {
            if program.roles[role].data {
                program.roles.negation(role);
            }
        }
        program.roles.finish();
        program.role_rules.resize_with(program.roles.len(), Default::default);
        pushes.sort_unstable();
        pushes.dedup();
        program.index_pushes(&pushes);
        for (role, probe) in probes {
            program.role_rules[role.index()].probe = Some(probe);
        }
        for (role, atom) in loops {
            program.role_rules[role.index()].loops.push(atom);
        }
        for pattern in program.safe_rules.iter().flat_map(|rule| &rule.body) {
            if let Pattern::Atom(atom, _) = pattern {
                program.atoms[atom.index()].watched = true;
            }
        }
        program.nominals = (program.atoms.iter())
            .filter_map(|info| match info.meaning {
                Meaning::Is(node) | Meaning::HasValue(_, node) if !nodes.is_literal(node) => Some(node),
                _ => None,
            })
            .collect();
        program.nominals.sort_unstable();
        program.nominals.dedup();
        Ok((program, nodes))
    }
}
