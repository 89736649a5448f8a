//! Counting and mutual dependencies on dense random graphs, against the definition's fixed point.

use std::collections::BTreeSet;

use crate::support::{Folder, depends, sorted};

const SIZE: usize = 8;

/// Even individuals are of class A and odd ones of class B.
fn membership(individual: usize) -> String {
    format!("{}(i{individual})", ["A", "B"][individual % 2])
}

/// The members that are left once none lacks its witnesses. An A needs `at_least` Bs, and a B one A.
fn survivors(links: &[(usize, usize)], at_least: usize, target: usize) -> BTreeSet<usize> {
    let mut alive: BTreeSet<usize> = (0..SIZE).filter(|&own| own != target).collect();
    loop {
        let lacks = |&own: &usize| {
            let live = links.iter().filter(|(a, b)| alive.contains(a) && alive.contains(b));
            live.filter(|&&(a, b)| a == own || b == own).count() < [at_least, 1][own % 2]
        };
        let Some(next) = alive.iter().copied().find(lacks) else { return alive };
        alive.remove(&next);
    }
}

#[test]
fn cascades_stop_where_the_rest_supports_itself() {
    let (mut random, mut partial) = (fastrand::Rng::with_seed(0), 0);
    for _ in 0..40 {
        let all = (0..SIZE).step_by(2).flat_map(|a| (1..SIZE).step_by(2).map(move |b| (a, b)));
        let links: Vec<_> = all.filter(|_| random.u8(..10) < 6).collect();
        let (at_least, target) = (random.usize(1..=3), random.usize(..SIZE));
        let mut turtle = depends(":A", ":B", &format!("ua:via :r ; ua:atLeast {at_least} ; ua:mutual true"));
        turtle.extend((0..SIZE).map(|own| format!(":i{own} a :{} .\n", ["A", "B"][own % 2])));
        turtle.extend(links.iter().map(|(a, b)| format!(":i{a} :r :i{b} .\n")));
        let alive = survivors(&links, at_least, target);
        let expected = sorted((0..SIZE).filter(|own| !alive.contains(own)).map(membership)).join(" ");
        assert_eq!(
            Folder::new(&turtle).removals(&format!("{} --all --repair", membership(target))),
            [expected],
            "{turtle}"
        );
        partial += usize::from((1..SIZE - 1).contains(&alive.len()));
    }
    assert!(partial >= 10, "only {partial} cases both cascade and leave a cycle standing");
}
