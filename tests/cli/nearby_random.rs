//! Random requests on random stores: a part of the store must give the plan that the whole gives.

use fastrand::Rng;
use serde_json::Value;
use unassert::report::{Format, Report, Style};
use unassert::workspace::{AcceptGaps, Action, Destination, Request, SaveOptions, Source, Store, Succession};
use unassert::{Control, KeepInferred, LoadOptions, OnConflict, Operator, Workspace};

use crate::mock_store::{MockStore, answer};
use crate::support::Folder;

const DECLARATIONS: &str = ":A a owl:Class . :B a owl:Class . :C a owl:Class . :D a owl:Class . :E a owl:Class .
    :r a owl:ObjectProperty . :s a owl:ObjectProperty . :t a owl:ObjectProperty . :n a owl:DatatypeProperty .";
/// X and Y stand for classes, and P and Q for properties. The first ones are the most common.
const AXIOMS: [&str; 36] = [
    "X rdfs:subClassOf Y .",
    "X ua:rigid true .",
    "X rdfs:comment 'dependOn y w.r.t. p' .",
    "P rdfs:domain X .",
    "P rdfs:range X .",
    "[ owl:onProperty P ; owl:someValuesFrom X ] rdfs:subClassOf Y .",
    "X rdfs:subClassOf [ owl:onProperty P ; owl:allValuesFrom Y ] .",
    "[ owl:intersectionOf (X Y) ] rdfs:subClassOf :E .",
    "X owl:equivalentClass [ owl:intersectionOf (Y [ owl:onProperty P ; owl:someValuesFrom :E ]) ] .",
    "P rdfs:subPropertyOf Q .",
    ":t a owl:TransitiveProperty .",
    "P ua:owns true .",
    "P owl:inverseOf Q .",
    "P a owl:SymmetricProperty .",
    ":t owl:propertyChainAxiom (:r :s) .",
    ":r a owl:FunctionalProperty .",
    ":s a owl:InverseFunctionalProperty .",
    ":n a owl:FunctionalProperty .",
    ":n rdfs:domain X .",
    "X owl:hasKey (:n) .",
    "X owl:disjointWith Y .",
    "X rdfs:subClassOf [ owl:onProperty P ; owl:someValuesFrom Y ] .",
    "X rdfs:subClassOf [ owl:unionOf (Y :E) ] .",
    "X owl:equivalentClass [ owl:onProperty P ; owl:allValuesFrom Y ] .",
    "X owl:equivalentClass [ owl:onProperty P ; owl:hasValue :i0 ] .",
    "X owl:equivalentClass [ owl:onProperty :n ; owl:hasValue 1 ] .",
    "X rdfs:subClassOf [ owl:onProperty :r ; owl:hasSelf true ] .",
    ":s a owl:ReflexiveProperty .",
    ":r owl:propertyDisjointWith :s .",
    "X rdfs:subClassOf [ owl:onProperty :n ; owl:someValuesFrom xsd:integer ] .",
    "X ua:dependsOn Y . [] a owl:Axiom ; owl:annotatedSource X ; owl:annotatedProperty ua:dependsOn ;
        owl:annotatedTarget Y ; ua:viaInverse P ; ua:atLeast 2 .",
    "[] a owl:AllDifferent ; owl:members (:i1 :i2 :i3) .",
    ":i2 a [ owl:onProperty P ; owl:allValuesFrom X ] .",
    "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :i1 ; owl:assertionProperty :r ; owl:targetIndividual :i4 .",
    "[] a owl:Axiom ; owl:annotatedSource :i3 ; owl:annotatedProperty P ; owl:annotatedTarget :i5 ; rdfs:label 'why' .",
    "@prefix swrl: <http://www.w3.org/2003/11/swrl#> . :x a swrl:Variable . :y a swrl:Variable .
     [] a swrl:Imp ; swrl:head ([ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate Q ; swrl:argument1 :y ; swrl:argument2 :x ]) ;
        swrl:body ([ a swrl:ClassAtom ; swrl:classPredicate X ; swrl:argument1 :x ]
                   [ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate P ; swrl:argument1 :x ; swrl:argument2 :y ]) .",
];

fn class(random: &mut Rng) -> &'static str {
    random.choice(["A", "B", "C", "D"]).unwrap()
}

fn property(random: &mut Rng) -> &'static str {
    random.choice(["r", "s", "t"]).unwrap()
}

fn axiom(random: &mut Rng) -> String {
    let common = if random.bool() { 12 } else { AXIOMS.len() };
    let (text, [x, y], [p, q]) =
        (AXIOMS[random.usize(..common)], [(); 2].map(|()| class(random)), [(); 2].map(|()| property(random)));
    let named =
        [("X", x), ("Y", y), ("P", p), ("Q", q)].iter().fold(format!(" {text} "), |text, (letter, name)| {
            let text = text.replace(&format!(" {letter} "), &format!(" :{name} "));
            text.replace(&format!("({letter} "), &format!("(:{name} "))
                .replace(&format!(" {letter})"), &format!(" :{name})"))
        });
    named.replace("dependOn y w.r.t. p", &format!("dependOn {y} w.r.t. {p}"))
}

fn triple(random: &mut Rng, size: usize) -> String {
    let [a, b] = [(); 2].map(|()| random.usize(..size));
    match random.u8(..40) {
        0..14 => format!(":i{a} a :{}", class(random)),
        14..34 => format!(":i{a} :{} :i{b}", property(random)),
        34..37 => format!(":i{a} :n {}", random.u8(..6)),
        37 => format!(":i{a} rdfs:seeAlso :i{b}"),
        38 => format!(":i{a} owl:sameAs :i{b}"),
        _ => format!(":i{a} :other :i{b}"),
    }
}

/// The Turtle, and its plain triples.
fn store(random: &mut Rng, size: usize) -> (String, Vec<String>) {
    let mut triples = Vec::from_iter((0..2 * size).map(|_| triple(random, size)));
    // More links than one sample has.
    if random.u8(..4) == 0 {
        let along = property(random);
        triples.extend((0..30).map(|spoke| format!(":h{spoke} :{along} :i0")));
    }
    let mut text = String::from(DECLARATIONS);
    text.extend((0..random.usize(3..9)).map(|_| axiom(random) + "\n"));
    text.extend(triples.iter().map(|triple| format!("{triple} .\n")));
    if random.u8(..3) == 0 {
        text += ":A owl:disjointWith :B .";
    }
    if random.u8(..4) == 0 {
        text += ":r ua:owns true . :i5 :r (:i1 :i6) . :i4 :r :bag . :bag rdfs:member :i6, :i7 .";
    }
    if random.u8(..5) == 0 {
        text += &format!(
            ":i1 :{} [ a :{} ; :s :i2 ; :r [ :n 1 ] ] . :i3 :list (:i1 :i2 :i4) .",
            property(random),
            class(random)
        );
    }
    (text, triples)
}

fn request(random: &mut Rng, size: usize, stated: &[String], namespace: &str) -> Request {
    let some = |random: &mut Rng| match random.u8(..3) {
        0 => triple(random, size),
        _ => random.choice(stated).unwrap().clone(),
    };
    let name = |random: &mut Rng| format!("<{namespace}i{}>", random.usize(..size));
    let operation = |random: &mut Rng| match random.u8(..7) {
        0 | 1 => format!("INSERT DATA {{ {} . {} }}", triple(random, size + 1), triple(random, size)),
        2 => format!("DELETE DATA {{ {} }}", some(random)),
        3 => format!("DELETE {{ {} }} INSERT {{ {} }} WHERE {{}}", some(random), triple(random, size)),
        4 => {
            format!("DELETE WHERE {{ {} :{} ?x . ?x a :{} }}", name(random), property(random), class(random))
        }
        5 => format!("DELETE {{ ?x a :{} }} WHERE {{ ?x a :{} ; :n 1 }}", class(random), class(random)),
        _ => format!("INSERT {{ ?x a :{} }} WHERE {{ ?x ?p {} }}", class(random), name(random)),
    };
    let update = Vec::from_iter((0..random.usize(1..3)).map(|_| operation(random))).join(" ; ");
    let update = format!("PREFIX : <{namespace}> {update}");
    let mut request = match random.u8(..12) {
        0..5 => Request::delete([some(random)]),
        5 => Request::delete([format!("{}({})", class(random), name(random))]),
        6 => Request::replace(name(random), name(random), Succession::Forget),
        7 => Request::new(Action::Stepwise(update.into())),
        _ => Request::update(update),
    };
    request.options.operator = random
        .choice(
            [Operator::Cascade; 5].into_iter().chain([Operator::Minimal, Operator::Meet]).collect::<Vec<_>>(),
        )
        .unwrap();
    request.options.individuals.extend((random.u8(..6) == 0).then(|| name(random)));
    request.options.keep_inferred =
        if random.u8(..6) == 0 { KeepInferred::All } else { KeepInferred::Nothing };
    (request.options.aliases, request.options.forget_targets) = (random.u8(..4) == 0, random.u8(..4) == 0);
    request.options.on_conflict = if random.bool() { OnConflict::Refuse } else { OnConflict::Replace };
    request.options.accept_gaps = AcceptGaps::All;
    request
}

fn open(url: &str, nearby: bool) -> Result<Workspace, unassert::Error> {
    let mut store = Store::new(url);
    store.nearby = nearby;
    Workspace::open(Source::Store(store), &LoadOptions::default(), &Control::default())
}

/// The order of lists follows the order in which terms were first met.
fn sort(value: &mut Value) {
    match value {
        Value::Array(items) => {
            items.iter_mut().for_each(sort);
            items.sort_by_key(Value::to_string);
        }
        Value::Object(fields) => {
            fields.retain(|key, _| !["step", "parent"].contains(&key.as_str()));
            fields.values_mut().for_each(sort);
        }
        _ => {}
    }
}

/// Without what the notes say of old violations and of candidates, which a part cannot know.
fn json(report: &impl Report) -> Value {
    let mut text = Vec::new();
    report.write(&mut text, Format::Json, Style::default()).unwrap();
    let mut value: Value = serde_json::from_slice(&text).unwrap();
    value.as_object_mut().unwrap().retain(|key, _| !["notices", "suggestions"].contains(&key.as_str()));
    sort(&mut value);
    value
}

#[test]
fn a_part_gives_the_plan_and_the_result_of_the_whole() {
    let seeds = std::env::var("PROPTEST_CASES").map_or(24, |cases| cases.parse().unwrap());
    let first = std::env::var("PROPTEST_RNG_SEED").map_or(0, |seed| seed.parse().unwrap());
    let (control, mut compared, mut in_part, mut inconsistent) = (Control::default(), 0, 0, 0);
    for seed in first..first + seeds {
        let (mut random, size) = (Rng::with_seed(seed), 8 + seed as usize % 20);
        let (turtle, stated) = store(&mut random, size);
        let quads = Folder::new(&turtle).quads("kb.ttl");
        let namespace = quads[0].subject.to_string().trim_matches(['<', '>', 'A']).to_owned();
        let store = MockStore::start(quads, answer);
        let Ok(mut whole) = open(&store.url, false) else { continue };
        // An explanation lists all conflicts, which only the whole store has.
        let is_consistent = whole.infer(&control).is_ok();
        inconsistent += usize::from(!is_consistent);
        let mut part = open(&store.url, true).unwrap();
        for turn in 0..3 {
            let request = request(&mut random, size, &stated, &namespace);
            let context =
                format!("seed {seed}, turn {turn}: {:?}\n{:?}\n{turtle}", request.action, request.options);
            if let Action::Delete(targets) = &request.action
                && is_consistent
            {
                let [near, all] = [&mut part, &mut whole]
                    .map(|own| own.explain(targets, 0, &control).ok().map(|own| json(&own)));
                assert_eq!(near, all, "{context}");
            }
            let [near, all] = [&mut part, &mut whole].map(|own| own.plan(&request, &control));
            assert_eq!(near.as_ref().ok().map(json), all.as_ref().ok().map(json), "{context}");
            let (Ok(near), Ok(all)) = (near, all) else { continue };
            compared += 1;
            in_part += usize::from(part.extent().unwrap().starts_with("only the part"));
            part.commit(&near, &control).unwrap();
            whole.commit(&all, &control).unwrap();
        }
        part.save(&Destination::Store(store.url.clone()), &SaveOptions::default(), &control).unwrap();
        let result = Folder::new("");
        whole.save(&Destination::File(result.path("after.ttl")), &SaveOptions::default(), &control).unwrap();
        assert_eq!(store.graph(), result.graph("after.ttl"), "seed {seed}");
    }
    println!("{compared} plans, {in_part} from a part, {inconsistent} inconsistent stores");
    assert!(inconsistent > 0);
    assert!(2 * in_part > compared, "only {in_part} of {compared} plans were made from a part");
}
