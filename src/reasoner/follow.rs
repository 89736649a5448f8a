//! Bringing a reasoner to other assertions, names and questions under the same schema.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::consistency::Verdicts;
use super::exactness::Exactness;
use super::normalise::{Clause, Compiler, Fact, Node};
use super::saturation::Saturation;
use super::{Conflicts, FactId, Input, Loss, Reasoner, Settings};
use crate::error::Result;
use crate::model::{Assertion, AssertionId, Signature, Symbols, Term};

/// The state that a reasoner is to be in.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wanted<'a> {
    pub symbols: &'a Symbols,
    pub told: &'a [Assertion],
    /// The positions in `told` that are to be present.
    pub stated: &'a FixedBitSet,
    pub signature: &'a Signature,
    /// Their individuals take part, whether or not the signature has them.
    pub questions: &'a [Assertion],
    /// Assertions that a trial may insert.
    pub pending: &'a [AssertionId],
    pub conflicts: Conflicts,
}

/// What catching up has done to the cache.
#[derive(Debug, Default)]
pub(crate) struct Change {
    pub retracted: Vec<AssertionId>,
    /// Some of these may be among the gains again.
    pub losses: Vec<Loss>,
    pub gains: Vec<FactId>,
    /// The individuals that have come.
    pub entered: Vec<Node>,
    /// The lists do not tell all, as when the program has grown or the cache is exact for other predicates.
    pub is_sweeping: bool,
}

impl Reasoner {
    /// Extends the program to the wanted assertions, questions and names. Returns whether that changed
    /// it, or None if it takes a new reasoner. After None or an error, this one must be dropped.
    pub fn extend(&mut self, wanted: &Wanted<'_>) -> Result<Option<bool>> {
        let &Wanted { symbols, told, stated, signature, questions, pending, .. } = wanted;
        let (compiler, program) = (&self.compiler, &self.cache.program);
        let entering = without(stated, self.cache.present());
        let mut new_told = Vec::from_iter(entering.iter().chain(pending).map(|&id| told[id as usize]));
        new_told.retain(|&assertion| !compiler.can_tell(program, assertion));
        let goals =
            Vec::from_iter(questions.iter().copied().filter(|&goal| !compiler.can_ask(program, goal)));
        if new_told.is_empty() && goals.is_empty() && Compiler::has_names(program, symbols, signature) {
            return Ok(Some(false));
        }
        self.drop_aside();
        let (compiler, settings) = (&self.compiler, Settings::default());
        let input = &Input { symbols, schema: &[], told: &new_told, signature, goals: &goals, settings };
        if !compiler.can_extend(input) {
            return Ok(None);
        }
        let program = Arc::make_mut(&mut self.cache.program);
        let was_inspected = Vec::from_iter(program.roles.all().map(|role| program.roles[role].inspected));
        let old_lemmas = program.remove_lemmas();
        let (old, old_clauses) = ((self.cache.nodes.len(), program.fixed.len()), program.clauses.len());
        let mut extension =
            Arc::make_mut(&mut self.compiler).extend(program, &mut self.cache.nodes, input)?;
        if program.restricts_paths() {
            return Ok(None);
        } else if extension.has_definitions {
            Saturation::add_lemmas(program, &self.control)?;
            (self.verdicts, self.saturation) = (Verdicts::default(), Arc::default());
        }
        // The old lemmas stay in any case, since facts rest on them.
        let known = FxHashSet::from_iter(&old_lemmas);
        let (again, clauses): (Vec<Clause>, Vec<Clause>) =
            program.clauses[old_clauses..].iter().cloned().partition(|clause| known.contains(clause));
        let again = FxHashSet::from_iter(again);
        old_lemmas
            .into_iter()
            .filter(|lemma| !again.contains(lemma))
            .for_each(|lemma| program.add_lemma(lemma));
        program.mark_idle_atoms();
        let inspects_more =
            program.roles.all().zip(was_inspected).any(|(role, was)| program.roles[role].inspected != was);
        self.gaps.add_compiled(std::mem::take(&mut extension.gaps));
        if inspects_more {
            if self.cache.program.fixed.iter().any(|&fact| self.cache.lacks_value(fact)) {
                return Ok(None);
            }
            self.verdicts = Verdicts::default();
        }
        self.cache.apply(&extension, &clauses, old, inspects_more)?;
        self.commit();
        self.exactness = Arc::new(Exactness::new(&self.cache));
        Ok(Some(true))
    }

    /// Makes the wanted assertions and individuals the present ones, for good. The program must have
    /// been extended to them. It adds what it does to `change`, also where it ends with an error.
    pub fn catch_up(&mut self, wanted: &Wanted<'_>, change: &mut Change) -> Result<()> {
        let keeps_aside = self.aside.as_ref().is_some_and(|own| own.is_for(wanted.conflicts, wanted.pending))
            && self.has_exactly(wanted);
        if !keeps_aside {
            self.drop_aside();
        }
        let (before, consistent) = (self.checkpoint(), keeps_aside.then(|| self.cache.present().clone()));
        let own = &Wanted { stated: consistent.as_ref().unwrap_or(wanted.stated), ..*wanted };
        *change = self.try_to_catch_up(own).inspect_err(|_| self.roll_back(before))?;
        self.commit();
        self.set_conflicts_aside(wanted.conflicts, wanted.pending, change)
    }

    /// Whether it has the wanted assertions and individuals already, and no others.
    fn has_exactly(&self, &Wanted { symbols, stated, signature, questions, .. }: &Wanted<'_>) -> bool {
        let (present, mut are_known) =
            (self.all_present(), are_same(&self.individuals, &signature.individuals));
        for question in questions {
            question
                .individuals(symbols, &mut |term| are_known &= self.individuals.binary_search(&term).is_ok());
        }
        are_known && present.is_subset(stated) && stated.is_subset(&present)
    }

    /// Whether a new reasoner might list fewer gaps, since it would look at fewer values.
    pub fn may_list_stale_gaps(&self) -> bool {
        self.inspects_needlessly && self.gaps.lists_ill_typed()
    }

    fn try_to_catch_up(&mut self, wanted: &Wanted<'_>) -> Result<Change> {
        let &Wanted { symbols, told, stated, questions, pending, .. } = wanted;
        let (retracted, inserted) =
            (without(self.cache.present(), stated), without(stated, self.cache.present()));
        for &id in inserted.iter().chain(pending) {
            if !self.cache.knows(id) {
                self.cache.prepare(&symbols.terms, id, told[id as usize]);
                self.gaps.add_told(&self.cache, &symbols.terms, [(id, told[id as usize])].into_iter());
            }
        }
        let mut change = Change { losses: self.cache.retract(&retracted)?, retracted, ..Change::default() };
        let individuals = self.follow_individuals(wanted, &mut change)?;
        change.gains.extend(self.insert(&inserted)?);

        // Exactness and gaps must hold for whatever a trial can make present.
        let stated_only = self.checkpoint();
        let possible = self.cache.insert(pending)?;
        let mut gains = change.gains.iter().chain(&possible);
        let is_outdated = !gains.all(|&fact| self.exactness.allows(&self.cache, fact))
            || !self.exactness.rules_missing_chains.is_empty();
        // With assertions aside nothing has changed, and the cache lacks some of what the analysis is for.
        if is_outdated && self.aside.is_none() {
            let exactness = Exactness::new(&self.cache);
            change.is_sweeping |= !exactness.agrees_with(&self.exactness);
            self.exactness = Arc::new(exactness);
        }
        self.gaps.list(&self.cache, &self.exactness, questions);
        self.gaps.list_doubts(&self.cache, symbols, self.cache.present().ones().map(|id| told[id]));
        self.cache.respell(told, change.retracted.iter().chain(&inserted).chain(pending).copied());
        self.cache.roll_back(stated_only);

        let can_inspect = |assertion: &Assertion| match *assertion {
            Assertion::Class(class, _) => symbols.class_name(class).is_none(),
            other => matches!(other, Assertion::NotData(..)),
        };
        let passing = questions.iter().copied().chain(pending.iter().map(|&id| told[id as usize]));
        let inspecting = Vec::from_iter(passing.filter(can_inspect));
        self.inspects_needlessly |=
            change.retracted.iter().any(|&id| can_inspect(&told[id as usize]) && !pending.contains(&id))
                || self.inspecting != inspecting && !self.inspecting.is_empty();
        self.inspecting = inspecting;
        self.individuals = individuals.unwrap_or_else(|| std::mem::take(&mut self.individuals));
        Ok(change)
    }

    /// Adds and removes individuals. Returns the new list, if it differs.
    fn follow_individuals(&mut self, wanted: &Wanted<'_>, change: &mut Change) -> Result<Option<Vec<Term>>> {
        let &Wanted { symbols, told, signature, questions, pending, .. } = wanted;
        let mut others = Vec::new();
        for assertion in questions.iter().chain(pending.iter().map(|&id| &told[id as usize])) {
            assertion.individuals(symbols, &mut |term| {
                others.extend(signature.individuals.binary_search(&term).is_err().then_some(term))
            });
        }
        if others.is_empty() && are_same(&self.individuals, &signature.individuals) {
            return Ok(None);
        }
        let mut individuals = [&signature.individuals[..], &others].concat();
        if !others.is_empty() {
            individuals.sort();
            individuals.dedup();
        }
        let (gone, come) =
            (difference(&self.individuals, &individuals), difference(&individuals, &self.individuals));
        let mut nodes =
            |terms: &[Term]| Vec::from_iter(terms.iter().map(|&term| self.cache.node(&symbols.terms, term)));
        let (leaving, entering): (Vec<Node>, Vec<Node>) = (nodes(&gone), nodes(&come));
        let lost = self.cache.remove_individuals(&leaving)?;
        let concerns_others = |&id: &FactId| match self.cache.facts.get(id) {
            Fact::Atom(_, node) => !self.cache.is_absent(node),
            Fact::Edge(_, from, to) => !(self.cache.is_absent(from) && self.cache.is_absent(to)),
        };
        change.is_sweeping |= lost.iter().any(concerns_others);
        if !leaving.is_empty() {
            // A conflict can rest on the mere existence of an individual, and so can what only the tableau finds.
            self.last_conflict = None;
            change.is_sweeping |= self.exactness.rules_open || !self.cache.program.nominals.is_empty();
        }
        // The stored model's labels may point at a nominal.
        if leaving.iter().any(|node| self.cache.program.nominals.binary_search(node).is_ok()) {
            self.verdicts = Verdicts::default();
        }
        let gains = self.cache.add_individuals(&entering)?;
        self.doubt_consistency(&gains);
        change.gains.extend(gains);
        change.entered = entering;
        Ok(Some(individuals))
    }
}

/// Every request compares all individuals. Without an early exit this is vectorised, which `==` is not.
fn are_same(terms: &[Term], others: &[Term]) -> bool {
    terms.len() == others.len() && terms.iter().zip(others).fold(0, |bits, (a, b)| bits | a.0 ^ b.0) == 0
}

/// `FixedBitSet::difference` would go bit by bit, and this goes word by word.
fn without(assertions: &FixedBitSet, others: &FixedBitSet) -> Vec<AssertionId> {
    let (own, other) = (assertions.as_slice(), others.as_slice());
    if own == other {
        return Vec::new();
    }
    let mut rest = assertions.clone();
    rest.difference_with(others);
    rest.ones().map(|id| id as AssertionId).collect()
}

/// The terms of one sorted list that another lacks.
fn difference(terms: &[Term], others: &[Term]) -> Vec<Term> {
    let mut others = others.iter().peekable();
    let is_lacking = |term: &&Term| {
        while others.next_if(|other| other < term).is_some() {}
        others.peek() != Some(term)
    };
    terms.iter().filter(is_lacking).copied().collect()
}
