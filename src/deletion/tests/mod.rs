mod brute_force;
mod cascades;
mod definitions;
mod following;
mod forgetting;
mod old_faults;
mod parts;
mod restating;
mod solver;
mod updates;

use super::Engine;
use crate::model::Ontology;
use crate::reasoner::Conflicts;

fn is_consistent(engine: &mut Engine, ontology: &Ontology) -> bool {
    engine.warm_up(ontology, &[], Conflicts::Count).unwrap().0.reasoner.is_consistent().unwrap()
}
