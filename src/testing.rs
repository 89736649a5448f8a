//! What the tests of several layers share.

use proptest::test_runner::{Config, RngSeed};

use crate::justify::Set;

/// A fixed seed, so that a failure is the same on every machine. `PROPTEST_CASES` and
/// `PROPTEST_RNG_SEED` override both numbers for a longer hunt.
pub(crate) fn seeded(cases: u32) -> Config {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(2018);
    }
    config
}

/// The inclusion-minimal subsets of `0..size` with a property, sorted.
pub(crate) fn minimal_subsets(size: u32, mut holds: impl FnMut(&[u32]) -> bool) -> Vec<Set> {
    let subsets =
        (0..1_u32 << size).map(|mask| (0..size).filter(|bit| mask >> bit & 1 == 1).collect::<Set>());
    let mut found: Vec<Set> = subsets.filter(|subset| holds(subset)).collect();
    let all = found.clone();
    found.retain(|set| {
        !all.iter().any(|other| other != set && other.iter().all(|element| set.contains(element)))
    });
    found.sort();
    found
}
