//! Reads `faultnet.toml`. Nothing in it is ignored: a key that is not known is an error at its place.

use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use faultnet_analysis::safety::Objectives;
use faultnet_analysis::study::{Spread, Uncertain};
use faultnet_analysis::{EffortLimits, Settings, TimeUnit};
use faultnet_model::dependability::Number;
use faultnet_model::diagnostics::{CODES, Severity};
use faultnet_model::{Key, listed, nearest_name};
use rustc_hash::FxHashSet;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Problem, normalised};

pub(crate) const CONFIG_FILE: &str = "faultnet.toml";
const KEYS: [&str; 12] = [
    "root",
    "libraries",
    "output",
    "time_unit",
    "times",
    "failed",
    "parameters",
    "limits",
    "diagnostics",
    "objectives",
    "uncertain",
    "error_factor",
];
const LIMITS: [&str; 5] = ["states", "memory_mb", "seconds", "tolerance", "check_states"];
const STANDARDS: [&str; 2] = ["ARP4761", "MILSTD882"];

type Value<'a> = Spanned<DeValue<'a>>;

#[derive(Clone, Default)]
pub(crate) struct Config {
    pub(crate) settings: Arc<Settings>,
    pub(crate) objectives: Arc<Objectives>,
    pub(crate) uncertain: Arc<Uncertain>,
    pub(crate) problems: Vec<Problem>,
    /// Each parameter as it is written, with a problem to report if no model uses it.
    pub(crate) parameter_names: Vec<(String, Problem)>,
    /// The values of `root` and `failed`, with their places, quotes included.
    pub(crate) model_names: Vec<(String, Range<usize>)>,
    /// Which of those places is that of `root`.
    pub(super) root_place: Option<Range<usize>>,
    pub(crate) text: Option<Arc<str>>,
}

struct Reader<'a> {
    path: &'a Path,
    text: Arc<str>,
    settings: Settings,
    config: Config,
    /// Whether the libraries have been read already, perhaps on another machine.
    is_frozen: bool,
}

impl Config {
    pub(crate) fn unreadable(problem: Problem) -> Config {
        Config { problems: vec![problem], ..Config::default() }
    }

    pub(crate) fn parse(path: &Path, text: Arc<str>) -> Config {
        Config::read(path, text, false)
    }

    pub(super) fn read(path: &Path, text: Arc<str>, is_frozen: bool) -> Config {
        let mut reader =
            Reader { path, text: text.clone(), settings: Settings::default(), config: Config::default(), is_frozen };
        // Each replacement has the length of what it replaces, so that ranges hold for the text as it was.
        let plain = text.replace("\r\n", " \n").replace('\r', "\n").replace('\u{A0}', "  ");
        match DeTable::parse(&plain) {
            Ok(table) => reader.document(table.get_ref()),
            Err(error) => {
                let range = error.span().unwrap_or(0..0);
                let line = plain[..range.start.min(plain.len())].rsplit('\n').next().unwrap_or_default().to_owned()
                    + plain.get(range.start..).and_then(|it| it.lines().next()).unwrap_or_default();
                let hint = match line.split_once('=') {
                    Some((key, _)) if !key.is_ascii() && !key.contains('"') => {
                        "; a name with other than ASCII letters needs quotes, as in `\"λ\" = 1e-3`"
                    }
                    Some((_, value)) if value.contains(',') && !value.contains('[') => {
                        "; write decimals with a point, not a comma"
                    }
                    Some((_, value)) if value.contains(['“', '”', '−']) => {
                        "; the line has a typographic quote or minus sign"
                    }
                    _ => "",
                };
                reader.report(range, format!("{}{hint}", error.message()));
            }
        }
        Config { settings: Arc::new(reader.settings), text: Some(text), ..reader.config }
    }
}

impl Reader<'_> {
    fn problem(&self, range: Range<usize>, message: String) -> Problem {
        let range =
            self.text.floor_char_boundary(range.start)..self.text.ceil_char_boundary(range.end.min(self.text.len()));
        Problem { excerpt: Some((self.text.clone(), range)), ..Problem::in_file("configuration", self.path, message) }
    }

    fn report(&mut self, range: Range<usize>, message: String) {
        self.config.problems.push(self.problem(range, message));
    }

    fn unknown(&mut self, key: &Spanned<impl AsRef<str>>, noun: &str, known: &[&str]) {
        let name = key.get_ref().as_ref();
        let advice = nearest_name(name, known.iter().copied())
            .map_or_else(|| format!("The choices are {}.", listed(known)), |it| format!("Did you mean `{it}`?"));
        self.report(key.span(), format!("`{name}` is not {noun}. {advice}"));
    }

    fn expected<T>(&mut self, value: &Value, what: &str) -> Option<T> {
        self.report(value.span(), format!("this must be {what}"));
        None
    }

    fn string(&mut self, value: &Value) -> Option<String> {
        value.get_ref().as_str().map(str::to_owned).or_else(|| self.expected(value, "a string in quotes"))
    }

    fn model_name(&mut self, value: &Value) -> Option<String> {
        self.string(value).inspect(|it| self.config.model_names.push((it.clone(), value.span())))
    }

    fn number(&mut self, value: &Value) -> Option<Number> {
        let digits = match value.get_ref() {
            DeValue::Float(it) => Number::parse(it.as_str()),
            DeValue::Integer(it) if it.radix() == 10 => Number::parse(it.as_str()),
            _ => None,
        };
        digits.or_else(|| self.expected(value, "a number, such as `1.0e-3`, without quotes"))
    }

    /// A single value stands for a list of one.
    fn list<'v, 'i>(value: &'v Value<'i>) -> &'v [Value<'i>] {
        value.get_ref().as_array().map_or(std::slice::from_ref(value), |array| array)
    }

    fn document(&mut self, table: &DeTable) {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.get_ref() != "time_unit");
        for (key, value) in entries {
            match (key.get_ref().as_ref(), value.get_ref().as_table()) {
                ("root", _) => {
                    (self.settings.root, self.config.root_place) = (self.model_name(value), Some(value.span()))
                }
                ("libraries", _) => {
                    self.settings.libraries = Self::list(value).iter().filter_map(|it| self.library(it)).collect()
                }
                ("failed", _) => {
                    self.settings.failed = Self::list(value).iter().filter_map(|it| self.model_name(it)).collect()
                }
                ("times", _) => self.settings.times = Self::list(value).iter().filter_map(|it| self.time(it)).collect(),
                ("output", _) => _ = self.output(value),
                ("time_unit", _) => {
                    let unit = value.get_ref().as_str().and_then(TimeUnit::named);
                    self.settings.time_unit = unit
                        .or_else(|| self.expected(value, "\"msec\", \"sec\", \"min\", \"hour\", \"day\" or \"year\""))
                        .unwrap_or(TimeUnit::HOUR);
                }
                ("parameters", Some(table)) => table.iter().for_each(|(name, value)| _ = self.parameter(name, value)),
                ("limits", Some(table)) => table.iter().for_each(|(name, value)| _ = self.limit(name, value)),
                ("diagnostics", Some(table)) => table.iter().for_each(|(name, value)| _ = self.level(name, value)),
                ("objectives", Some(table)) => table.iter().for_each(|(name, value)| _ = self.standard(name, value)),
                ("uncertain", Some(table)) => self.spreads("", table),
                ("error_factor", _) => _ = self.error_factor(value),
                (name, _) if KEYS.contains(&name) => {
                    _ = self.expected::<()>(value, &format!("a table, written `[{name}]`"))
                }
                _ => self.unknown(key, "a setting", &KEYS),
            }
        }
    }

    fn library(&mut self, value: &Value) -> Option<PathBuf> {
        let folder = normalised(&self.path.parent()?.join(self.string(value)?.replace('\\', "/")));
        if self.is_frozen || folder.exists() { Some(folder) } else { self.expected(value, "a folder that exists") }
    }

    fn output(&mut self, value: &Value) -> Option<()> {
        let folder = PathBuf::from(self.string(value)?);
        if !folder.components().all(|it| matches!(it, Component::Normal(_) | Component::CurDir)) {
            return self.expected(value, "a folder inside the project");
        }
        self.settings.output = folder;
        Some(())
    }

    fn time(&mut self, value: &Value) -> Option<f64> {
        let text = value.get_ref().as_str().map(str::to_owned).or_else(|| Some(self.number(value)?.to_string()))?;
        self.settings.time_unit.read(&text).map_err(|message| self.report(value.span(), message)).ok()
    }

    fn parameter(&mut self, name: &Spanned<impl AsRef<str>>, value: &Value) -> Option<()> {
        let (written, number) = (name.get_ref().as_ref(), self.number(value)?);
        if self.settings.parameters.insert(Key::new(written), number).is_some() {
            self.report(name.span(), format!("`{written}` is given twice; names ignore case"));
        }
        let unused =
            self.problem(name.span(), format!("no model has a symbol `{written}`, so this value is not used."));
        self.config.parameter_names.push((written.to_owned(), Problem { severity: Severity::Warning, ..unused }));
        Some(())
    }

    fn limit(&mut self, name: &Spanned<impl AsRef<str>>, value: &Value) -> Option<()> {
        let number = self.number(value)?.to_f64();
        let count = |reader: &mut Self| match number >= 1.0 && number.fract() == 0.0 {
            true => Some(number as usize),
            false => reader.expected(value, "a whole number of at least 1"),
        };
        match name.get_ref().as_ref() {
            "states" => self.settings.limits.states = count(self)?,
            "memory_mb" => self.settings.limits.memory = count(self)?.saturating_mul(1 << 20),
            "check_states" => self.settings.check_states = count(self)?,
            "seconds" if number > 0.0 && number <= 1e9 => self.settings.effort.seconds = Some(number),
            "seconds" => self.expected(value, "a number of seconds above 0, and at most 1e9")?,
            "tolerance" if EffortLimits::is_tolerance(number) => self.settings.effort.tolerance = number,
            "tolerance" => self.expected(value, EffortLimits::TOLERANCES)?,
            _ => self.unknown(name, "a limit", &LIMITS),
        }
        Some(())
    }

    /// TOML reads `cpu.Fault` without quotes as a table `cpu`, which means the same here.
    fn spreads(&mut self, owner: &str, table: &DeTable) {
        for (key, value) in table {
            let name = faultnet_model::dependability::below(owner, key.get_ref());
            if let Some(inner) = value.get_ref().as_table() {
                self.spreads(&name, inner);
                continue;
            }
            match self.string(value).map(|it| Spread::parse(&it)) {
                Some(Ok(spread)) if Arc::make_mut(&mut self.config.uncertain).set(&name, spread) => {
                    self.report(key.span(), format!("`{name}` is given twice; names ignore case"))
                }
                Some(Err(message)) => self.report(value.span(), message),
                _ => {}
            }
        }
    }

    fn error_factor(&mut self, value: &Value) -> Option<()> {
        let factor = self.number(value)?.to_f64();
        Arc::make_mut(&mut self.config.uncertain)
            .set_error_factor(factor)
            .map_err(|it| self.report(value.span(), it))
            .ok()
    }

    /// The objectives of one standard.
    fn standard(&mut self, name: &Spanned<impl AsRef<str>>, value: &Value) -> Option<()> {
        let Some(standard) = STANDARDS.into_iter().find(|it| *it == name.get_ref().as_ref()) else {
            self.unknown(name, "a standard with objectives", &STANDARDS);
            return None;
        };
        let as_table = value.get_ref().as_table();
        let table =
            as_table.or_else(|| self.expected(value, &format!("a table, written `[objectives.{standard}]`")))?;
        let mut seen = FxHashSet::default();
        for (label, limit) in table {
            if !seen.insert(Key::new(label.get_ref())) {
                self.report(label.span(), format!("`{}` is given twice; names ignore case", label.get_ref()));
            }
            let Some(per_hour) = self.number(limit).map(|it| it.to_f64()) else { continue };
            if let Err(message) = Arc::make_mut(&mut self.config.objectives).set(standard, label.get_ref(), per_hour) {
                let is_label_known = Objectives::default().set(standard, label.get_ref(), 1.0).is_ok();
                self.report(if is_label_known { limit.span() } else { label.span() }, message);
            }
        }
        Some(())
    }

    fn level(&mut self, name: &Spanned<impl AsRef<str>>, value: &Value) -> Option<()> {
        let Some(code) = CODES.iter().find(|code| code.name == name.get_ref().as_ref()) else {
            self.unknown(name, "a diagnostic code", &CODES.iter().map(|code| code.name).collect::<Vec<_>>());
            return None;
        };
        let level = match value.get_ref().as_str() {
            Some("off" | "allow") => None,
            Some("info") => Some(Severity::Info),
            Some("warning") => Some(Severity::Warning),
            Some("error") => Some(Severity::Error),
            _ => self.expected(value, "\"off\", \"info\", \"warning\" or \"error\"")?,
        };
        // `missing-parameter` is a note until numbers are asked for, and that note can be turned off.
        if code.severity == Severity::Error && level != Some(Severity::Error) && code.name != "missing-parameter" {
            self.report(
                name.span(),
                format!("`{}` is an error, which cannot be lowered: results would be wrong.", code.name),
            );
        }
        self.settings.levels.insert(code.name.to_owned(), level);
        Some(())
    }
}

impl Config {
    /// The faults of a configuration file, with the parameters that no model uses.
    pub(crate) fn all_problems(&self, snapshot: &faultnet_analysis::Snapshot) -> Vec<Problem> {
        let symbols = if self.parameter_names.is_empty() { Vec::new() } else { faultnet_model::symbols(snapshot.db()) };
        let unused = self.parameter_names.iter().filter(|(name, _)| !symbols.iter().any(|it| it.key == Key::new(name)));
        let advised = unused.map(|(name, problem)| {
            let advice = nearest_name(name, symbols.iter().map(|it| it.text.as_str()))
                .map(|it| format!(" Did you mean `{it}`?"));
            Problem { message: problem.message.clone() + &advice.unwrap_or_default(), ..problem.clone() }
        });
        self.problems.iter().cloned().chain(advised).collect()
    }
}
