//! Numbers as people read them.

/// What stands for a figure that exists and was not worked out.
pub const NOT_COMPUTED: &str = "not computed";

/// `1 cause`, `2 causes`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A mean time as the results hold it. `absent` is for one that does not exist.
pub fn mean_time(value: Option<Option<f64>>, unit: &str, absent: &str) -> String {
    match value {
        Some(Some(time)) => format!("{} {unit}", number(time)),
        Some(None) => absent.into(),
        None => NOT_COMPUTED.into(),
    }
}

/// Seven significant digits, with an exponent for the very small and the very large.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// A probability with enough digits to show how far it is from 1, which `rest` says exactly.
pub fn probability(value: f64, rest: f64) -> String {
    match rest {
        _ if rest == 0.0 || rest > 1e-2 => number(value),
        _ if rest < 1e-11 => format!("1 - {}", number(rest)),
        _ => format!("{value:.digits$}", digits = ((-rest.log10()).ceil() as usize + 4).min(13)),
    }
}

/// Rounds to seven significant digits, but never into the interval that the value is an end of.
fn outwards(value: f64, is_upper: bool) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    let last_digit = 10_f64.powf(value.abs().log10().floor() - 6.0);
    match is_upper {
        true if rounded < value => number(rounded + last_digit),
        false if rounded > value => number(rounded - last_digit),
        _ => number(rounded),
    }
}

/// `between 1e-5 and 2e-5`, or `at least 3` if there is no upper end.
pub fn interval([low, high]: [f64; 2]) -> String {
    match high.is_finite() {
        true => format!("between {} and {}", outwards(low, false), outwards(high, true)),
        false => format!("at least {}", outwards(low, false)),
    }
}

/// An interval of probabilities. Near 1 it is told by `rest`, the interval of the complement.
pub fn probability_interval(bounds: [f64; 2], rest: Option<[f64; 2]>) -> String {
    match rest {
        Some([0.0, most]) if most < 1e-3 => format!("between 1 - {} and 1", outwards(most, true)),
        Some([least, most]) if most < 1e-3 => {
            format!("between 1 - {} and 1 - {}", outwards(most, true), outwards(least, false))
        }
        _ => interval(bounds),
    }
}

/// The time in a year of 365 days that an unavailability stands for.
pub fn downtime(unavailability: f64) -> String {
    let seconds = unavailability * 365.0 * 86_400.0;
    let whole = |unit: f64, next: u64| ((seconds / unit).round() as u64 / next, (seconds / unit).round() as u64 % next);
    match seconds {
        0.0 => "0".into(),
        ..0.01 => format!("{seconds:.2e} s"),
        ..60.0 => format!("{seconds:.2} s"),
        ..3599.5 => format!("{} min {} s", whole(1.0, 60).0, whole(1.0, 60).1),
        ..172_800.0 => format!("{} h {} min", whole(60.0, 60).0, whole(60.0, 60).1),
        _ => format!("{} d {} h", whole(3600.0, 24).0, whole(3600.0, 24).1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_probability_near_one_never_reads_as_one() {
        assert_eq!(probability(1.0, 1e-21), "1 - 1e-21");
        assert_eq!(probability(1.0 - 2.5e-9, 2.5e-9), "0.9999999975000");
        assert_eq!(probability(1.0, 0.0), "1");
    }

    #[test]
    fn downtime_uses_the_two_largest_units() {
        assert_eq!([1e-6, 1e-4, 1e-3, 1.0].map(downtime), ["31.54 s", "52 min 34 s", "8 h 46 min", "365 d 0 h"]);
    }
}
