//! The told role hierarchy.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use crate::model::{Property, vocab};

pub(super) type Role = u32;

#[derive(Default)]
pub(super) struct Roles {
    properties: IndexSet<Property, FxBuildHasher>,
    parents: Vec<Vec<Role>>,
    children: Vec<Vec<Role>>,
}

impl Roles {
    pub fn len(&self) -> usize {
        self.properties.len()
    }

    pub fn intern(&mut self, property: Property) -> Role {
        let role = self.properties.insert_full(property).0;
        self.parents.resize_with(self.properties.len(), Vec::new);
        self.children.resize_with(self.properties.len(), Vec::new);
        role as Role
    }

    pub fn specialise(&mut self, sub: Property, sup: Property) {
        let (sub, sup) = (self.intern(sub), self.intern(sup));
        self.parents[sub as usize].push(sup);
        self.children[sup as usize].push(sub);
    }

    pub fn is_flat(&self) -> bool {
        self.parents.iter().all(Vec::is_empty)
    }

    /// Inverses and OWL's own properties mean more than the plain roles that stand for them here.
    pub fn are_plain(&self) -> bool {
        let special = [vocab::OWL_TOP_OBJECT_PROPERTY, vocab::OWL_BOTTOM_OBJECT_PROPERTY];
        self.properties.iter().all(|property| !property.inverse && !special.contains(&property.name))
    }

    /// The role and all its superroles.
    pub fn above(&self, role: Role) -> SmallVec<[Role; 4]> {
        reachable(&self.parents, role)
    }

    /// The role and all its subroles.
    pub fn below(&self, role: Role) -> SmallVec<[Role; 4]> {
        reachable(&self.children, role)
    }
}

fn reachable(edges: &[Vec<Role>], start: Role) -> SmallVec<[Role; 4]> {
    if edges[start as usize].is_empty() {
        return smallvec![start];
    }
    let (mut found, mut next) = (IndexSet::<Role, FxBuildHasher>::from_iter([start]), 0);
    while let Some(&role) = found.get_index(next) {
        found.extend(&edges[role as usize]);
        next += 1;
    }
    found.into_iter().collect()
}
