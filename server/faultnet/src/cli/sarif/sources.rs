//! The files that results point into: their addresses, and the fingerprints of their lines.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::cli::digest::short_digest;
use crate::cli::report::Place;
use crate::project;

/// A place that a result can name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Region<'a> {
    file: &'a Path,
    start: (u32, u32),
    end: (u32, u32),
    /// In a library that is built in, whose path is only its name.
    pub(super) is_built_in: bool,
}

impl<'a> Region<'a> {
    pub(super) fn of(place: &'a Place) -> Region<'a> {
        let file = Path::new(&place.file);
        let is_built_in = file.file_name() == Some(file.as_os_str()) && file.symlink_metadata().is_err();
        Region { file, start: place.start, end: place.end, is_built_in }
    }

    pub(super) fn start_of(file: &'a Path) -> Region<'a> {
        Region { file, start: (1, 1), end: (1, 1), is_built_in: false }
    }
}

pub(super) struct Sources {
    /// The Git repository that holds the working folder, or else that folder.
    root: PathBuf,
    lines: FxHashMap<PathBuf, Vec<String>>,
    /// How often each file has had each hash.
    counts: FxHashMap<(PathBuf, String), usize>,
}

/// All but the unreserved characters are escaped, so that a name with a colon is no scheme.
fn encoded(path: &Path) -> String {
    let byte = |&byte: &u8| match byte {
        b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let names: Vec<String> = path.iter().map(|name| name.as_encoded_bytes().iter().map(byte).collect()).collect();
    if names.is_empty() { "./".into() } else { names.join("/") }
}

/// The start of each line, without white space, so that formatting changes no fingerprint.
fn bare_lines(file: &Path) -> Vec<String> {
    const LONGEST: usize = 200;
    // A pipe cannot be read a second time.
    let text = file.is_file().then(|| project::read_text(file).ok()).flatten().unwrap_or_default();
    let bare = |line: &str| line.chars().filter(|it| !it.is_whitespace()).take(LONGEST).collect();
    text.replace("\r\n", "\n").split(['\n', '\r']).map(bare).collect()
}

impl Sources {
    pub(super) fn new() -> Sources {
        let here = project::normalised(".".as_ref());
        let root = here.ancestors().find(|it| it.join(".git").exists()).unwrap_or(&here).to_owned();
        Sources { root, lines: FxHashMap::default(), counts: FxHashMap::default() }
    }

    /// GitHub shows no result in a link, so a link gives way to its target if that is below the root.
    fn artifact(&self, region: Region) -> Value {
        if region.is_built_in {
            return json!({"uri": encoded(region.file), "uriBaseId": "FAULTNET_LIBRARIES"});
        }
        let file = project::normalised(region.file);
        let real = file.canonicalize().ok().zip(self.root.canonicalize().ok());
        let below = real.as_ref().and_then(|(file, root)| file.strip_prefix(root).ok());
        match below.or(file.strip_prefix(&self.root).ok()) {
            Some(relative) => json!({"uri": encoded(relative)}),
            None => {
                let uri = Url::from_file_path(&file).map_or_else(|()| encoded(&file), String::from);
                // `Url` leaves these as they are, though no URI may hold them.
                let escapes = [("[", "%5B"), ("]", "%5D"), ("^", "%5E"), ("|", "%7C")];
                json!({"uri": escapes.iter().fold(uri, |uri, (sign, escape)| uri.replace(sign, escape))})
            }
        }
    }

    pub(super) fn physical_location(&self, region: Region) -> Value {
        let (start, end) = (region.start, region.end);
        json!({
            "artifactLocation": self.artifact(region),
            "region": {"startLine": start.0, "startColumn": start.1, "endLine": end.0, "endColumn": end.1},
        })
    }

    /// A hash of the code and of the text of the first line, and a number that tells like findings of a file apart. They
    /// must be asked for in the order of their places.
    pub(super) fn fingerprint(&mut self, code: &str, region: Region) -> String {
        let lines = self.lines.entry(region.file.to_owned()).or_insert_with(|| bare_lines(region.file));
        let line = lines.get(region.start.0 as usize - 1).map_or("", String::as_str);
        let hash = short_digest(format!("{code}\n{line}"));
        let count = self.counts.entry((project::normalised(region.file), hash.clone())).or_default();
        *count += 1;
        format!("{hash}:{count}")
    }
}
