//! Names, which AADL compares without regard to case.

use std::fmt;

use smol_str::{SmolStr, StrExt, format_smolstr};

use crate::Span;

/// A name in the form in which names are compared.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key(SmolStr);

impl Key {
    /// Folds case, and the micro sign into the Greek letter that looks the same.
    pub fn new(text: &str) -> Key {
        if text.is_ascii() {
            return Key(text.to_ascii_lowercase_smolstr());
        }
        Key(text.chars().flat_map(char::to_lowercase).map(|letter| if letter == 'µ' { 'μ' } else { letter }).collect())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn dot(&self, inner: &Key) -> Key {
        if self.0.is_empty() { inner.clone() } else { Key(format_smolstr!("{}.{}", self.0, inner.0)) }
    }

    /// Whether `path` is this name, or a member or an element of what it names.
    pub fn covers(&self, path: &Key) -> bool {
        let mut theirs = path.0.split('.');
        let fits = |own: &str| {
            theirs.next().and_then(|it| it.strip_prefix(own)).is_some_and(|it| it.is_empty() || it.starts_with('['))
        };
        self.0.split('.').all(fits)
    }
}

impl PartialEq<str> for Key {
    fn eq(&self, other: &str) -> bool {
        self.0 == other
    }
}

/// A name as it is written, and where.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    pub text: SmolStr,
    pub key: Key,
    pub span: Span,
}

impl Name {
    pub fn new(text: impl Into<SmolStr>, span: Span) -> Name {
        let text = text.into();
        Name { key: Key::new(&text), text, span }
    }

    /// Compares with a name given in lower case.
    pub fn is(&self, lower_case: &str) -> bool {
        self.key == *lower_case
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// The candidate that is most likely meant by a misspelt name.
pub fn nearest_name<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 100;
    let wrong = wrong.to_lowercase();
    let words = |name: &str| {
        let mut words: Vec<String> = name.split('_').map(str::to_owned).collect();
        words.sort();
        words
    };
    let distance = |name: &str| {
        let name = name.to_lowercase();
        if words(&name) == words(&wrong) { 1 } else { strsim::osa_distance(&wrong, &name) }
    };
    let tolerated = (wrong.chars().count() / 3).max(1);
    let plausible = |name: &&str| wrong.len() <= LONGEST_COMPARED && name.len().abs_diff(wrong.len()) <= 2 * tolerated;
    let scored = candidates.into_iter().filter(plausible).map(|name| (distance(name), name));
    scored.filter(|(distance, _)| *distance <= tolerated).min().map(|(_, name)| name)
}

/// `` `a`, `b` and `c` ``, cut short after a few.
pub fn listed<T: fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    const MOST: usize = 5;
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if names.len() > MOST + 1 {
        let more = names.split_off(MOST).len();
        names.push(format!("{more} more"));
    }
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}
