//! Explains a fact, plans a cascading deletion, commits it and saves a copy.
//!
//! `cargo run --example retire_a_fuel`

use unassert::report::{Format, Report, Style};
use unassert::workspace::{Destination, Request, SaveOptions};
use unassert::{Control, LoadOptions, Workspace};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut options, control) = (LoadOptions::default(), &Control::default());
    options.context = Some("pd".into());
    // A plan with a gap is never committed unasked. This refuses an explanation or a query with one too.
    options.strict = true;
    let mut engine =
        Workspace::open(concat!(env!("CARGO_MANIFEST_DIR"), "/ontologies/engine.ttl"), &options, control)?;

    let explanation = engine.explain(&["PetrolEngine(pte)"], 1, control)?;
    explanation.write(&mut std::io::stdout(), Format::Text, Style::default())?;

    let plan = engine.plan(&Request::delete(["Petrol(superplus)"]), control)?;
    println!("{plan}\n{}", engine.to_sparql(&plan, control)?);

    engine.commit(&plan, control)?;
    let petrols = engine.query("SELECT ?fuel { ?fuel a :Petrol }", control)?;
    petrols.write(&mut std::io::stdout(), Format::Csv, Style::default())?;

    let folder = tempfile::tempdir()?;
    let copy = Destination::File(folder.path().join("engine.ttl"));
    println!("{}", engine.save(&copy, &SaveOptions::default(), control)?);
    Ok(())
}
