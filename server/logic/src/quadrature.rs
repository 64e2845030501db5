//! Integrals over time: by the Gauss-Kronrod rule of 7 and 15 points, or for a smooth reliability by trapezoids.

use faultnet_markov::Missing;

/// The distance of each pair of points from the middle, with its weight in the larger rule and in the smaller.
const PAIRS: [[f64; 3]; 7] = [
    [0.991_455_371_120_812_6, 0.022_935_322_010_529_224, 0.0],
    [0.949_107_912_342_758_5, 0.063_092_092_629_978_56, 0.129_484_966_168_869_7],
    [0.864_864_423_359_769_1, 0.104_790_010_322_250_19, 0.0],
    [0.741_531_185_599_394_5, 0.140_653_259_715_525_92, 0.279_705_391_489_276_64],
    [0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0],
    [0.405_845_151_377_397_2, 0.190_350_578_064_785_42, 0.381_830_050_505_118_9],
    [0.207_784_955_007_898_48, 0.204_432_940_075_298_89, 0.0],
];
const MIDDLE: [f64; 2] = [0.209_482_141_084_727_82, 0.417_959_183_673_469_4];
const MOST_PIECES: usize = 2000;
/// What one piece of a mean time may be off by, as a share of the whole.
const SHARE: f64 = 1e-11;

pub(crate) type Integrand<'a> = &'a mut dyn FnMut(f64) -> Result<f64, Missing>;

/// An integral and an estimate of its absolute error.
#[derive(Clone, Copy, Default)]
pub(crate) struct Integral {
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl Integral {
    /// Adds the integral from one time to another. It is cut at the `landmarks`, and halved until `is_good` accepts each
    /// piece's error beside its value.
    pub(crate) fn add(
        &mut self,
        integrand: Integrand,
        [from, to]: [f64; 2],
        landmarks: &[f64],
        is_good: impl Fn(f64, f64) -> bool,
    ) -> Result<(), Missing> {
        let inner = landmarks.iter().copied().filter(|&it| from < it && it < to);
        let ends: Vec<f64> = [from].into_iter().chain(inner).chain([to]).collect();
        let (mut pending, mut pieces): (Vec<[f64; 2]>, usize) = (ends.windows(2).map(|it| [it[0], it[1]]).collect(), 0);
        while let Some([from, to]) = pending.pop() {
            let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
            let centre = integrand(middle)?;
            let [mut fine, mut coarse] = MIDDLE.map(|weight| weight * centre * half);
            for [distance, larger, smaller] in PAIRS {
                let both = (integrand(middle - distance * half)? + integrand(middle + distance * half)?) * half;
                (fine, coarse) = (fine + larger * both, coarse + smaller * both);
            }
            pieces += 1;
            let error = (fine - coarse).abs();
            if is_good(error, fine) {
                *self = Integral { value: self.value + fine, error: self.error + error };
            } else if pieces > MOST_PIECES + ends.len() {
                return Err(Missing::Failure(faultnet_markov::Failure::NotConverged("an integral over time")));
            } else {
                pending.extend([[from, middle], [middle, to]]);
            }
        }
        Ok(())
    }
}

/// The integral of a reliability that falls to 0. Whatever works at some time has a mean life left of at most `horizon`.
pub(crate) fn mean_life(reliability: Integrand, horizon: f64, landmarks: &[f64]) -> Result<Integral, Missing> {
    let (start, mut total) = (reliability(0.0)?, Integral::default());
    if start == 0.0 {
        return Ok(total);
    }
    let median = median(reliability, start, horizon)?;
    let negligible = SHARE * start * median / 8.0;
    // The smaller rule's error is far above the larger's.
    let is_good = |error: f64, _| error <= 10.0 * negligible;
    let mut early = median;
    while early * (start - reliability(early)?) > negligible {
        total.add(reliability, [early / 4.0, early], landmarks, is_good)?;
        early /= 4.0;
    }
    total.value += early * (start + reliability(early)?) / 2.0;
    let mut late = median;
    while reliability(late)? * late.max(horizon) > negligible {
        if late > 1e290 {
            return Err(Missing::Failure(faultnet_markov::Failure::NotConverged("the MTTF")));
        }
        total.add(reliability, [late, 2.0 * late], landmarks, is_good)?;
        late *= 2.0;
    }
    total.error += 2.0 * negligible;
    Ok(total)
}

/// To a factor of 4, the time by which a reliability has fallen to half of its `start`.
fn median(reliability: Integrand, start: f64, guess: f64) -> Result<f64, Missing> {
    let mut median = guess;
    while reliability(median)? > start / 2.0 && median < 1e290 {
        median *= 4.0;
    }
    while reliability(median / 4.0)? <= start / 2.0 && median > 1e-290 {
        median /= 4.0;
    }
    Ok(median)
}

/// [`mean_life`] for a reliability with no kink, in far fewer points, with the time and the weight of each.
///
/// With the time as `exp(u - exp(-u))`, the error of the trapezoid rule is about squared each time that its step is halved.
pub(crate) fn smooth_mean_life(
    reliability: Integrand,
    [guess, horizon]: [f64; 2],
    tolerance: f64,
) -> Result<(f64, Vec<[f64; 2]>), Missing> {
    let first = if tolerance > 1e-6 { -2.5 } else { -3.5 };
    let start = reliability(0.0)?;
    if start == 0.0 {
        return Ok((0.0, Vec::new()));
    }
    let median = median(reliability, start, guess)?;
    let node = |at: f64| {
        let time = median * (at - (-at).exp()).exp();
        [time, time * (1.0 + (-at).exp())]
    };
    let (mut step, mut nodes, mut sum) = (0.5, Vec::new(), 0.0);
    loop {
        let [time, weight] = *nodes.push_mut(node(first + step * nodes.len() as f64));
        let value = reliability(time)?;
        sum += weight * value;
        if time > 1e290 || time > median && value * time.max(horizon) <= 1e-3 * tolerance * start * median {
            break;
        }
    }
    while step > 1e-3 {
        let coarse = sum * step;
        for index in 1..nodes.len() {
            let [time, weight] = *nodes.push_mut(node(first + step * (index as f64 - 0.5)));
            sum += weight * reliability(time)?;
        }
        step /= 2.0;
        if (sum * step - coarse).abs() <= tolerance * coarse {
            return Ok((sum * step, nodes.into_iter().map(|[time, weight]| [time, weight * step]).collect()));
        }
    }
    Err(Missing::Failure(faultnet_markov::Failure::NotConverged("the MTTF")))
}
