//! Explains a fact, plans a cascading deletion and applies it to a copy.
//!
//! `cargo run --example retire_a_fuel`

use unassert::{DeleteOptions, KnowledgeBase, LoadOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut options = LoadOptions::default();
    options.context = Some("pd".into());
    // Without this, look at the gaps of each answer before you rely on it.
    options.strict = true;
    let mut engine =
        KnowledgeBase::load(concat!(env!("CARGO_MANIFEST_DIR"), "/ontologies/engine.ttl"), &options)?;

    for justification in engine.explain(&["PetrolEngine(pte)"])?.justifications {
        println!("pte is a petrol engine because of {:#?}", justification.assertions);
    }

    let plan = engine.plan(&["Petrol(superplus)"], &DeleteOptions::default())?;
    println!("\n{plan}\n{}", plan.to_sparql()?);

    let folder = tempfile::tempdir()?;
    let copy = folder.path().join("engine.ttl");
    for remark in plan.apply_to(&copy)? {
        eprintln!("note: {remark}");
    }
    let reasons = KnowledgeBase::load(&copy, &options)?.explain(&["Petrol(v-power)"])?.justifications;
    println!("In the copy, v-power is still a petrol: {}", !reasons.is_empty());
    Ok(())
}
