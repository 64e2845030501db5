//! The likeliest root causes, with like ones folded into a line.

use faultnet_analysis::figures;
use faultnet_analysis::safety::{RootCause, RootCauses};
use faultnet_model::dependability::likeness;
use indexmap::IndexMap;

use super::markdown::Markdown;

const MOST_LINES: usize = 5;

fn percent(share: f64) -> String {
    match share * 100.0 {
        value if value >= 99.995 => "100%".into(),
        value if value >= 99.5 => format!("{value:.2}%"),
        value if value >= 9.95 => format!("{value:.0}%"),
        value if value >= 0.995 => format!("{value:.1}%"),
        value if value >= 0.01 => format!("{value:.2}%"),
        _ => "under 0.01%".into(),
    }
}

/// `causes` are alike, and the first has the largest share.
fn line(out: &Markdown, causes: &[&RootCause]) -> Option<String> {
    let (first, last) = (causes.first()?, causes.last()?);
    let others = if causes.len() > 1 { format!(" and {} like it", causes.len() - 1) } else { String::new() };
    let share = match first.share.map(percent).zip(last.share.map(percent)) {
        Some((most, _)) if causes.len() == 1 => format!(": {most}"),
        Some((most, least)) if most == least => format!(": {most} each"),
        Some((most, _)) => format!(": up to {most} each"),
        None if first.has_value => String::new(),
        None => ": no value".into(),
    };
    Some(format!("{}{others}{share}", out.name(&first.name, first.span)))
}

/// Nothing is written if there are none. Else `link` is taken into the heading.
pub(super) fn write(out: &mut Markdown, found: &RootCauses, unit: &str, link: &mut Option<String>) {
    // Like causes have names that differ in their numbers, or are one event of several components with one share.
    let mut by_name: IndexMap<(String, bool), Vec<&RootCause>> = IndexMap::new();
    found.causes.iter().for_each(|it| by_name.entry((likeness(&it.name), it.has_value)).or_default().push(it));
    let mut groups: IndexMap<_, Vec<&RootCause>> = IndexMap::new();
    let must_fold = by_name.len() > MOST_LINES;
    for (position, causes) in by_name.into_values().enumerate() {
        let shares = [causes[0], causes[causes.len() - 1]].map(|it| it.share.map(|it| format!("{it:.2e}")));
        let tail = causes[0].name.rsplit('.').next().unwrap_or_default();
        let key = (causes[0].span, tail, shares, causes[0].has_value, if must_fold { 0 } else { position });
        groups.entry(key).or_default().extend(causes);
    }
    let groups: Vec<Vec<&RootCause>> = groups.into_values().collect();
    let (shown, rest) = groups.split_at(if groups.len() > MOST_LINES { MOST_LINES - 1 } else { groups.len() });
    let mut lines: Vec<String> = shown.iter().filter_map(|it| line(out, it)).collect();
    let (more, unvalued) = (rest.iter().flatten().count(), rest.iter().flatten().filter(|it| !it.has_value).count());
    match unvalued {
        _ if more == 0 => {}
        0 => lines.push(format!("{more} more")),
        _ if unvalued == more => lines.push(format!("{more} more, with no value")),
        _ => lines.push(format!("{more} more, of which {unvalued} with no value")),
    }
    let mut heading = match found.causes.iter().any(|it| it.share.is_some()) {
        true => {
            format!("{} and their share at {} {unit}", out.strong("Likeliest root causes"), figures::number(found.time))
        }
        false if found.causes.iter().any(|it| it.has_value) => {
            format!("{}, too coupled for shares here", out.strong("Likeliest root causes"))
        }
        false => out.strong("Root causes"),
    };
    if !found.is_complete {
        heading += ", from the smallest cut sets";
    }
    if !lines.is_empty() {
        heading.extend(link.take().map(|it| format!(" · {it}")));
        out.list(&heading, &lines);
    }
}
