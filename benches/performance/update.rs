//! A pattern with a thousand inferred matches, against a single deletion on the same input.

use crate::process::{self, UNASSERT, verdict};
use crate::scale::{self, PROFESSOR};
use crate::{Outcome, Setting};

/// The data never states `ub:degreeFrom`. It follows from its three subproperties.
const PROPERTY: &str = "ub:degreeFrom";
const MATCHES: usize = 1000;

pub fn patterns(setting: &Setting) -> Outcome {
    let (file, [schema, metaproperties]) = (scale::input(setting, "lubm", 120)?, scale::lubm_schema(setting));
    let run = |runs, command: &str, text: String, options: &[&str]| {
        let path = setting.scratch.join(format!("{command}.sparql")).display().to_string();
        std::fs::write(&path, text)?;
        let words = [
            UNASSERT,
            command,
            &file,
            &path,
            "--with",
            &schema,
            "--with",
            &metaproperties,
            "--format",
            "json",
        ];
        let run = process::median(runs, &[&words, options].concat())?;
        Outcome::Ok((serde_json::from_str::<serde_json::Value>(&run.output)?, run))
    };
    let pattern = format!("?x {PROPERTY} ?y");
    let (stated, _) = run(1, "query", format!("ASK {{ {pattern} }}"), &["--told"])?;
    let update = format!(
        "DELETE {{ {pattern} }} WHERE {{ SELECT ?x ?y {{ {pattern} }} ORDER BY ?x ?y LIMIT {MATCHES} }}"
    );
    let (plan, many) = run(3, "update", update, &[])?;
    let count = |field: &str, fits: fn(&serde_json::Value) -> bool| {
        plan["alternatives"][0][field]
            .as_array()
            .map_or(0, |items| items.iter().filter(|item| fits(item)).count())
    };
    let (targets, removed) = (count("steps", |step| step["cause"] == "request"), count("removed", |_| true));
    if stated["boolean"] != false || targets != MATCHES || removed < MATCHES || plan["complete"] != true {
        return Err(format!("wrong answer, with {targets} targets and {removed} removed").into());
    }
    let single = scale::delete(setting, "lubm", 120, PROFESSOR, 119)?;
    let ratio = many.seconds / single.seconds;
    println!(
        "| Work on `lubm 120` | Removed | Time | Memory | Ratio | Target | |\n|---|---|---|---|---|---|---|"
    );
    println!("| One deletion | 119 | {:.2} s | {:.0} MB | | | |", single.seconds, single.megabytes);
    println!(
        "| {MATCHES} inferred matches of `{pattern}` | {removed} | {:.2} s | {:.0} MB | {ratio:.2} | 2 | {} |",
        many.seconds,
        many.megabytes,
        verdict(ratio <= 2.0)
    );
    Ok(())
}
