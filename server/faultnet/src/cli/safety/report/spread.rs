//! The section of the report on uncertain rates: percentiles, a histogram and a tornado chart.

use faultnet_analysis::figures::{counted, number};
use faultnet_analysis::study::{Statistics, Uncertainty};

use super::html::{self, Cell, caveat, paragraph};
use crate::cli::markup::escaped;
use crate::cli::plot::Axis;
use crate::cli::uncertainty::{COLUMNS, gaps, row};

const WIDTH: f64 = 720.0;
const TOP: f64 = 26.0;
const ROW: f64 = 24.0;

/// A picture over one horizontal axis.
struct Chart {
    axis: Axis,
    left: f64,
    bottom: f64,
    elements: String,
}

impl Chart {
    fn new(axis: Axis, [left, bottom]: [f64; 2], label: &str) -> Chart {
        let mut chart = Chart { axis, left, bottom, elements: String::new() };
        for (tick, x) in Vec::from_iter(chart.axis.ticks().map(|it| (it, chart.x(it)))) {
            chart.elements += &format!("<path d=\"M{x:.1} {TOP}V{bottom}\"/>");
            chart.text([x, bottom + 16.0], "middle", &number(tick));
        }
        chart.text([(left + WIDTH) / 2.0, bottom + 36.0], "middle", label);
        chart
    }

    fn x(&self, value: f64) -> f64 {
        self.left + self.axis.fraction(value).clamp(0.0, 1.0) * (WIDTH - 40.0 - self.left)
    }

    fn text(&mut self, [x, y]: [f64; 2], anchor: &str, text: &str) {
        self.elements +=
            &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n", escaped(text));
    }

    fn bar(&mut self, class: &str, ends: [f64; 2], [top, height]: [f64; 2]) {
        let [one, other] = ends.map(|it| self.x(it));
        let (left, width) = (one.min(other), ((one - other).abs() - 1.0).max(1.0));
        self.elements += &format!(
            "<rect class=\"{class}\" x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"/>\n"
        );
    }

    fn mark(&mut self, value: f64, anchor: &str, name: &str) {
        self.elements += &format!("<path class=\"mark\" d=\"M{:.1} {}V{}\"/>", self.x(value), TOP - 6.0, self.bottom);
        self.text([self.x(value), TOP - 10.0], anchor, name);
    }

    fn with_caption(self, words: &str) -> String {
        let (height, label) = (self.bottom + 46.0, escaped(words));
        format!(
            "{}<div class=\"plot\" role=\"img\" aria-label=\"{label}\"><svg width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" font-size=\"12\">\n{}</svg></div>\n",
            paragraph(words),
            self.elements
        )
    }
}

fn histogram(Uncertainty { histogram, .. }: &Uncertainty, leading: &Statistics) -> String {
    const HEIGHT: f64 = 200.0;
    let mut chart = Chart::new(
        Axis::new(histogram.edges.iter().copied(), histogram.is_logarithmic),
        [40.0, TOP + HEIGHT],
        &leading.label,
    );
    let most = histogram.counts.iter().copied().max().unwrap_or(1);
    for (ends, &count) in histogram.edges.windows(2).zip(&histogram.counts).filter(|(_, count)| **count > 0) {
        let height = (HEIGHT * count as f64 / most as f64).max(1.0);
        chart.bar("bar", [ends[0], ends[1]], [TOP + HEIGHT - height, height]);
    }
    for (value, anchor, name) in
        [(leading.p05, "end", "5%"), (leading.median, "middle", "median"), (leading.p95, "start", "95%")]
    {
        chart.mark(value, anchor, name);
    }
    chart.with_caption(&format!("How many samples give each {}. The highest bar has {most}.", leading.label))
}

fn tornado(found: &Uncertainty, leading: &Statistics) -> String {
    const LONGEST: usize = 40;
    let bars: Vec<_> = found.drivers.iter().filter_map(|it| Some((it, [it.low?, it.high?]))).collect();
    let ends = || bars.iter().flat_map(|(_, ends)| *ends).chain([leading.at_medians]);
    let is_logarithmic = found.histogram.is_logarithmic && ends().all(|it| it > 0.0);
    let mut chart =
        Chart::new(Axis::new(ends(), is_logarithmic), [330.0, TOP + ROW * bars.len() as f64], &leading.label);
    for (index, (driver, [low, high])) in bars.iter().enumerate() {
        let (top, letters) = (TOP + ROW * index as f64 + 4.0, driver.label.chars().count());
        let name = if letters > LONGEST {
            let end = driver.label.chars().skip(letters - LONGEST / 2);
            driver.label.chars().take(LONGEST / 2).chain(['…']).chain(end).collect()
        } else {
            driver.label.clone()
        };
        chart.text([chart.left - 8.0, top + 12.0], "end", &format!("{name}, {:.1}%", 100.0 * driver.share));
        chart.bar("bar low", [*low, leading.at_medians], [top, ROW - 8.0]);
        chart.bar("bar", [leading.at_medians, *high], [top, ROW - 8.0]);
    }
    chart.mark(leading.at_medians, "middle", "all at their medians");
    chart.with_caption(
        "The values that drive the spread, each with its share. A bar shows what that value does alone: in ochre down to its \
         5th percentile, and in blue up to its 95th.",
    )
}

pub(super) fn section(found: &Uncertainty) -> String {
    let (values, Uncertainty { samples, seed, .. }) = (counted(found.drivers.len(), "uncertain value"), found);
    let mut out = paragraph(&format!(
        "{samples} samples of {values}, by Latin hypercube with the seed {seed}. After ± stands the standard error of sampling."
    ));
    out += &html::table(&COLUMNS, found.main_measures().map(|it| row(it).into_iter().map(Cell::number).collect()));
    out.extend(
        gaps(found)
            .chain(found.caveats.iter().filter(|it| it.code == "cut-off").map(|it| it.message.clone()))
            .map(|it| caveat(&it)),
    );
    out.extend(found.measures.get(found.leading).map(|it| histogram(found, it) + &tornado(found, it)));
    let rows = found.drivers.iter().map(|it| {
        vec![Cell::text(&it.label), Cell::number(&it.distribution), Cell::number(format!("{:.1}%", 100.0 * it.share))]
    });
    out + &html::table(&["Value", "Distribution", "Share in the spread"], rows)
}
