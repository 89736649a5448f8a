//! Predecessor generation (Sect. 4.3): the classes above each class.
//!
//! The direct predecessors are the atomic conjuncts. The indirect and structural ones are the defined
//! classes that the class covers, and with all definitions known those have it among their successors.

use rayon::prelude::*;

use super::normal::{FormId, NormalForms};
use super::terminology::{ConceptId, Conjunct, Terminology};

pub(super) fn generate(
    terminology: &Terminology,
    forms: &NormalForms,
    successors: &[Vec<FormId>],
) -> Vec<Vec<u32>> {
    let classes = terminology.concept_of_class.len();
    let covered = Covered::new(terminology, forms, successors);
    let mut rank = vec![0; terminology.concepts.len()];
    (0u32..).zip(&terminology.order).for_each(|(position, &id)| rank[id as usize] = position);

    let predecessors = |class: ConceptId| {
        let parent = |conjunct: &Conjunct| match *conjunct {
            Conjunct::Atomic(parent) if terminology.is_class(parent) => Some(parent),
            _ => None,
        };
        let mut found: Vec<_> = terminology.concept(class).conjuncts.iter().filter_map(parent).collect();
        // Leave out what a parent passes on. Parents on a cycle must not each leave it to the other.
        let mut generated = covered.by(forms.of(class)).to_vec();
        for &parent in found.iter().filter(|&&parent| rank[parent as usize] < rank[class as usize]) {
            let inherited = covered.by(forms.of(parent));
            generated.retain(|other| inherited.binary_search(other).is_err());
        }
        found.extend(generated);
        found.retain(|&other| other != class);
        found.sort_unstable();
        found.dedup();
        found
    };
    let mut edges: Vec<_> =
        (0..classes as ConceptId).into_par_iter().with_min_len(4_096).map(predecessors).collect();
    for (class, &synonym) in
        (0..).zip(&terminology.concept_of_class).filter(|(class, synonym)| class != *synonym)
    {
        edges[class as usize] = vec![synonym];
        edges[synonym as usize].push(class);
    }
    edges
}

/// For each form, the sorted defined classes that it covers.
struct Covered {
    starts: Vec<usize>,
    classes: Vec<ConceptId>,
}

impl Covered {
    fn new(terminology: &Terminology, forms: &NormalForms, successors: &[Vec<FormId>]) -> Self {
        let classes = 0..terminology.concept_of_class.len() as ConceptId;
        let defined = classes.filter(|&class| terminology.concept(class).definition().is_some());
        let pairs = defined
            .flat_map(|class| successors[class as usize].iter().map(move |form| (form.index(), class)));
        // A counting sort: each entry starts as its list's end, and moves down as the list fills.
        let mut starts = vec![0; forms.len() + 1];
        pairs.clone().for_each(|(form, _)| starts[form] += 1);
        (1..starts.len()).for_each(|form| starts[form] += starts[form - 1]);
        let mut classes = vec![0; starts[forms.len()]];
        for (form, class) in pairs.rev() {
            starts[form] -= 1;
            classes[starts[form]] = class;
        }
        Self { starts, classes }
    }

    fn by(&self, form: FormId) -> &[ConceptId] {
        &self.classes[self.starts[form.index()]..self.starts[form.index() + 1]]
    }
}
