//! Chosen events, let loose on the whole net of a system.

mod effects;
mod orders;

use faultnet_dependability::{CausalModel, Model, Parameters};
use faultnet_gspn::{Net, transform};
use faultnet_markov::{Control, Failure};

pub use self::effects::{Change, Effects};
pub use self::orders::Scenario;
use crate::chains::Refusal;
use crate::runner::{Outcome, Runner};
use crate::scene::Stage;

pub(crate) struct Trials<'t, 'r> {
    causal: &'t CausalModel,
    runner: &'t mut Runner<'r>,
    /// Its base is where the system starts.
    stage: Stage<'t>,
    control: Control<'t>,
}

impl Trials<'_, '_> {
    /// `model` is that of [`CausalModel::possibilities`], and ways are through its net.
    pub(crate) fn with<T>(
        causal: &CausalModel,
        model: &Model,
        parameters: &Parameters,
        control: Control,
        work: impl FnOnce(&mut Trials) -> Result<T, Failure>,
    ) -> Result<T, Refusal> {
        let net: Net = transform(model, parameters).map_err(Refusal::Diagnostic)?;
        Runner::with(net, &causal.events, parameters, control, |runner| {
            let Outcome { marking, .. } =
                runner.start(|_| false)?.into_iter().next().ok_or(Failure::TooManyOutcomes)?;
            let stage = Stage::new(model, &causal.events, runner.net, marking);
            work(&mut Trials { causal, runner, stage, control })
        })
    }

    fn goes_on(&self) -> Result<(), Failure> {
        if self.control.cancelled.load(std::sync::atomic::Ordering::Relaxed) { Err(Failure::Cancelled) } else { Ok(()) }
    }
}
