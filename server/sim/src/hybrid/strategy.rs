//! The ways to pick a delay from those that the constraints allow.

use rand_chacha::ChaCha8Rng;

use super::times::{Moment, Times};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    Asap,
    #[default]
    Progressive,
    Local,
    MaxTime,
}

impl Strategy {
    pub const NAMES: [&str; 4] = ["asap", "progressive", "local", "maxtime"];

    pub fn named(name: &str) -> Option<Strategy> {
        let all = [Strategy::Asap, Strategy::Progressive, Strategy::Local, Strategy::MaxTime];
        Strategy::NAMES.iter().position(|it| *it == name).map(|it| all[it])
    }

    /// When to act, given when something is enabled and how long the invariants hold. Nothing means never.
    pub(super) fn choose(
        self,
        enabled: &Times,
        [now, latest, bound]: [Moment; 3],
        random: &mut ChaCha8Rng,
    ) -> Option<Moment> {
        let (first, last) = enabled.ends()?;
        match self {
            Strategy::Asap => Some(first),
            Strategy::Progressive if last.is_end() => enabled.within(now, bound).uniform(random),
            Strategy::Progressive => enabled.uniform(random),
            Strategy::Local => {
                // A draw past the last chance would have to be made again, so it goes no further.
                let end = if last.is_end() || latest.is_end() && bound < last { bound } else { last };
                let chances = enabled.within(now, end);
                // Draws would only close in on single instants.
                if chances.has_length() { Times::between(now, end).uniform(random) } else { Some(chances.ends()?.1) }
            }
            Strategy::MaxTime => Some(latest).filter(|it| !it.is_end()),
        }
    }
}
