use proptest::prelude::*;

use super::*;
use crate::control::Control;
use crate::reasoner::datatypes::pick_distinct;

fn clique(size: usize) -> Vec<(usize, usize)> {
    (0..size).flat_map(|a| (0..a).map(move |b| (a, b))).collect()
}

fn pick(sets: &[&ValueSet], different: &[(usize, usize)]) -> bool {
    pick_distinct(sets, different, &Control::default()).unwrap()
}

fn colourable(lists: &[Vec<i64>], different: &[(usize, usize)], chosen: &[i64]) -> bool {
    if different.iter().any(|&(a, b)| a.max(b) < chosen.len() && chosen[a] == chosen[b]) {
        return false;
    }
    let list = lists.get(chosen.len());
    list.is_none_or(|list| list.iter().any(|&n| colourable(lists, different, &[chosen, &[n]].concat())))
}

proptest! {
    #![proptest_config(seeded(1_500))]

    #[test]
    fn agrees_with_brute_force(
        lists in prop::collection::vec(prop::sample::subsequence(vec![0i64, 1, 2, 3], 2..=3), 7),
        different in prop::sample::subsequence(clique(7), 6..=21),
    ) {
        let set = |list: &Vec<i64>| ValueSet::one_of(list.iter().map(|&n| Value::Number(n.into())).collect());
        let sets: Vec<_> = lists.iter().map(set).collect();
        prop_assert_eq!(pick(&sets.iter().collect::<Vec<_>>(), &different), colourable(&lists, &different, &[]));
    }
}

#[test]
fn large_cliques_need_no_search() {
    let byte = set("byte", &[]);
    assert!(pick(&[&byte; 256], &clique(256)));
    assert!(!pick(&[&byte; 257], &clique(257)));
    // With one pair allowed to be equal, the graph is no clique.
    assert!(pick(&[&byte; 257], &clique(257)[1..]));
    assert!(!pick(&[&byte; 258], &clique(258)[1..]));
    let nested: Vec<_> = (1..=200).rev().map(|n| between("integer", "1", &n.max(2).to_string())).collect();
    assert!(pick(&nested.iter().collect::<Vec<_>>(), &clique(200)));
}

#[test]
fn an_empty_set_or_a_self_difference_fails() {
    assert!(pick(&[], &[]));
    assert!(!pick(&[&ValueSet::all().complement()], &[]));
    assert!(!pick(&[&ValueSet::all()], &[(0, 0)]));
}

#[test]
fn cancellation_stops_the_work() {
    let control = Control::default();
    control.set_cancelled(true);
    assert!(pick_distinct(&[&set("boolean", &[]); 3], &clique(3), &control).is_err());
}
