//! Compiles an ontology into the program that the cache and the tableau run. The schema is compiled
//! once, and `extend` adds to the program what later assertions and questions need.

mod automata;
mod axioms;
mod clausify;
mod definitions;
mod expr;
mod extend;
mod idle;
mod joins;
mod nodes;
mod paths;
mod program;
mod roles;
mod rules;
mod translate;
mod universal;

pub(crate) use extend::{Compiler, Extension};
pub(crate) use nodes::{Node, Nodes};
pub(crate) use paths::Automaton;
pub(crate) use program::{Atom, AtomInfo, Bound, Clause, Concept, Fact, Meaning, Program, Push};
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

pub(crate) struct Compiled {
    pub program: Program,
    pub nodes: Nodes,
    pub gaps: Vec<Gap>,
    pub compiler: Compiler,
}

pub(crate) fn compile(input: &Input<'_>, control: &Control) -> Result<Compiled> {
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
    let defined = translator.compile_definitions(&schema);
    translator.flaw = None;
    for &(position, axiom) in schema.iter().filter(|(position, _)| !defined.contains(position)) {
        control.check()?;
        let rules = translator.out.program.safe_rules.len();
        let result = translator.axiom(axiom);
        translator.out.program.safe_rules[rules..].iter_mut().for_each(|rule| rule.axiom = Some(position));
        gaps.extend(translator.gap(Statement::Schema(position), result));
    }
    gaps.extend(translator.assertions_and_names(input));
    if let Some(spoke) = spoke {
        universal::attach_to_hub(&mut translator.out, spoke);
    }
    let looped = translator.out.exprs.intern(Shape::Loop(Role::DIFFERENT));
    translator.out.include(looped, Expr::BOTTOM);
    translator.out.program.shared_probe = translator.out.atom();
    translator.add_role_names();
    translator.out.flush()?;
    let loops = Vec::from_iter(translator.out.loops.keys().copied());
    joins::add(&mut translator.out.program, &loops);
    translator.out.link();
    let (compiler, mut program, mut nodes) = Compiler::suspend(translator, spoke.is_some());
    for pattern in program.safe_rules.iter().flat_map(|rule| &rule.body) {
        if let Pattern::Atom(atom, _) = pattern {
            program.atoms[atom.index()].watched = true;
        }
    }
    for axiom in input.schema {
        if let Axiom::Assertion(assertion) = axiom {
            assertion
                .individuals(input.symbols, &mut |term| _ = nodes.individual(&input.symbols.terms, term));
            let facts = program.facts(&mut nodes, &input.symbols.terms, *assertion);
            program.fixed.extend(facts);
        }
    }
    Ok(Compiled { program, nodes, gaps, compiler })
}

impl Translator<'_> {
    /// What the translation of a statement has left out.
    fn gap(&mut self, statement: Statement, result: std::result::Result<(), Unusable>) -> Option<Gap> {
        match (result, self.flaw.take()) {
            (Err(reason), _) => Some(Gap::unused(statement, reason)),
            (Ok(()), flaw) => flaw.map(|reason| Gap::partly(statement, reason)),
        }
    }

    /// Translates all of the input but its schema and the individuals of its signature.
    fn assertions_and_names(&mut self, input: &Input<'_>) -> Vec<Gap> {
        let mut gaps = Vec::new();
        for &assertion in input.told {
            let result = self.assertion(assertion);
            gaps.extend(self.gap(Statement::Assertion(assertion), result));
        }
        for &goal in input.goals {
            let result = self.goal(goal);
            gaps.extend(self.gap(Statement::Assertion(goal), result));
        }
        let classes = input.signature.classes.iter().filter_map(|&name| input.symbols.find_class(name));
        for class in classes.chain([ClassId::THING, ClassId::NOTHING]) {
            if let Ok(concept) = self.concept(class) {
                self.out.program.concepts.insert(class, concept);
                self.out.program.told_atoms.extend(concept.asserted.map(|atom| (class, atom)));
            }
        }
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
        gaps
    }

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

    /// Lists each new property name with its role, and gives each new object role its probes.
    fn add_role_names(&mut self) {
        let out = &mut self.out;
        out.program.role_rules.resize_with(out.program.roles.len(), Default::default);
        for (name, role) in out.program.roles.names() {
            let known = out.program.role_names.entry(role.forward()).or_default();
            if known.contains(&(name, role.is_inverse())) {
                continue;
            }
            known.push((name, role.is_inverse()));
            if known.len() == 1 && !out.program.roles[role].data {
                for role in [role, role.inverse()] {
                    let (start, end) = (out.atom(), out.atom());
                    out.for_all(start, role, end);
                    out.program.role_rules[role.index()].probe = Some((start, end));
                    if out.program.roles[role].complex && !role.is_inverse() {
                        out.for_all(out.program.shared_probe, role, end);
                    }
                }
            }
        }
    }
}

impl Clausifier {
    /// Takes the pushes that the program lacks, sorted.
    fn new_pushes(&mut self) -> Vec<Push> {
        let mut pushes = std::mem::take(&mut self.pushes);
        pushes.sort_unstable();
        pushes.dedup();
        pushes.retain(|&push| !self.program.has_push(push));
        pushes
    }

    /// Brings the program's join rules and indexes up to date with what has been translated.
    fn link(&mut self) {
        let (pushes, program) = (self.new_pushes(), &mut self.program);
        // The tableau refutes a value with a negative edge.
        for (_, role) in program.roles.names() {
            if program.roles[role].data {
                program.roles.add_negation(role);
            }
        }
        program.roles.finish();
        joins::add_restrictions(program);
        program.role_rules.resize_with(program.roles.len(), Default::default);
        program.index_pushes(&pushes);
        for (&role, &atom) in &self.loops {
            program.role_rules[role.index()].loops = vec![atom];
        }
        joins::mark_copied_roles(program);
        program.nominals = (program.atoms.iter())
            .filter_map(|info| match info.meaning {
                Meaning::Is(node) | Meaning::HasValue(_, node) if !self.nodes.is_literal(node) => Some(node),
                _ => None,
            })
            .collect();
        program.nominals.sort_unstable();
        program.nominals.dedup();
    }
}
