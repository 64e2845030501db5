//! What a `faultnet.toml` says.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use faultnet_markov::Limits;
use faultnet_model::dependability::Parameters;
use faultnet_model::diagnostics::Severity;

/// A folder with a `faultnet.toml`.
#[derive(Clone, Debug, PartialEq)]
pub struct Project {
    pub folder: PathBuf,
    pub settings: Arc<Settings>,
    /// Whether the file has errors, so that `settings` may not be what the user meant.
    pub is_broken: bool,
}

impl Project {
    /// What name resolution needs to know of the project.
    pub fn folders(&self) -> faultnet_model::ProjectFolders {
        faultnet_model::ProjectFolders { folder: self.folder.clone(), libraries: self.settings.libraries.clone() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub root: Option<String>,
    pub libraries: Vec<PathBuf>,
    /// Where the editor writes nets, below the project's folder.
    pub output: PathBuf,
    pub time_unit: TimeUnit,
    pub times: Vec<f64>,
    pub failed: Vec<String>,
    pub parameters: Parameters,
    pub limits: Limits,
    pub effort: EffortLimits,
    /// The most states that are explored unasked, for diagnostics and for the editor's measures.
    pub check_states: usize,
    /// The level of each code that is changed; none turns it off.
    pub levels: BTreeMap<String, Option<Severity>>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            root: None,
            libraries: Vec::new(),
            output: PathBuf::from("faultnet-out"),
            time_unit: TimeUnit::HOUR,
            times: Vec::new(),
            failed: Vec::new(),
            parameters: Parameters::new(),
            limits: Limits { states: 5_000_000, memory: 4096 << 20 },
            effort: EffortLimits::default(),
            check_states: 20_000,
            levels: BTreeMap::new(),
        }
    }
}

/// How hard to try for a figure of a large model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EffortLimits {
    /// The time for one question. Unset, diagrams and bounds get [`EffortLimits::seconds_or_default`], and a chain
    /// within the limit on states is finished whatever it takes.
    pub seconds: Option<f64>,
    /// The width at which an interval is good enough, as a share of its upper end.
    pub tolerance: f64,
    /// Whether the limits are the editor's small ones, and not the project's.
    pub(crate) is_unasked: bool,
}

impl Default for EffortLimits {
    fn default() -> Self {
        EffortLimits { seconds: None, tolerance: 1e-3, is_unasked: false }
    }
}

impl EffortLimits {
    /// What a tolerance must be.
    pub const TOLERANCES: &str = "a number above 0 and below 1, such as `1e-3`";

    pub fn is_tolerance(value: f64) -> bool {
        value > 0.0 && value < 1.0
    }

    pub fn seconds_or_default(&self) -> f64 {
        self.seconds.unwrap_or(50.0)
    }
}

/// The unit that rates are per, and that times are in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeUnit {
    pub symbol: &'static str,
    pub seconds: f64,
}

impl TimeUnit {
    pub const HOUR: TimeUnit = TimeUnit { symbol: "h", seconds: 3600.0 };
    pub const SECOND: TimeUnit = TimeUnit { symbol: "s", seconds: 1.0 };

    /// A year is 365 days.
    pub fn named(name: &str) -> Option<TimeUnit> {
        Some(match name.to_lowercase().as_str() {
            "ms" | "msec" | "millisecond" | "milliseconds" => TimeUnit { symbol: "ms", seconds: 1e-3 },
            "s" | "sec" | "second" | "seconds" => TimeUnit::SECOND,
            "min" | "minute" | "minutes" => TimeUnit { symbol: "min", seconds: 60.0 },
            "h" | "hr" | "hour" | "hours" => TimeUnit::HOUR,
            "d" | "day" | "days" => TimeUnit { symbol: "d", seconds: 86_400.0 },
            "y" | "year" | "years" => TimeUnit { symbol: "y", seconds: 365.0 * 86_400.0 },
            _ => return None,
        })
    }

    /// Reads `1000`, `65 sec` or `2y` as a time in this unit.
    pub fn read(self, text: &str) -> Result<f64, String> {
        let number = text.trim().trim_end_matches(char::is_alphabetic);
        let unit = &text.trim()[number.len()..];
        let unit = if unit.is_empty() { Some(self) } else { TimeUnit::named(unit) };
        match (number.trim().replace('_', "").parse::<f64>(), unit) {
            (Ok(value), Some(unit)) if (0.0..1e100).contains(&value) => {
                Ok(if unit == self { value } else { value * unit.seconds / self.seconds })
            }
            _ if text.contains(',') => {
                Err(format!("`{text}` has a comma; write decimals with a point, and no separator between thousands"))
            }
            _ => Err(format!(
                "`{text}` is not a time; write a number that is not negative, with `msec`, `sec`, `min`, `hour`, `day` or `year` if you like"
            )),
        }
    }
}
