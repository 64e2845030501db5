//! A rule for each code.

use faultnet_model::diagnostics::{CODES, Code, Severity};
use serde_json::{Value, json};

use super::message::{escaped, level};

/// The codes of faults in something that is not a model: name, explanation, remedy.
const PROBLEMS: [[&str; 3]; 4] = [
    [
        "configuration",
        "A setting in faultnet.toml is wrong. Its key is unknown, its value is not allowed, or it names something that \
         no model declares.",
        "Correct the setting that the result marks, or remove it.",
    ],
    ["io", "A file cannot be read or written.", "Check that the file exists and that its permissions allow this."],
    [
        "root",
        "No root system was found, or there are several.",
        "Name one with `--root`, or with `root` in faultnet.toml.",
    ],
    [
        "usage",
        "The command line is wrong. For example, a path does not exist or holds no model.",
        "Correct the command. `faultnet check --help` lists its arguments.",
    ],
];

/// GitHub's limit on a description, in characters.
const LONGEST_DESCRIPTION: usize = 1024;

fn description(text: &str) -> Value {
    let mut text = escaped(text);
    if text.chars().count() > LONGEST_DESCRIPTION {
        let kept = &text[..text.floor_char_boundary(LONGEST_DESCRIPTION - 1)];
        text = format!("{}…", kept.rsplit_once(' ').map_or(kept, |(words, _)| words));
    }
    json!({"text": text})
}

/// `help` is Markdown that also reads as plain text.
fn rule(name: &str, severity: Severity, explanation: &str, help: &str) -> Value {
    let first_sentence = explanation.find(". ").map_or(explanation, |end| &explanation[..=end]);
    let help = escaped(&format!("{explanation}\n\n{help}"));
    let problem = if severity == Severity::Info { "recommendation" } else { severity.name() };
    json!({
        "id": name, "shortDescription": description(first_sentence), "fullDescription": description(explanation),
        "help": {"text": help.replace("```\n", ""), "markdown": help},
        "defaultConfiguration": {"level": level(severity)}, "properties": {"problem.severity": problem},
    })
}

fn help(code: &Code) -> String {
    let example = |title: &str, column: usize| {
        let pieces: Vec<String> = code.example.iter().map(|it| it[column].replace(['«', '»'], "")).collect();
        format!("{title}:\n\n```\n{}\n```\n\n", pieces.join("\n...\n"))
    };
    let examples = if code.example.is_empty() { String::new() } else { example("Wrong", 1) + &example("Right", 2) };
    format!(
        "{examples}An error stops the evaluation of every system that it concerns. A warning or a note can be silenced \
         by `-- faultnet: allow {}` on its line or on the line above, or under `[diagnostics]` in faultnet.toml.",
        code.name
    )
}

pub(super) fn all() -> Vec<Value> {
    let of_models = CODES.iter().map(|code| rule(code.name, code.severity, code.explanation, &help(code)));
    let others = PROBLEMS.iter().map(|[name, explanation, remedy]| rule(name, Severity::Error, explanation, remedy));
    of_models.chain(others).collect()
}
