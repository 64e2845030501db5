//! What the commands of the safety assessment write. The analyses themselves are tested in `safety.rs`.

use std::collections::HashMap;

use quick_xml::events::Event;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::{Run, assert_close, changed, folder_with, read, run_in, run_on, solved};

const TITLE: &str = "<b>Hot</b> ]]> --> \"dry\" \\N &amp;";
const COMMANDS: [&str; 4] = ["tree", "cut-sets", "fmea", "fha"];

fn cooling() -> String {
    read("tests/browser/cooling.aadl")
}

/// The probabilities that the supply and a pump have failed after 10 hours.
fn failed() -> [f64; 2] {
    [1e-4, 2e-3].map(|rate: f64| -(-rate * 10.0).exp_m1())
}

fn in_project(model: &str, settings: &str, line: &str) -> Run {
    run_in(folder_with(&[("model.aadl", model.as_bytes()), ("faultnet.toml", settings.as_bytes())]).path(), line)
}

#[track_caller]
fn written(model: &str, line: &str) -> String {
    let run = run_on(model, line);
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.stdout
}

/// The loop with more pumps, named `p0`, `p1`..., and another condition for its failure.
fn with_pumps(count: usize, condition: &str) -> String {
    let pumps: String = (0..count).map(|it| format!("p{it}: device Pump;\n")).collect();
    let model = changed(&cooling(), "left: device Pump;", &format!("{pumps}left: device Pump;"));
    changed(&model, "supply.Failed or (left.Failed and right.Failed)", condition)
}

fn records(text: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// The name and the attributes of each element of a document, which must be well formed.
fn elements(text: &str) -> Vec<(String, HashMap<String, String>)> {
    assert!(!text.contains(|it: char| it.is_control() && it != '\n') && !text.contains("]]>"));
    let (mut reader, mut all) = (quick_xml::Reader::from_str(text), Vec::new());
    reader.config_mut().enable_all_checks(true);
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                let attributes = tag.attributes().map(Result::unwrap).map(|it| {
                    (it.key.as_ref().to_owned(), quick_xml::escape::unescape(&it.value).unwrap().into_owned())
                });
                all.push((tag.name().as_ref().to_owned(), attributes.collect()));
            }
            Event::Eof => return all,
            _ => {}
        }
    }
}

#[test]
fn json_is_one_object_with_diagnostics_also_on_failure() {
    for command in COMMANDS {
        let line = format!("{command} model.aadl --format json");
        assert!(solved(run_on(cooling(), &line))["diagnostics"].is_array());
        let broken = run_on(changed(&cooling(), "left.Failed", "lft.Failed"), &line);
        assert!(broken.status == 1 && broken.codes().contains(&"unresolved-name".into()), "{}", broken.stdout);
        for (options, status) in [("--time soon", 2), ("--hazard 99", 1), ("--component nothing", 1), ("--set x=1", 2)]
        {
            let refused = run_on(cooling(), &format!("{line} {options}"));
            assert!(refused.status == status && !refused.codes().is_empty(), "{command} {options}: {}", refused.stdout);
        }
    }
}

#[test]
fn the_options_choose_the_top_the_time_and_the_listing() {
    let [supply, pump] = failed();
    let cut_sets = |options: &str| {
        solved(in_project(&cooling(), "times = [10, 99]", &format!("cut-sets . --format json {options}")))
    };
    assert_close(&cut_sets("")["probability"], supply + (1.0 - supply) * pump * pump);
    assert_close(&cut_sets("--component left --time 1day")["probability"], -(-2e-3 * 24f64).exp_m1());
    assert_close(&cut_sets("--hazard =1+1")["probability"], supply);
    assert_close(&cut_sets("--as-probabilities")["probability"], 1e-4 + (1.0 - 1e-4) * 4e-6);
    for options in ["--order 1", "--top 1"] {
        let found = cut_sets(options);
        assert_eq!((&found["orders"], found["cut_sets"].as_array().unwrap().len()), (&json!([1, 1]), 1));
    }
}

#[test]
fn csv_keeps_text_as_text_and_numbers_as_numbers() {
    let text = written(&cooling(), "fha model.aadl --time 10 --format csv");
    assert!(text.starts_with('\u{FEFF}'));
    let hazards = records(&text);
    let of = |component: &str| hazards.iter().find(|it| it["component"] == component).unwrap();
    assert_eq!(
        [&of("supply")["title"], &of("supply")["Mishap"], &of("supply")["FailureEffect"]],
        ["'=1+1", "'@Öl, 油圧; -2", ""]
    );
    assert_eq!([&of("")["title"], &of("")["Mishap"], &of("")["met"]], [TITLE, "", "no"]);
    let number = |cell: &String| json!(cell.parse::<f64>().unwrap());
    let [supply, pump] = failed();
    assert_close(&number(&of("supply")["probability"]), supply / 10.0);

    let cut_sets = records(&written(&cooling(), "cut-sets model.aadl --time 10 --format csv"));
    assert_eq!([&cut_sets[0]["event 1"], &cut_sets[0]["event 2"], &cut_sets[1]["order"]], ["supply.Breaks", "", "2"]);
    assert_close(&number(&cut_sets[1]["probability"]), pump * pump);
    let importance = records(&written(&cooling(), "cut-sets model.aadl --time 10 --importance --format csv"));
    assert_close(&number(&importance[0]["birnbaum"]), 1.0 - pump * pump);
    let modes = records(&written(&cooling(), "fmea model.aadl --format csv"));
    let single: Vec<_> = modes.iter().filter(|it| it["single_point"] == "yes").map(|it| &it["event"]).collect();
    assert_eq!((modes.len(), single), (3, vec![&"supply.Breaks".to_owned()]));
}

#[test]
fn drawings_and_exports_keep_a_title_as_text() {
    let model = changed(&cooling(), "=1+1", "<b>]]>--\\N\"\"\u{1}");
    let number = solved(run_on(&model, "fha model.aadl --format json"))["hazards"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["component"] == "supply")
        .unwrap()["number"]
        .clone();
    let tree = |format: &str| written(&model, &format!("tree model.aadl --hazard {number} --format {format}"));
    for text in [tree("svg"), tree("open-psa")] {
        assert!(elements(&text).iter().all(|(name, _)| name != "b"));
        assert!(text.contains("&lt;b&gt;]]&gt;--\\N&quot;␁"), "{text}");
    }
    assert!(tree("dot").contains("<b>]]>--\\\\N\\\"␁"), "{}", tree("dot"));
    assert!(tree("text").contains("<b>]]>--\\N\"␁"));
}

#[test]
fn open_psa_has_legal_names_that_differ_and_laws_of_time() {
    let model = with_pumps(0, "left.Failed and right.Failed and pümp.Failed and pämp.Failed");
    let model = changed(&model, "right: device Pump;", "right: device Pump; pümp: device Pump; pämp: device Pump;");
    let all = elements(&written(&model, "tree model.aadl --time 10 --format open-psa"));
    let names = |is_wanted: fn(&str) -> bool| {
        Vec::from_iter(all.iter().filter(|(tag, _)| is_wanted(tag)).map(|(_, it)| &it["name"]))
    };
    let defined = names(|it| it.starts_with("define-"));
    assert!(defined.iter().all(|name| name.chars().all(|it| it.is_ascii_alphanumeric() || "_-".contains(it))));
    assert!(defined.iter().all(|name| defined.iter().filter(|it| *it == name).count() == 1));
    assert!(names(|it| it == "gate" || it == "basic-event").iter().all(|it| defined.contains(it)));
    assert!(all.iter().any(|(tag, it)| tag == "attribute" && it["name"] == "name" && it["value"] == "pümp.Breaks"));
    assert_eq!(all.iter().filter(|(tag, _)| tag == "system-mission-time").count(), 4);
    assert!(!written(&model, "tree model.aadl --format open-psa").contains("system-mission-time"));
}

#[test]
fn open_psa_has_atleast_only_over_inputs_that_differ() {
    let votes = |inputs: &str| {
        let text = written(&with_pumps(0, &format!("2 ormore ({inputs})")), "tree model.aadl --format open-psa");
        elements(&text).iter().filter(|(tag, _)| tag == "atleast").count()
    };
    assert_eq!(votes("left.Failed, right.Failed, supply.Failed"), 1);
    assert_eq!(votes("left.Failed, left.Failed or (left.Failed and right.Failed), supply.Failed"), 0);
}

#[test]
fn a_tree_that_is_not_exact_says_so_in_the_file_and_in_a_warning() {
    let run = run_on(read("tests/cases/cold_standby.aadl"), "tree model.aadl --time 10 --format open-psa");
    assert!(
        run.stdout.contains("<!-- This tree is not exact.") && run.stderr.contains("warning[inexact-tree]"),
        "{}",
        run.stderr
    );
    assert!(!run_on(cooling(), "tree model.aadl --time 10 --format open-psa").stderr.contains("inexact-tree"));
}

#[test]
fn text_fits_100_columns_with_numbers_and_without() {
    let nested = (0..40)
        .fold("supply.Failed".to_owned(), |inner, it| format!("p{it}.Failed {} ({inner})", ["and", "or"][it % 2]));
    let with_numbers =
        with_pumps(40, &nested).replace("p1", "pump_with_a_name_that_goes_on_and_on_and_on_for_much_too_long_1");
    let lines = with_numbers.lines().filter(|it| !it.contains("OccurrenceDistribution"));
    let without = changed(&lines.collect::<Vec<_>>().join("\n"), "properties\n    **}", "**}");
    for (model, command) in [&with_numbers, &without].into_iter().flat_map(|model| COMMANDS.map(|it| (model, it))) {
        let text = written(model, &format!("{command} model.aadl --time 10"));
        assert!(text.lines().all(|it| it.chars().count() <= 100), "{text}");
        assert!(text.contains(if command == "fha" { TITLE } else { "p39.Breaks" }), "{text}");
    }
    let tree = written(&with_numbers, "tree model.aadl");
    assert!(
        tree.contains("→ see T1") && tree.contains("\nT1 = ") && tree.matches("supply.Breaks").count() == 1,
        "{tree}"
    );
}

#[test]
fn a_wide_gate_keeps_all_its_inputs_in_a_drawing() {
    let any: Vec<String> = (0..300).map(|it| format!("p{it}.Failed")).collect();
    let drawing = written(&with_pumps(300, &any.join(" or ")), "tree model.aadl --format svg");
    assert!((0..300).all(|it| drawing.matches(&format!("<title>p{it}.Breaks")).count() == 1));
    assert!(
        elements(&drawing)[0].1["width"].parse::<u32>().unwrap() < 2500 && drawing.contains("of 300; more on sheet 2")
    );
}

#[test]
fn a_file_gets_the_format_of_its_ending_and_is_never_an_input() {
    let folder = folder_with(&[("model.aadl", cooling().as_bytes())]);
    let contents = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    for (name, start) in
        [("t.svg", "<svg"), ("t.gv", "digraph"), ("t.xml", "<?xml"), ("t.json", "{"), ("t", "Fault tree")]
    {
        let run = run_in(folder.path(), &format!("tree . -o {name}"));
        assert!(run.status == 0 && run.stdout.is_empty() && contents(name).starts_with(start), "{name}");
    }
    assert!(solved(run_in(folder.path(), "tree . --format json -o t"))["diagnostics"].is_array());
    assert_eq!(run_in(folder.path(), "report . -o model.aadl").status, 2);
    assert_eq!(contents("model.aadl"), cooling());
}

#[test]
fn a_report_depends_on_its_inputs_and_not_on_their_place() {
    let (model, settings) = (cooling(), "times = [10]\n[parameters]\nunused = 1\n");
    let report = in_project(&model, settings, "report .").stdout;
    let elsewhere =
        folder_with(&[("a/b/model.aadl", model.as_bytes()), ("a/b/faultnet.toml", settings.as_bytes()), ("c/d", b"")]);
    assert_eq!(run_in(elsewhere.path(), "report a/b").stdout, report);
    assert_eq!(run_in(&elsewhere.path().join("c"), "report ../a/b/model.aadl --time 10").stdout, report);

    let sha256 = |text: &str| Sha256::digest(text).iter().map(|it| format!("{it:02x}")).collect::<String>();
    let files = format!("{}  faultnet.toml\n{}  model.aadl\n", sha256(settings), sha256(&model));
    let digest = sha256(
        &format!("{files}--root Cooling::Loop.impl\n--iteration ITERATION\n--time 10\n")
            .replace("ITERATION", &solved(run_on(&model, "solve model.aadl --format json"))["iteration"].to_string()),
    );
    assert!(report.contains(&digest) && report.contains("faultnet.toml:3"));
    assert!(!in_project(&model, settings, "report . --top 1").stdout.contains(&digest));
}

fn missed(run: &Run) -> Vec<Value> {
    run.json()["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["code"] == "objective-missed")
        .cloned()
        .collect()
}

#[test]
fn check_holds_hazards_to_the_objectives_of_the_project() {
    let check = |model: &str, settings: &str| {
        in_project(model, &format!("times = [10]\n{settings}"), "check . --deny warnings --format json")
    };
    let by_default = check(&cooling(), "");
    let [finding] = &missed(&by_default)[..] else { panic!("{}", by_default.stdout) };
    assert_eq!((by_default.status, &finding["severity"]), (1, &json!("warning")));
    assert!(finding["related"][0]["message"].as_str().unwrap().contains("supply.Breaks"));

    // The loop is lost at about 1.4e-4 per hour, and the supply at 1e-4.
    let lenient = "[objectives.ARP4761]\nMajor = 2e-4\n";
    assert_eq!(check(&cooling(), lenient).status, 0);
    assert_eq!(missed(&check(&cooling(), &format!("{lenient}[objectives.MILSTD882]\ncritical = 9e-5"))).len(), 1);
    assert_eq!(check(&cooling(), "[diagnostics]\nobjective-missed = 'off'").status, 0);
    assert_eq!(check(&format!("-- faultnet: allow-file objective-missed\n{}", cooling()), "").status, 0);

    let sarif = in_project(&cooling(), "times = [10]", "check . --format sarif").json();
    let result = sarif["runs"][0]["results"].as_array().unwrap().iter().find(|it| it["ruleId"] == "objective-missed");
    assert!(!result.unwrap()["relatedLocations"].as_array().unwrap().is_empty());
}

#[test]
fn a_wrong_objective_is_an_error_at_its_place() {
    for (settings, line, column, words) in [
        ("[objectives.ARP4761]\nMajr = 1e-5", 2, 1, "Major"),
        ("[objectives.ARP4761]\nMajor = 2", 2, 9, "at most 1"),
        ("[objectives.ARP4761]\nMajor = '1e-5'", 2, 9, "a number"),
        ("[objectives.ARP4761]\nMajor = 1e-5\nmajor = 1e-6", 3, 1, "twice"),
        ("[objectives.ARP4716]", 1, 13, "ARP4761"),
        ("[objectives]\nMILSTD882 = 1e-5", 2, 13, "[objectives.MILSTD882]"),
    ] {
        let run = in_project(&cooling(), settings, "fha . --format json");
        let found = &run.json()["diagnostics"][0];
        assert_eq!((run.status, &found["line"], &found["column"]), (1, &json!(line), &json!(column)), "{settings}");
        assert!(found["message"].as_str().unwrap().contains(words), "{found}");
    }
}
