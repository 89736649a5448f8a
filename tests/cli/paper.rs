//! Examples 1 to 3 of Schon et al., on the shipped ontology.

use crate::support::{ENGINE, Folder, each, short, sorted};

#[test]
fn example_1_has_two_deletions_and_spares_the_rigid_one() {
    let kb = Folder::new(ENGINE);
    let (spares, spoils) =
        ("PetrolEngine(pte) canBeFueledBy(pte,superplus)", "Petrol(superplus) PetrolEngine(pte)");
    assert_eq!(kb.removals("PetrolEngine(pte) --context pd --operator minimal --all"), [spares, spoils]);
    kb.write("rigid.ttl", "<http://example.org/engine#Petrol> ua:rigid true .");
    assert_eq!(kb.removals("PetrolEngine(pte) --with rigid.ttl --operator rigid --all"), [spares]);
    assert_eq!(
        kb.removals("Petrol(superplus) --with rigid.ttl --operator rigid --all"),
        ["Petrol(superplus) canBeFueledBy(pte,superplus)"]
    );
}

#[test]
fn example_2_cascades_in_product_development_but_not_in_the_repair_shop() {
    let kb = Folder::new(ENGINE);
    assert_eq!(
        kb.removals("PetrolEngine(pte) --operator dependency --context pd"),
        [
            "CatalyticConverter(cc) ExhaustPipe(ep) Manifold(mf) PetrolEngine(pte) canBeFueledBy(pte,superplus)"
        ]
    );
    let repairs = kb.removals("PetrolEngine(pte) --operator dependency --context crs --all");
    assert_eq!(
        sorted(repairs.into_iter()),
        ["Petrol(superplus) PetrolEngine(pte)", "PetrolEngine(pte) canBeFueledBy(pte,superplus)"]
    );
    assert_eq!(kb.removals("Manifold(mf) --context crs"), ["CatalyticConverter(cc) Manifold(mf)"]);
}

#[test]
fn example_3_leaves_only_v_power() {
    let kb = Folder::new(ENGINE);
    let plan = kb.plan("Petrol(superplus) --context pd --all --output after.ttl");
    assert_eq!(each(&plan["alternatives"]).count(), 1);
    assert_eq!(each(&plan["alternatives"][0]["forgotten"]).count(), 5);
    assert_eq!(short(&kb.run("infer after.ttl --format json").json()["assertions"]), "Petrol(v-power)");
    kb.run("check after.ttl --context pd --strict");
}
