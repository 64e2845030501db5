//! Line plots as SVG.

use faultnet_analysis::figures;

use super::markup::escaped;

const COLOURS: [&str; 8] = ["#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777"];
const LEFT: f64 = 90.0;
const RIGHT: f64 = 560.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 350.0;

pub(super) struct Line {
    pub(super) name: String,
    pub(super) points: Vec<f64>,
    /// The interval at each point; empty for an exact curve.
    pub(super) band: Vec<[f64; 2]>,
}

pub(super) struct Axis {
    is_logarithmic: bool,
    step: f64,
    /// The first and the last tick, in steps.
    ticks: (f64, f64),
}

impl Axis {
    pub(super) fn new(values: impl Iterator<Item = f64>, is_logarithmic: bool) -> Axis {
        let bent = values.map(|it| if is_logarithmic { it.log10() } else { it }).filter(|it| it.is_finite());
        let (low, high) = bent
            .fold(None, |range: Option<(f64, f64)>, it| {
                Some(range.map_or((it, it), |(low, high)| (low.min(it), high.max(it))))
            })
            .unwrap_or((0.0, 1.0));
        let rough = ((high - low) / 5.0).max(high.abs() * 1e-6).max(1e-300);
        let round = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|it| it * 10f64.powf(rough.log10().floor()))
            .find(|it| *it >= rough)
            .unwrap_or(10f64.powf(rough.log10().ceil()));
        let step = if is_logarithmic { round.max(1.0) } else { round };
        let first = (low / step + 1e-9).floor();
        Axis { is_logarithmic, step, ticks: (first, (high / step - 1e-9).ceil().max(first + 1.0)) }
    }

    /// From 0 at the first tick to 1 at the last.
    pub(super) fn fraction(&self, value: f64) -> f64 {
        (if self.is_logarithmic { value.log10() } else { value } / self.step - self.ticks.0)
            / (self.ticks.1 - self.ticks.0)
    }

    pub(super) fn ticks(&self) -> impl Iterator<Item = f64> {
        (0..=(self.ticks.1 - self.ticks.0) as usize)
            .map(|index| (self.ticks.0 + index as f64) * self.step)
            .map(|it| if self.is_logarithmic { 10f64.powf(it) } else { it })
    }
}

/// The first curve is drawn heavier. The vertical axis is logarithmic if the values span more than a decade and a half.
pub(super) fn svg(
    title: &str,
    [across, up]: [&str; 2],
    values: &[f64],
    is_logarithmic: bool,
    curves: &[Line],
) -> String {
    let all = || curves.iter().flat_map(|it| it.points.iter().chain(it.band.as_flattened()).copied());
    let positive = || all().filter(|it| *it > 0.0 && it.is_finite());
    let (x, y) = (
        Axis::new(values.iter().copied(), is_logarithmic),
        Axis::new(all(), positive().fold(0.0, f64::max) > 30.0 * positive().fold(f64::MAX, f64::min)),
    );
    let (at_x, at_y) =
        (|value| LEFT + x.fraction(value) * (RIGHT - LEFT), |value| BOTTOM - y.fraction(value) * (BOTTOM - TOP));
    let width = RIGHT + 70.0 + 7.0 * curves.iter().map(|it| it.name.chars().count()).max().unwrap_or(0) as f64;
    let height = (BOTTOM + 55.0).max(TOP + 18.0 * curves.len() as f64);
    let text = |x: f64, y: f64, anchor: &str, text: &str| {
        format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n", escaped(text))
    };
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" font-size=\"12\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    out += &(text(LEFT, 22.0, "start", title) + &text((LEFT + RIGHT) / 2.0, BOTTOM + 40.0, "middle", across));
    out += &format!(
        "<g transform=\"translate(16 {}) rotate(-90)\">{}</g>\n",
        (TOP + BOTTOM) / 2.0,
        text(0.0, 0.0, "middle", up)
    );
    out.extend(x.ticks().map(|it| {
        format!("<path d=\"M{:.1} {TOP}V{BOTTOM}\" stroke=\"#ddd\"/>", at_x(it))
            + &text(at_x(it), BOTTOM + 18.0, "middle", &figures::number(it))
    }));
    out.extend(y.ticks().map(|it| {
        format!("<path d=\"M{LEFT} {:.1}H{RIGHT}\" stroke=\"#ddd\"/>", at_y(it))
            + &text(LEFT - 6.0, at_y(it) + 4.0, "end", &figures::number(it))
    }));
    for (index, Line { name, points: curve, band }) in curves.iter().enumerate() {
        if !band.is_empty() {
            let known = || values.iter().zip(band).filter(|(_, [low, _])| !low.is_nan());
            let outline =
                known().map(|(at, [low, _])| (at, low)).chain(known().rev().map(|(at, [_, high])| (at, high)));
            let corners = outline.map(|(&at, &end)| format!("{:.1},{:.1}", at_x(at), at_y(end).clamp(TOP, BOTTOM)));
            let (corners, colour) = (Vec::from_iter(corners).join(" "), COLOURS[index % COLOURS.len()]);
            out += &format!("<polygon points=\"{corners}\" fill=\"{colour}\" fill-opacity=\"0.2\"/>");
        }
        let dashes = if index >= COLOURS.len() { "6 3" } else { "none" };
        let look = format!(
            "fill=\"none\" stroke=\"{}\" stroke-width=\"{}\" stroke-dasharray=\"{dashes}\"",
            COLOURS[index % COLOURS.len()],
            if index == 0 { 2.6 } else { 1.5 }
        );
        let points: String = values
            .iter()
            .zip(curve)
            .map(|(&a, &b)| (at_x(a), at_y(b)))
            .filter(|(_, b)| b.is_finite())
            .map(|(a, b)| format!("{a:.1},{b:.1} "))
            .collect();
        let row = TOP + 6.0 + 18.0 * index as f64;
        out += &format!(
            "<polyline points=\"{}\" {look}/><path d=\"M{} {row}h24\" {look}/>{}",
            points.trim_end(),
            RIGHT + 24.0,
            text(RIGHT + 54.0, row + 4.0, "start", name)
        );
    }
    out + "</svg>\n"
}
