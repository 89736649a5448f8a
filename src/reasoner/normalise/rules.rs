//! Keys, SWRL rules and role axioms as join rules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::translate::{Translator, Unusable};
use super::{Atom, Fact, Meaning, Program, Role};
use crate::model::{Argument, ClassId, Property, Rule, RuleAtom, Term};
use crate::reasoner::datatypes::Builtin;
use crate::reasoner::join::{JoinRule, Layer, Pattern, Slot};

const MAX_RULE_ATOMS: usize = 500;
const X: Slot = Slot::Variable(0);
const Y: Slot = Slot::Variable(1);
const Z: Slot = Slot::Variable(2);

impl Translator<'_> {
    /// `C(x), C(y), P(x, z), P(y, z) → x = y`, for individuals that have IRIs.
    pub(super) fn key(
        &mut self,
        class: ClassId,
        objects: &[Property],
        data: &[Term],
    ) -> Result<(), Unusable> {
        if objects.len() + data.len() > MAX_RULE_ATOMS / 4 {
            return Err(format!("a key can have at most {} properties", MAX_RULE_ATOMS / 4));
        }
        let class = self.class(class)?;
        let (class, named) = (self.out.implied_by(class), self.named_atom());
        let mut roles: Vec<Role> = objects.iter().map(|&p| self.role(p)).collect();
        for &property in data {
            roles.push(self.data_role(property)?);
        }
        let mut body = vec![Pattern::Unequal(X, Y)];
        body.extend([X, Y].into_iter().flat_map(|x| [Pattern::Atom(class, x), Pattern::Atom(named, x)]));
        for (i, role) in roles.into_iter().enumerate() {
            let value = Slot::Variable(i as u32 + 2);
            body.extend([Pattern::Edge(role, X, value), Pattern::Edge(role, Y, value)]);
            body.extend((i < objects.len()).then_some(Pattern::Atom(named, value)));
        }
        self.out.program.safe_rules.push(JoinRule::new(
            body,
            Pattern::Edge(Role::LINK, X, Y),
            Layer::Ontology,
        ));
        Ok(())
    }

    fn named_atom(&mut self) -> Atom {
        let atom = self.named.unwrap_or_else(|| self.out.atom());
        *self.named.insert(atom)
    }

    pub(super) fn rule(&mut self, rule: &Rule) -> Result<(), Unusable> {
        if rule.body.len() > MAX_RULE_ATOMS {
            return Err(format!("a rule's body can have at most {MAX_RULE_ATOMS} atoms"));
        }
        let mut slots = FxHashMap::default();
        let mut body = Vec::new();
        for atom in &rule.body {
            body.push(self.pattern(atom, &mut slots, true)?);
        }
        let mut heads = Vec::new();
        for atom in &rule.head {
            heads.push(self.pattern(atom, &mut slots, false)?);
        }
        if heads.is_empty() {
            let anyone = Slot::Variable(slots.len() as u32);
            heads.push(Pattern::Atom(Atom::BOTTOM, anyone));
        }
        let roles = &self.out.program.roles;
        let rules = heads.into_iter().map(|head| bind_variables(body.clone(), head, |role| roles[role].data));
        let rules = rules.collect::<Result<Vec<_>, _>>()?;
        self.out.program.safe_rules.extend(rules);
        Ok(())
    }

    fn pattern(
        &mut self,
        atom: &RuleAtom,
        slots: &mut FxHashMap<Term, u32>,
        body: bool,
    ) -> Result<Pattern, Unusable> {
        let mut slot = |this: &mut Self, argument: &Argument| match *argument {
            Argument::Variable(name) => {
                let fresh = slots.len() as u32;
                Slot::Variable(*slots.entry(name).or_insert(fresh))
            }
            Argument::Constant(term) if this.symbols.terms.is_literal(term) => Slot::Node(this.literal(term)),
            Argument::Constant(term) => Slot::Node(this.individual(term)),
        };
        Ok(match atom {
            RuleAtom::Class(class, x) => {
                let expr = self.class(*class)?;
                let atom = if body { self.out.implied_by(expr) } else { self.out.implying(expr) };
                Pattern::Atom(atom, slot(self, x))
            }
            RuleAtom::Object(p, x, y) => Pattern::Edge(self.role(*p), slot(self, x), slot(self, y)),
            RuleAtom::Data(p, x, y) => Pattern::Edge(self.data_role(*p)?, slot(self, x), slot(self, y)),
            RuleAtom::Same(x, y) => Pattern::Edge(Role::LINK, slot(self, x), slot(self, y)),
            RuleAtom::Different(x, y) if body => Pattern::Different(slot(self, x), slot(self, y)),
            RuleAtom::Different(x, y) => Pattern::Edge(Role::DIFFERENT, slot(self, x), slot(self, y)),
            RuleAtom::Range(..) | RuleAtom::Builtin(..) if !body => {
                return Err("a built-in or a data range cannot be a rule's conclusion".into());
            }
            RuleAtom::Range(range, x) => Pattern::Within(self.value_range(*range)?, slot(self, x)),
            RuleAtom::Builtin(name, arguments) => {
                let iri = self.symbols.terms.text(*name);
                let builtin =
                    Builtin::from_iri(iri).ok_or_else(|| format!("the built-in <{iri}> is unknown"))?;
                Pattern::Test(builtin, arguments.iter().map(|argument| slot(self, argument)).collect())
            }
        })
    }
}

/// Decides where each variable gets its value: from a fact, from a built-in, or from all individuals.
fn bind_variables(
    mut body: Vec<Pattern>,
    mut head: Pattern,
    is_data: impl Fn(Role) -> bool,
) -> Result<JoinRule, Unusable> {
    // Facts are copied between equal individuals, so an equality only has to share a variable.
    while let Some(i) = body.iter().position(|pattern| matches!(pattern, Pattern::Edge(Role::LINK, ..))) {
        match body.swap_remove(i).slots()[..] {
            [a, b] if a == b => {}
            [from @ Slot::Variable(_), to] | [to, from @ Slot::Variable(_)] => {
                body.iter_mut().chain([&mut head]).for_each(|pattern| pattern.replace(from, to));
            }
            [a, b] => body.push(Pattern::Edge(Role::SAME, a, b)),
            _ => {}
        }
    }
    let facts = body.iter().filter(|pattern| matches!(pattern, Pattern::Atom(..) | Pattern::Edge(..)));
    let mut bound: FxHashSet<Slot> = facts.flat_map(Pattern::slots).collect();
    let is_free =
        |slot: &Slot, bound: &FxHashSet<Slot>| matches!(slot, Slot::Variable(_)) && !bound.contains(slot);
    loop {
        let computable = body.iter().position(|pattern| match pattern {
            Pattern::Test(builtin, slots) if builtin.computes_first() && !slots.is_empty() => {
                is_free(&slots[0], &bound) && !slots[1..].iter().any(|slot| is_free(slot, &bound))
            }
            _ => false,
        });
        let Some(i) = computable else { break };
        if let Pattern::Test(builtin, slots) = &body[i] {
            bound.insert(slots[0]);
            body[i] = Pattern::Compute(*builtin, slots.clone());
        }
    }
    let mut individuals = Vec::new();
    for pattern in body.iter().chain([&head]) {
        for (i, slot) in pattern.slots().into_iter().enumerate().filter(|(_, slot)| is_free(slot, &bound)) {
            match pattern {
                Pattern::Edge(role, ..) if i == 0 || !is_data(*role) => individuals.push(slot),
                Pattern::Atom(..) | Pattern::Different(..) => individuals.push(slot),
                _ => return Err("one of its variables gets no value from the rule's body".into()),
            }
        }
    }
    body.extend(individuals.into_iter().map(|slot| Pattern::Atom(Atom::TOP, slot)));
    Ok(JoinRule::new(body, head, Layer::Rules))
}

/// Fills in the role rules and join rules of the cache, and adds to the safe rules the chains they read.
pub(super) fn add_joins(program: &mut Program) {
    let is_read = |role: Role| {
        let mut patterns = program.safe_rules.iter().flat_map(|rule| &rule.body);
        patterns.any(|p| matches!(p, Pattern::Edge(read, ..) if read.forward() == role.forward()))
    };
    let mut read: FxHashSet<Role> = program.roles.all().filter(|&role| is_read(role)).collect();
    let chains: Vec<_> =
        program.roles.chains.iter().filter(|chain| !chain.head.is_inverse()).cloned().collect();
    let own_rules = program.safe_rules.len();
    let mut unread = chains.clone();
    while let Some(i) =
        unread.iter().position(|c| program.roles[c.head].supers.iter().any(|r| read.contains(r)))
    {
        let chain = unread.swap_remove(i);
        read.extend(chain.body.iter().flat_map(|&role| [role, role.inverse()]));
        let slot = |i: usize| Slot::Variable(i as u32);
        let body = chain.body.iter().enumerate().map(|(i, &role)| Pattern::Edge(role, slot(i), slot(i + 1)));
        let head = Pattern::Edge(chain.head, X, slot(chain.body.len()));
        program.safe_rules.push(JoinRule::new(body.collect(), head, Layer::Ontology));
    }

    let mut steps = FxHashMap::default();
    for chain in chains.iter().filter(|chain| chain.body == [chain.head; 2]) {
        let step = *steps.entry(chain.head).or_insert_with(|| program.roles.fresh_hidden());
        steps.insert(chain.head.inverse(), step.inverse());
    }
    let entry = |role: Role| steps.get(&role).copied().unwrap_or(role);
    let compose = |first, second, head| {
        let body = vec![Pattern::Edge(first, X, Y), Pattern::Edge(second, Y, Z)];
        JoinRule::new(body, Pattern::Edge(head, X, Z), Layer::Chain)
    };
    for chain in chains
        .iter()
        .filter(|chain| chain.axiom != super::UNIVERSAL || is_needed(program, chain.head))
        .cloned()
        .collect::<Vec<_>>()
    {
        if chain.body == [chain.head; 2] {
            program.joins.push(compose(entry(chain.head), chain.head, chain.head));
            continue;
        }
        let mut prefix = chain.body[0];
        for (i, &next) in chain.body.iter().enumerate().skip(1) {
            let head =
                if i + 1 == chain.body.len() { entry(chain.head) } else { program.roles.fresh_hidden() };
            program.joins.push(compose(prefix, next, head));
            prefix = head;
        }
    }
    for mut rule in program.safe_rules[..own_rules].iter().cloned() {
        if let Pattern::Edge(role, ..) = &mut rule.head {
            *role = entry(*role);
        }
        program.joins.push(rule);
    }
    for &(a, b) in &program.roles.disjoint {
        let body = vec![Pattern::Edge(a, X, Y), Pattern::Edge(b, X, Y)];
        program.joins.push(JoinRule::new(body, Pattern::Atom(Atom::BOTTOM, X), Layer::Ontology));
    }
    for atom in program.all_atoms() {
        // ≤1 R.B(x), R(x, y), B(y), R(x, z), B(z) → y = z
        if let Meaning::AtMost(bound) = program[atom].meaning
            && bound.count == 1
        {
            let mut body = vec![Pattern::Atom(atom, X), Pattern::Unequal(Y, Z)];
            for neighbour in [Y, Z] {
                body.push(Pattern::Edge(bound.role, X, neighbour));
                body.extend((bound.filler != Atom::TOP).then_some(Pattern::Atom(bound.filler, neighbour)));
            }
            let data = program.roles[bound.role].data;
            let head = if data { Pattern::Atom(Atom::BOTTOM, X) } else { Pattern::Edge(Role::LINK, Y, Z) };
            program.joins.push(JoinRule::new(body, head, Layer::Ontology));
        }
    }

    let symmetric = [Role::LINK, Role::DIFFERENT].map(|role| (role, role.inverse()));
    let mut implied = Vec::from(symmetric);
    implied.push((Role::LINK, Role::SAME));
    implied.extend(steps.iter().filter(|(role, _)| !role.is_inverse()).map(|(&role, &step)| (step, role)));
    for &(sub, sup) in &program.roles.inclusions {
        implied.push((if sub == sup.inverse() { entry(sub) } else { sub }, entry(sup)));
    }
    implied.sort_unstable();
    implied.dedup();
    program.role_rules.resize_with(program.roles.len(), Default::default);
    for (sub, sup) in implied {
        for (sub, sup) in [(sub, sup), (sub.inverse(), sup.inverse())] {
            program.role_rules[sub.index()].implied.push(sup);
            program.role_rules[sup.index()].implying.push(sub);
        }
    }
    for (role, step) in steps {
        program.role_rules[role.index()].step = Some(step);
    }
}

/// Whether the cache has to store the top property, which has an edge for every pair.
fn is_needed(program: &Program, top: Role) -> bool {
    let reads =
        |pattern: &Pattern| matches!(pattern, Pattern::Edge(role, ..) if role.forward() == top.forward());
    let roles = &program.roles;
    roles[top].supers.len() > 1
        || roles.chains.iter().any(|chain| chain.body.contains(&top))
        || program.role_names.get(&top.forward()).is_some_and(|names| names.len() > 1)
        || program.safe_rules.iter().any(|rule| rule.body.iter().any(reads))
}

/// The facts that mark every individual with an IRI, if there are keys.
pub(super) fn named_facts(translator: &Translator<'_>) -> Vec<Fact> {
    let nodes = &translator.out.nodes;
    let Some(atom) = translator.named else { return Vec::new() };
    nodes.individuals().filter(|&node| nodes.has_iri(node)).map(|node| Fact::Atom(atom, node)).collect()
}
