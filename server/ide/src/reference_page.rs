//! The reference page of the diagnostic codes, made from their definitions.

use faultnet_model::diagnostics::{CODES, Code, EXAMPLE_MODELS};

const INTRODUCTION: &str = "# Diagnostics

This page is generated from the file of each code in `server/`; `UPDATE_EXPECT=1 cargo test` rewrites it.

An error stops the evaluation of every system that it concerns. A warning or a note can be silenced by
`-- faultnet: allow CODE` on its line or on the line above, by `-- faultnet: allow-file CODE` anywhere in its file, or
in [faultnet.toml](configuration.md). The command line also uses the codes `configuration` (a fault in `faultnet.toml`),
`root` (no root, or several), `usage` and `io`.

The examples are changes to the models at the [end of this page](#the-example-models).
";

fn changes(code: &Code, side: usize) -> String {
    let mut out = String::from("```diff\n");
    for change in code.example.iter().filter(|change| {
        change[side].replace(['«', '»'], "") != change[0] || change[1].replace(['«', '»'], "") != change[2]
    }) {
        let (before, after) = (change[0], change[side].replace(['«', '»'], ""));
        let has = |text: &str, line: &str| text.lines().any(|it| it.trim() == line.trim());
        out.extend(before.lines().filter(|line| !has(&after, line)).map(|line| format!("- {}\n", line.trim())));
        out.extend(
            after.lines().map(|line| format!("{} {}\n", if has(before, line) { ' ' } else { '+' }, line.trim())),
        );
    }
    out + "```\n"
}

/// The page as Markdown.
pub fn diagnostics_page() -> String {
    let mut page = String::from(INTRODUCTION);
    for code in CODES {
        page += &format!("\n## {}\n\nLevel: {}. {}\n", code.name, code.severity.name(), code.explanation);
        if let Some((name, _)) = code.example_model() {
            page += &format!("\nWrong, in `{name}`:\n\n{}\nRight:\n\n{}", changes(code, 1), changes(code, 2));
        }
    }
    let models = EXAMPLE_MODELS
        .map(|(name, text)| format!("\n`{name}`:\n\n```{}\n{text}```\n", name.rsplit('.').next().unwrap_or_default()));
    page + "\n## The example models\n" + &models.concat()
}
