//! Plans for inputs with far too many justifications or alternatives to list.

use serde_json::Value;

use crate::support::{Folder, depends, each, short};

fn repeat(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect::<Vec<_>>().join("\n")
}

#[track_caller]
fn assert_optimal(plan: &Value, removed: usize) {
    assert_eq!(
        (each(&plan["alternatives"][0]["removed"]).count(), &plan["optimal"]),
        (removed, &Value::Bool(true))
    );
}

fn at_least(class: &str, count: usize) -> String {
    format!(
        ":{class} owl:equivalentClass [ a owl:Restriction ; owl:onProperty :has ; owl:minCardinality {count} ] ."
    )
}

fn wheels(count: usize) -> String {
    let (edges, names) = (repeat(count, |i| format!(":c :has :w{i} .")), repeat(count, |i| format!(":w{i}")));
    format!(":has a owl:ObjectProperty . {edges} [] a owl:AllDifferent ; owl:members ( {names} ) .")
}

/// Three modules a level, each part of all three above.
fn modules(levels: usize) -> String {
    let ends = repeat(3, |i| format!(":bolt :partOf :m0_{i} . :m{levels}_{i} :partOf :car ."));
    let links =
        repeat(9 * levels, |i| format!(":m{}_{} :partOf :m{}_{} .", i / 9, i % 3, i / 9 + 1, i / 3 % 3));
    format!(":partOf a owl:ObjectProperty, owl:TransitiveProperty . {ends} {links}")
}

#[test]
fn counting_leaves_one_too_few() {
    assert_optimal(&Folder::new(&(at_least("Car", 4) + &wheels(40))).plan("Car(c)"), 37);
}

#[test]
fn the_strictest_of_several_counts_decides() {
    let kinds =
        repeat(3, |i| at_least(&format!("K{i}"), i + 3) + &format!(" :K{i} rdfs:subClassOf :Vehicle ."));
    assert_optimal(&Folder::new(&(kinds + &wheels(120))).plan("Vehicle(c)"), 118);
}

#[test]
fn too_many_neighbours_are_repaired_by_counting() {
    let limit = ":Trike rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :has ; owl:maxCardinality 3 ] . :c a :Trike . :x a :X .";
    let kb = Folder::new(&(wheels(40) + limit));
    assert_optimal(&kb.plan("X(x) --repair"), 2);
    assert_optimal(&kb.plan("X(x) --repair --keep Trike(c)"), 38);
}

#[test]
fn one_of_many_values_of_a_functional_property_stays() {
    let values = repeat(600, |i| format!(":s :reading {i} ."));
    let kb = Folder::new(&format!(":reading a owl:FunctionalProperty . :x a :X . {values}"));
    assert_optimal(&kb.plan("X(x) --repair --keep reading(s,7)"), 600);
}

#[test]
fn records_that_share_a_key_by_mistake_are_parted_but_for_the_most_that_agree() {
    let records = repeat(80, |i| format!(":p{i} :mail '' ; :born {} .", i.max(4)));
    let schema = ":mail a owl:InverseFunctionalProperty . :born a owl:FunctionalProperty . :x a :X .";
    assert_optimal(&Folder::new(&(records + schema)).plan("X(x) --repair --no-lost"), 76);
}

#[test]
fn one_of_many_different_neighbours_along_a_functional_property_stays() {
    let kb = Folder::new(&(wheels(300) + ":has a owl:FunctionalProperty . :x a :X ."));
    assert_optimal(&kb.plan("X(x) --repair --no-lost"), 300);
}

#[test]
fn a_chain_of_equalities_is_cut_once_between_names_that_differ() {
    let links = repeat(900, |i| format!(":p{i} owl:sameAs :p{} .", i + 1));
    let names = repeat(300, |i| format!(":p{}", 3 * i));
    let kb = Folder::new(&format!("{links} [] a owl:AllDifferent ; owl:members ( {names} ) . :x a :X ."));
    assert_optimal(&kb.plan("X(x) --repair --no-lost"), 300);
}

#[test]
fn transitivity_by_a_rule_is_cut_like_that_by_an_axiom() {
    let atom = |from, to| {
        format!(
            "[ a s:IndividualPropertyAtom ; s:propertyPredicate :partOf ; s:argument1 :{from} ; s:argument2 :{to} ]"
        )
    };
    let rule = format!(
        "@prefix s: <http://www.w3.org/2003/11/swrl#> . :x a s:Variable . :y a s:Variable . :z a s:Variable .
        [] a s:Imp ; s:body ( {} {} ) ; s:head ( {} ) .",
        atom('x', 'y'),
        atom('y', 'z'),
        atom('x', 'z')
    );
    let kb = Folder::new(&(rule + &modules(50).replace(", owl:TransitiveProperty", "")));
    assert_optimal(&kb.plan("partOf(bolt,car) --no-lost"), 3);
}

#[test]
fn shared_modules_are_cut_where_nothing_is_protected() {
    let kb = Folder::new(&modules(30));
    assert_optimal(&kb.plan("partOf(bolt,car)"), 3);
    let plan = kb.plan("partOf(bolt,car) --keep partOf(bolt,m20_0)");
    assert_optimal(&plan, 3);
    assert!(
        each(&plan["alternatives"][0]["removed"]).all(|entry| entry["assertion"].to_string().contains("car"))
    );
    kb.exits(4, "delete kb.ttl partOf(bolt,car) --all").says("too many justifications");
}

#[test]
fn a_cascade_beside_a_solved_choice_is_still_optimal() {
    let rest =
        ":p a :Pump . :s a :Seal ; :fits :p . ".to_owned() + &depends(":Seal", ":Pump", "ua:via :fits");
    assert_optimal(&Folder::new(&(modules(30) + &rest)).plan("partOf(bolt,car) Pump(p)"), 5);
}

#[test]
fn overlapping_choices_take_a_smallest_cover() {
    let schema =
        ":Unsafe owl:equivalentClass [ a owl:Restriction ; owl:onProperty :holds ; owl:someValuesFrom
        [ a owl:Restriction ; owl:onProperty :near ; owl:someValuesFrom :Fuel ] ] .";
    let pairs = repeat(300, |i| {
        format!(
            ":plant :holds :o{i} . :f{i} a :Fuel . :o{i} :near :f{i}, :f{}, :f{}, :f{} .",
            i * 7 % 300,
            (i + 1) % 300,
            i / 2
        )
    });
    assert_optimal(&Folder::new(&(pairs + schema)).plan("Unsafe(plant)"), 300);
}

#[test]
fn each_of_many_conflicts_takes_the_repair_with_the_smaller_cascade() {
    let schema =
        ":Pump owl:disjointWith :Valve . :x a :X . ".to_owned() + &depends(":Seal", ":Pump", "ua:via :fits");
    let pumps = repeat(60, |i| format!(":p{i} a :Pump, :Valve . :s{i} a :Seal ; :fits :p{i} ."));
    let plan = Folder::new(&(schema + &pumps)).plan("X(x) --repair");
    assert_optimal(&plan, 61);
    let removed =
        Value::from_iter(each(&plan["alternatives"][0]["removed"]).map(|entry| entry["assertion"].clone()));
    assert_eq!(short(&removed).matches("Valve").count(), 60);
}

#[test]
fn explain_shows_the_shortest_of_a_list_that_is_cut_short() {
    let kb = Folder::new(&(modules(40) + ":bolt :partOf :m40_0 ."));
    let answer = kb.run("explain kb.ttl partOf(bolt,car) --format json").says("cut the list").json();
    let sizes = Vec::from_iter(each(&answer["justifications"]).map(|own| each(&own["assertions"]).count()));
    assert!(
        sizes[0] == 2 && sizes.is_sorted() && sizes.iter().all(|size| [2, 42].contains(size)),
        "{sizes:?}"
    );
    assert_eq!(answer["complete"], false);
}
