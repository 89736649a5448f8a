//! Families of sets: inclusion-minimal ones, and independent components.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Sorted, without repeats.
pub(crate) type Set = SmallVec<[u32; 4]>;

/// Sets of assertions that each entail a goal. None contains another.
#[derive(Debug, Clone, Default)]
pub(crate) struct Family {
    pub sets: Vec<Set>,
    /// Whether these are exactly the justifications. If not, some may not be minimal either.
    pub exhaustive: bool,
}

impl Family {
    /// It is known that there is no justification.
    pub const NONE: Self = Self { sets: Vec::new(), exhaustive: true };
}

fn is_subset(small: &[u32], large: &[u32]) -> bool {
    small.len() <= large.len() && small.iter().all(|element| large.binary_search(element).is_ok())
}

/// Up to this many sets are searched without an index.
const FEW: usize = 8;

/// Sets that can be asked quickly whether one of them lies within another set.
#[derive(Debug, Clone, Default)]
pub(super) struct SubsetIndex {
    pub sets: Vec<Set>,
    /// Each set after the first few is filed under one of its elements, the least used.
    filed: FxHashMap<u32, SmallVec<[u32; 2]>>,
    has_empty: bool,
}

impl SubsetIndex {
    pub fn covers(&self, set: &[u32]) -> bool {
        let filed = || set.iter().filter_map(|element| self.filed.get(element)).flatten();
        self.has_empty
            || self.sets.iter().take(FEW).any(|known| is_subset(known, set))
            || !self.filed.is_empty() && filed().any(|&i| is_subset(&self.sets[i as usize], set))
    }

    /// How many sets `covers` may have to compare.
    pub fn comparisons(&self, set: &[u32]) -> usize {
        if self.filed.is_empty() {
            0
        } else {
            set.iter().filter_map(|element| self.filed.get(element)).map(SmallVec::len).sum()
        }
    }

    pub fn push(&mut self, set: Set) {
        self.has_empty |= set.is_empty();
        if self.sets.len() >= FEW
            && let Some(&rarest) =
                set.iter().min_by_key(|element| self.filed.get(element).map_or(0, SmallVec::len))
        {
            self.filed.entry(rarest).or_default().push(self.sets.len() as u32);
        }
        self.sets.push(set);
    }
}

/// Keeps the items whose sets are minimal, smallest first. Of equal ones the first stays.
pub(crate) fn minimise<T>(items: &mut Vec<T>, set: impl Fn(&T) -> &Set) {
    if items.len() < 2 {
        return;
    }
    items.sort_by(|a, b| (set(a).len(), set(a)).cmp(&(set(b).len(), set(b))));
    let mut kept = SubsetIndex::default();
    items.retain(|item| {
        let is_minimal = !kept.covers(set(item));
        if is_minimal {
            kept.push(set(item).clone());
        }
        is_minimal
    });
}

/// Union-find over sparse keys.
#[derive(Debug, Default)]
pub(crate) struct Partition {
    parents: FxHashMap<u32, u32>,
}

impl Partition {
    pub fn find(&mut self, mut key: u32) -> u32 {
        while let Some(&parent) = self.parents.get(&key) {
            let grandparent = self.parents.get(&parent).copied().unwrap_or(parent);
            self.parents.insert(key, grandparent);
            key = grandparent;
        }
        key
    }

    /// The smallest key stands for its class.
    pub fn unite(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            self.parents.insert(a.max(b), a.min(b));
        }
    }
}

/// Splits items with non-empty sets into groups that share no element, by smallest element.
pub(crate) fn components<T>(items: Vec<T>, set: impl Fn(&T) -> &Set) -> Vec<Vec<T>> {
    let mut partition = Partition::default();
    for set in items.iter().map(&set) {
        set[1..].iter().for_each(|&element| partition.unite(set[0], element));
    }
    let mut keyed: Vec<(u32, T)> =
        items.into_iter().map(|item| (partition.find(set(&item)[0]), item)).collect();
    keyed.sort_by_key(|(key, _)| *key);
    let (mut groups, mut last): (Vec<Vec<T>>, _) = (Vec::new(), None);
    for (key, item) in keyed {
        match groups.last_mut() {
            Some(group) if last == Some(key) => group.push(item),
            _ => groups.push(vec![item]),
        }
        last = Some(key);
    }
    groups
}
