//! The paper's examples, and the edges of the fragments.

use super::*;
use crate::model::Assertion;

fn complete(source: &str) -> Classified {
    let classified = Classified::new(source);
    assert!(classified.structure.complete);
    classified
}

fn incomplete(source: &str) -> Classified {
    let classified = Classified::new(source);
    assert!(!classified.structure.complete);
    classified
}

#[test]
fn example_1_clashing_fillers_close_a_role() {
    let found = complete("B = and B1 B2; B1 = all r <=1 s; B2 = all r >=2 s; A = all r X; None = <=0 r");
    assert!(!found.unsatisfiable("B"));
    assert_eq!(found.above("B"), ["A", "B1", "B2", "None"]);
    assert_eq!(found.above("None"), ["A", "B", "B1", "B2"]);
    assert!(found.above("B1").is_empty());
}

#[test]
fn example_2_needs_arithmetic_over_subroles() {
    let found = incomplete(
        "role girl kids; role boy kids; Parent = >=1 kids;
         P = and =2 kids and >=2 girl and >=1 boy and all girl >=2 xchrom all boy <=1 xchrom",
    );
    assert!(found.above("P").contains(&"Parent"));
}

#[test]
fn example_3_inherited_restrictions_make_a_successor() {
    let found = complete("y = and c1 c2; c1 = all r a; c2 = all r b; c = all r and a b");
    assert_eq!(found.above("y"), ["c", "c1", "c2"]);
    assert!(found.above("c1").is_empty() && found.above("c2").is_empty());
}

#[test]
fn example_4_a_predecessor_must_be_covered() {
    assert_eq!(complete("c = and a >=4 r; y1 = >=4 r; y2 = and b >=4 r").above("c"), ["a", "y1"]);
}

#[test]
fn example_5_indirect_predecessors() {
    let found = complete("c = and b and e f; b < a; x = and a f; e < d; z = and d f; y = and x z");
    assert_eq!(found.above("c"), ["a", "b", "d", "e", "f", "x", "y", "z"]);
    assert_eq!(found.above("y"), ["a", "d", "f", "x", "z"]);
}

#[test]
fn example_6_restrictions_on_a_role_combine() {
    let found = complete("c = and all r a all r b; y = all r and a b");
    assert_eq!((found.above("c"), found.above("y")), (vec!["y"], vec!["c"]));
}

#[test]
fn the_new_item_is_equivalent_to_item_3() {
    let found = complete(
        "Red < Color; Blue < Color; Purple = and Red Blue; Black < Purple;
         Item1 = and Item all coloring Red; Item2 = and Item all coloring Blue; Item3 = and Item1 Item2;
         N-Item = and Item all coloring Purple",
    );
    assert_eq!(found.above("N-Item"), ["Item", "Item1", "Item2", "Item3"]);
    assert_eq!(found.above("Item3"), ["Item", "Item1", "Item2", "N-Item"]);
    assert_eq!(found.above("Item1"), ["Item"]);
}

#[test]
fn at_least_goes_up_the_roles_and_value_restrictions_down() {
    let found = complete("role r s; R = >=2 r; S = >=1 s; S2 = >=2 s; OnlyR = all r A; OnlyS = all s A");
    assert_eq!((found.above("R"), found.above("S2")), (vec!["S", "S2"], vec!["S"]));
    assert_eq!((found.above("OnlyS"), found.above("OnlyR")), (vec!["OnlyR"], vec![]));
}

#[test]
fn taut_and_usat() {
    let found =
        complete("T = and >=0 r all r all s top; P < T; U < and some r top all r and >=2 s <=1 s; V < U");
    assert_eq!(found.structure.tautological, [true, false, false, false]);
    assert_eq!(found.structure.unsatisfiable, [false, false, true, true]);
}

#[test]
fn bottom_with_subroles_is_outside_the_fragments() {
    // The two fillers of A must differ, so A is a Two.
    incomplete("role s r; role t r; Two = >=2 r; A = and and >=1 s >=1 t and all s >=1 q all t all q bottom");
}

#[test]
fn what_tf_cannot_say_is_incomplete() {
    for source in
        ["A = >=1 r; A < B", "A < B; A = >=1 r", "A = top; A = B; B = >=1 r", "top < A", "A < all r- B"]
    {
        incomplete(source);
    }
    let mut with_fact = ontology("A < bottom");
    let individual = with_fact.symbols.terms.iri("a");
    with_fact.told.push(Assertion::Class(ClassId::NOTHING, individual));
    assert!(!Classified::of(with_fact).structure.complete);
}

#[test]
fn other_expressions_match_as_wholes() {
    let found = incomplete("A = and B some r C; D < E; E < B; D < some r C; F < and B some r G; A < H");
    assert_eq!((found.above("D"), found.above("F")), (vec!["A", "B", "E", "H"], vec!["B"]));
}

#[test]
fn cyclic_definitions_prove_nothing_by_themselves() {
    let found = incomplete("A = all r A; B = all r B; C < D; D < C; D < >=1 s; E = >=1 s");
    assert!(found.above("A").is_empty() && found.above("B").is_empty());
    assert_eq!((found.above("C"), found.above("D")), (vec!["D", "E"], vec!["C", "E"]));
}

#[test]
fn depth_needs_no_stack() {
    let chain = |i| format!("A{i} = all r A{0}; B{i} = all r B{0};", i + 1);
    let found = complete(&((0..10_000).map(chain).collect::<String>() + "Both = and A0 B0; A10000 < B10000"));
    assert_eq!(found.above("A0"), ["B0", "Both"]);
}

#[test]
fn an_exponential_expansion_meets_the_budget() {
    // As in the subset construction, the fillers of `S` remember the last 30 roles taken.
    let start = |i| format!("S{i} < all a and S{0} C0; S{i} < all b S{0};", i + 1);
    let count = |i| format!("C{i} < and all a C{0} all b C{0};", i + 1);
    let source: String = (0..60).map(start).chain((0..30).map(count)).collect();
    assert_eq!(incomplete(&(source + "X < S0")).above("X"), ["S0"]);
}

#[test]
fn the_thread_count_changes_nothing() {
    let concept = |i| format!("P{i} < P{}; D{i} = and P{} all r{} P{};", i / 3, i / 50, i % 4, i / 7);
    let source: String = (1..3_000).map(concept).collect();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| complete(&source).structure)
    });
    assert_eq!(one, three);
}
