//! Justifications and their proofs in words.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::review::{Claim, Drawing, Fact, Grounds, Kind, Node, ProofStep, Reason};
use super::{Names, counted};
use crate::deletion::{Explanation, Inference, Justification};
use crate::model::{Assertion, AssertionId};

impl Names<'_> {
    /// `proofs` belong to the first justifications.
    pub fn grounds(
        &self,
        targets: &[Assertion],
        explanation: &Explanation,
        proofs: &[Vec<Inference>],
    ) -> Grounds {
        let mut groups: IndexMap<_, Vec<_>> = IndexMap::new();
        for (at, justification) in explanation.justifications.iter().enumerate() {
            let proof = proofs.get(at).map_or(&[][..], Vec::as_slice);
            groups.entry(justification.target).or_default().push(self.justification(justification, proof));
        }
        let idle: FxHashSet<_> = explanation.not_entailed.iter().collect();
        let verdict = |target: &Assertion| {
            let verdict = match idle.contains(target) {
                true => "does not follow from the knowledge base",
                false => "holds too, but each of its reasons includes one of those above",
            };
            format!("{} {verdict}.", self.assertion(*target))
        };
        let bare =
            IndexSet::<_>::from_iter(targets.iter().filter(|&&target| !groups.contains_key(&Some(target))));
        let mut verdicts: Vec<String> = bare.into_iter().map(verdict).collect();
        if proofs.len() < explanation.justifications.len() {
            let proven = counted(proofs.len(), "reason");
            verdicts.push(format!("Only the first {proven} come with a proof; explain --full proves all."));
        }
        let (mut claims, mut nodes) = (Vec::new(), Vec::new());
        for (target, reasons) in groups {
            let (claim, kind) = match target {
                Some(target) => (format!("{} holds", self.assertion(target)), Kind::Request),
                None => (
                    "The knowledge base contradicts itself, so anything follows from it".into(),
                    Kind::Conflict,
                ),
            };
            let least = if explanation.exhaustive { "" } else { "at least " };
            let sentence = format!("{claim}, for {least}{}.", counted(reasons.len(), "reason"));
            let claim = Claim { sentence, reasons };
            draw(&mut nodes, &claim, kind);
            claims.push(claim);
        }
        Grounds { claims, verdicts, drawing: Drawing::new(nodes, true) }
    }

    pub(super) fn justification(&self, justification: &Justification, proof: &[Inference]) -> Reason {
        let Justification { target, assertions, axioms } = justification;
        let is_stated = |id: AssertionId| Some(self.ontology.told[id as usize]) == *target;
        let spelt =
            |axioms: &[usize]| axioms.iter().map(|&at| self.axiom(&self.ontology.schema[at])).collect();
        let step = |inference: &Inference| ProofStep {
            conclusion: inference.conclusion.map_or("a contradiction".into(), |claim| self.assertion(claim)),
            premises: inference.premises.iter().map(|&premise| self.assertion(premise)).collect(),
            axioms: spelt(&inference.axioms),
        };
        Reason {
            summary: match assertions[..] {
                [] => "the schema alone".into(),
                [only] if is_stated(only) => "it is stated".into(),
                _ => counted(assertions.len(), "stated fact"),
            },
            facts: assertions.iter().map(|&id| self.told(id)).collect(),
            axioms: spelt(axioms),
            proof: proof.iter().map(step).collect(),
        }
    }
}

/// The claim, under it the last step of each reason, and under a step those that it builds on.
fn draw(nodes: &mut Vec<Node>, claim: &Claim, kind: Kind) {
    let node = |parent, kind, caption: String, title: &str, lines: [&[String]; 2]| Node {
        parent,
        kind,
        caption,
        title: title.into(),
        lines: lines.concat().into_iter().map(Fact::plain).collect(),
        repeats: Vec::new(),
    };
    let root = nodes.len();
    nodes.push(node(None, kind, "to explain".into(), &claim.sentence, [&[], &[]]));
    for (number, reason) in (1..).zip(&claim.reasons) {
        if reason.proof.len() < 2 {
            let lines = [&reason.facts[..], &reason.axioms];
            nodes.push(node(Some(root), Kind::Inference, format!("reason {number}"), &reason.summary, lines));
            continue;
        }
        let mut users: FxHashMap<&str, usize> = FxHashMap::default();
        for (at, step) in reason.proof.iter().enumerate().rev() {
            let (parent, own) = (users.get(step.conclusion.as_str()).copied().unwrap_or(root), nodes.len());
            users.extend(step.premises.iter().map(|premise| (premise.as_str(), own)));
            let caption = format!("reason {number} · step {}", at + 1);
            nodes.push(node(
                Some(parent),
                Kind::Inference,
                caption,
                &step.conclusion,
                [&step.premises, &step.axioms],
            ));
        }
    }
}
