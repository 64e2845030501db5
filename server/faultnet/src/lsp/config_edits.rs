//! The changes to `faultnet.toml` that a rename or a quick fix makes. They keep the rest of its text.

use std::ops::Range;

use faultnet_ide::Rename;
use faultnet_model::Key;

use crate::project::Config;

fn toml_key(name: &str) -> String {
    if name.is_ascii() { name.to_owned() } else { format!("\"{name}\"") }
}

/// The ranges that a rename replaces, with their new texts.
pub(super) fn config_edits(config: &Config, rename: &Rename, name: &str) -> Vec<(Range<usize>, String)> {
    let is_renamed = |it: &str| rename.parameter.as_ref().is_some_and(|old| Key::new(it) == Key::new(old));
    let parameters = config.parameter_names.iter().filter(|(it, _)| is_renamed(it));
    let values = config.model_names.iter().filter_map(|(value, range)| {
        let (_, part) = rename.settings.iter().find(|(it, _)| it == value)?;
        Some((range.clone(), format!("\"{}{name}{}\"", value.get(..part.start)?, value.get(part.end..)?)))
    });
    parameters.filter_map(|(_, it)| Some((it.excerpt.clone()?.1, toml_key(name)))).chain(values).collect()
}

/// Where a new parameter goes, and the text to put there. TOML has three ways to write the table.
pub(super) fn parameter_line(text: &str, name: &str) -> (usize, String) {
    let (end, key) = (if text.contains("\r\n") { "\r\n" } else { "\n" }, toml_key(name));
    let mut start = 0;
    for line in text.split_inclusive(['\r', '\n']) {
        let after = line.trim_start().strip_prefix("parameters").unwrap_or_default().trim_start();
        match line.find('{') {
            _ if line.trim_start().starts_with("[parameters]") => {
                return (start + line.trim_end().len(), format!("{end}{key} = "));
            }
            _ if after.starts_with('.') => return (start, format!("parameters.{key} = {end}")),
            Some(brace) if after.starts_with('=') => return (start + brace + 1, format!(" {key} = ,")),
            _ => start += line.len(),
        }
    }
    (text.len(), format!("{}[parameters]{end}{key} = {end}", if text.is_empty() { "" } else { end }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parameter_joins_its_table_however_that_is_written() {
        for text in ["", "times = 1", "[parameters] # rates\r\na = 1", "parameters = { a = 1 }", "parameters.a = 1"] {
            let (at, line) = parameter_line(text, "λ");
            let changed = format!("{}{}{}", &text[..at], line.replace("= ", "= 2"), &text[at..]);
            let config = Config::parse("faultnet.toml".as_ref(), changed.as_str().into());
            assert!(config.problems.is_empty() && config.settings.parameters.contains_key(&Key::new("λ")), "{changed}");
        }
    }
}
