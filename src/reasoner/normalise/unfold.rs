//! Lazy unfolding. Recognising `A ≡ ∀R.B` would put a disjunction on every individual. If nothing
//! else follows from `A`, its definition can stand in for it instead.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::Expr;
use super::translate::Translator;
use crate::model::{Axiom, ClassId, Symbols};

impl Translator<'_> {
    /// Returns the positions of the axioms that are dealt with in this way.
    pub fn unfold_definitions(&mut self, schema: &[(usize, &Axiom)]) -> FxHashSet<usize> {
        let definitions = sole_definitions(self.symbols, schema);
        let position: FxHashMap<ClassId, usize> =
            definitions.iter().enumerate().map(|(i, d)| (d.1, i)).collect();
        let mut users = vec![Vec::new(); definitions.len()];
        let mut waiting = vec![0; definitions.len()];
        for (i, &(_, _, definition)) in definitions.iter().enumerate() {
            let (mut pending, mut seen) = (vec![definition], FxHashSet::default());
            while let Some(id) = pending.pop() {
                pending.extend(self.symbols.class(id).parts().iter().filter(|&&part| seen.insert(part)));
                if let Some(&used) = position.get(&id) {
                    users[used].push(i);
                    waiting[i] += 1;
                }
            }
        }
        let mut ready: Vec<usize> = (0..definitions.len()).filter(|&i| waiting[i] == 0).collect();
        let mut uses_unfolded = vec![false; definitions.len()];
        let mut done = FxHashSet::default();
        while let Some(i) = ready.pop() {
            let (axiom, name, definition) = definitions[i];
            self.flaw = None;
            if let (Ok(expr), None) = (self.class(definition), &self.flaw)
                && !self.out.exprs.is_absorbable(expr)
                && (uses_unfolded[i] || self.out.exprs.trigger(expr) == Expr::TOP)
            {
                let atom = self.name(name);
                self.out.exprs.unfolded.insert(atom, expr);
                self.out.define_implying(atom, expr);
                done.insert(axiom);
            }
            for &user in &users[i] {
                uses_unfolded[user] |= done.contains(&axiom);
                waiting[user] -= 1;
                if waiting[user] == 0 {
                    ready.push(user);
                }
            }
        }
        done
    }
}

/// The axioms `A ≡ C` that alone say what follows from `A`, as position, name and definition.
fn sole_definitions(symbols: &Symbols, schema: &[(usize, &Axiom)]) -> Vec<(usize, ClassId, ClassId)> {
    let is_name = |id: ClassId| id > ClassId::NOTHING && symbols.class_name(id).is_some();
    let mut uses: FxHashMap<ClassId, u32> = FxHashMap::default();
    let mut found = Vec::new();
    for &(position, axiom) in schema {
        let subjects = match axiom {
            Axiom::SubClassOf(class, _) | Axiom::HasKey(class, ..) => vec![*class],
            Axiom::EquivalentClasses(all) | Axiom::DisjointClasses(all) => all.clone(),
            Axiom::DisjointUnion(class, all) => all.iter().chain([class]).copied().collect(),
            _ => Vec::new(),
        };
        if let (Axiom::EquivalentClasses(_), &[a, b]) = (axiom, &subjects[..])
            && is_name(a) != is_name(b)
        {
            found.push(if is_name(a) { (position, a, b) } else { (position, b, a) });
        }
        for class in subjects {
            *uses.entry(class).or_default() += 1;
        }
    }
    found.retain(|(_, name, _)| uses[name] == 1);
    found
}
