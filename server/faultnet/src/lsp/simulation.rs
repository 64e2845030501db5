//! `faultnet/simulate`, which tells its estimate as it converges.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use faultnet_analysis::{Experiment, Goal, Question, Simulation};
use faultnet_model::diagnostics::{Diagnostic, Severity};
use faultnet_model::{is_slim, slim_roots};
use faultnet_sim::{Precision, Strategy};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::notification::Notification;

use super::convert::View;
use super::state::{Server, refusal};
use super::systems::Target;

const BETWEEN_NEWS: Duration = Duration::from_millis(50);

#[derive(Deserialize)]
pub(super) struct Simulating {
    #[serde(flatten)]
    target: Target,
    reach: Option<String>,
    within: String,
    #[serde(default)]
    strategy: String,
    epsilon: f64,
    #[serde(default)]
    rare: bool,
}

impl Simulating {
    fn goal(&self) -> Goal<'_> {
        Goal::new(self.reach.as_deref(), Question::default())
    }
}

enum Estimated {}

impl Notification for Estimated {
    type Params = Value;
    const METHOD: &'static str = "faultnet/estimate";
}

impl View {
    fn simulation(&self, request: &Simulating) -> Result<std::result::Result<Simulation, Vec<Diagnostic>>> {
        let Simulating { target, reach, .. } = request;
        let Some(file) = self.file(&target.uri).filter(|it| is_slim(it.path(self.db()))) else {
            let simulation = self.prepare(target)?.and_then(|it| Simulation::of_goal(it.chosen()?, &request.goal()));
            return Ok(simulation.and_then(|it| match it.not_quantified() {
                Some(warning) => Err(vec![Diagnostic { severity: Severity::Error, ..warning }]),
                None => Ok(it),
            }));
        };
        let root = target.root.clone().or_else(|| slim_roots(self.db(), file).first().map(ToString::to_string));
        let (root, reach) = root
            .zip(reach.as_ref())
            .ok_or_else(|| refusal("Give a condition to reach, in a file with an implementation."))?;
        Ok(Simulation::of_slim(&self.snapshot, file, &root, reach))
    }
}

impl Server {
    pub(super) async fn simulate(&self, request: Simulating) -> Result<Value> {
        let (job, view) = {
            let mut state = self.state();
            (state.job(), state.view())
        };
        let (server, cancelled, revision) = (self.clone(), job.0.clone(), view.revision);
        let work = move || {
            let outcome = match view.query(|view| view.simulation(&request))? {
                Ok(simulation) => {
                    let precision =
                        Precision { epsilon: request.epsilon, delta: 0.05, is_relative: request.rare, seed: 0 };
                    let (within, strategy) = (
                        simulation.time_unit().read(&request.within).map_err(refusal)?,
                        Strategy::named(&request.strategy),
                    );
                    let (experiment, mut last) =
                        (Experiment { within, strategy: strategy.unwrap_or_default(), precision }, None::<Instant>);
                    experiment.fault().map_or(Ok(()), |fault| Err(refusal(fault)))?;
                    let found = simulation.run(&experiment, &|| !cancelled.load(Ordering::Relaxed), &mut |estimate| {
                        if last.is_none_or(|it| it.elapsed() > BETWEEN_NEWS) {
                            last = Some(Instant::now());
                            server.runtime.block_on(server.client.send_notification::<Estimated>(json!(estimate)));
                        }
                    });
                    found.and_then(|(estimate, _)| {
                        if let Some(error) = simulation.not_converged(&estimate) {
                            return Err(vec![error]);
                        }
                        let mut answer = json!(estimate);
                        answer["caveats"] = json!(simulation.caveats(request.goal().question()));
                        Ok(answer)
                    })
                }
                Err(diagnostics) => Err(diagnostics),
            };
            if cancelled.load(Ordering::Relaxed) {
                return Err(Error::content_modified());
            }
            outcome.or_else(|found| {
                server.view_again(revision)?.query(|view| Ok(json!({"errors": view.messages(found, Severity::Error)})))
            })
        };
        self.on_worker(work).await
    }
}
