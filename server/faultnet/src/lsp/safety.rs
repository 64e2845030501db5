//! The requests behind the fault tree, the cut sets, the FMEA and the FHA. docs/protocol.md describes their JSON.

use faultnet_analysis::Evaluation;
use faultnet_analysis::safety::{Assessment, CutSets, FaultTree, Fha, Fmea, Inquiry, Played, Source};
use faultnet_markov::Control;
use faultnet_model::diagnostics::{Diagnostic, Severity};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;

use super::convert::View;
use super::progress::Reporter;
use super::state::Server;
use super::systems::{Target, iterations_json};
use super::uncertainty::Draws;

const MOST_FINDINGS: usize = 500;

#[derive(Deserialize)]
pub(super) struct Assessing {
    #[serde(flatten)]
    target: Target,
    /// Whether to go past the editor's small budget, up to the project's limits.
    #[serde(default)]
    unlimited: bool,
    component: Option<String>,
    failed: Option<Vec<String>>,
    hazard: Option<HazardName>,
    order: Option<usize>,
    top: Option<usize>,
    #[serde(default)]
    events: Vec<String>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum HazardName {
    Number(usize),
    Title(String),
}

impl Assessing {
    fn inquiry(&self) -> Inquiry {
        let mut inquiry = Inquiry::default();
        inquiry.component.clone_from(&self.component);
        inquiry.failed = self.failed.clone().unwrap_or_default();
        inquiry.hazard = self.hazard.as_ref().map(|hazard| match hazard {
            HazardName::Number(number) => number.to_string(),
            HazardName::Title(title) => title.clone(),
        });
        (inquiry.order, inquiry.listed) = (self.order, self.top);
        inquiry
    }
}

impl Server {
    /// `present` gives the JSON of a part, and what was found on the way to it.
    async fn assess<T>(
        &self,
        asked: Assessing,
        title: &'static str,
        compute: impl FnOnce(&Assessment, &Inquiry, &Draws, Control) -> std::result::Result<T, Vec<Diagnostic>>
        + Send
        + 'static,
        present: impl FnOnce(T, Source) -> (Value, Vec<Diagnostic>) + Send + 'static,
    ) -> Result<Value> {
        let (inquiry, Assessing { target, unlimited, .. }) = (asked.inquiry(), asked);
        let prepare = move |view: &View| {
            let root = view.root(&target)?;
            let file = root.name(view.db()).span.file();
            let evaluation = Evaluation::new(&view.snapshot, root, target.iteration, &view.snapshot.settings(file));
            let assessment = evaluation.and_then(|evaluation| {
                let evaluation = if unlimited { evaluation } else { evaluation.unasked() };
                Assessment::new(&view.snapshot, root, evaluation, view.objectives(file))
            });
            Ok(assessment.map(|it| (view.draws(root, it.evaluation.clone()), it, root.iterations(view.db()))))
        };
        let work = move |(draws, assessment, iterations): (Draws, Assessment, _), control: Control, _: &Reporter| {
            let Evaluation { settings, iteration, .. } = &assessment.evaluation;
            let part = compute(&assessment, &inquiry, &draws, Control { limits: settings.limits, ..control })?;
            Ok((part, iteration.number, iterations))
        };
        self.run_apart(title, prepare, work, |view, (part, number, iterations): (T, u32, Vec<_>)| {
            let (mut answer, found) = present(part, &|span| view.source(span));
            answer["findings"] = view.first_messages(found, Severity::Info, MOST_FINDINGS);
            answer["iteration"] = json!(number);
            answer["iterations"] = iterations_json(&iterations);
            Ok(answer)
        })
        .await
    }

    pub(super) async fn tree(&self, asked: Assessing) -> Result<Value> {
        let present = |it: FaultTree, source: Source| (it.to_json(source), it.heading.diagnostics);
        self.assess(
            asked,
            "Building the fault tree",
            |it, inquiry, _, control| it.fault_tree(inquiry, control),
            present,
        )
        .await
    }

    pub(super) async fn cut_sets(&self, asked: Assessing) -> Result<Value> {
        let present = |it: CutSets, source: Source| (it.to_json(source), it.heading.diagnostics);
        self.assess(asked, "Finding the cut sets", |it, inquiry, _, control| it.cut_sets(inquiry, control), present)
            .await
    }

    pub(super) async fn fmea(&self, asked: Assessing) -> Result<Value> {
        let present = |it: Fmea, source: Source| (it.to_json(source), it.heading.diagnostics);
        self.assess(asked, "Tracing the failure modes", |it, inquiry, _, control| it.fmea(inquiry, control), present)
            .await
    }

    pub(super) async fn fha(&self, asked: Assessing) -> Result<Value> {
        let present = |it: Fha, source: Source| (it.to_json(source), it.heading.diagnostics);
        let compute = |it: &Assessment, inquiry: &Inquiry, draws: &Draws, control: Control| {
            let mut fha = it.fha(inquiry, control)?;
            draws.judge(it, &mut fha, control);
            Ok(fha)
        };
        self.assess(asked, "Assessing the hazards", compute, present).await
    }

    pub(super) async fn play_cut_set(&self, mut asked: Assessing) -> Result<Value> {
        let events = std::mem::take(&mut asked.events);
        let compute =
            move |it: &Assessment, inquiry: &Inquiry, _: &Draws, control: Control| it.play(inquiry, &events, control);
        let present =
            |it: Played, source: Source| (json!({"net": it.net.to_json(source), "trace": it.trace}), Vec::new());
        self.assess(asked, "Following the cut set", compute, present).await
    }
}
