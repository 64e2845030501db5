//! How bounded and missing measures read, from answers that no engine gave.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use std::sync::Arc;

use faultnet_markov::{Answer, Answers, AnswersAt, Control, Estimate, Missing, Times};
use faultnet_model::diagnostics::Severity;
use faultnet_model::{Database, Root};
use serde_json::json;

use crate::solved::Solved;
use crate::{Evaluation, ModelKind, Question, Results, Snapshot};

const MODEL: &str = "package P public with EMV2;
    annex EMV2 {**
      error behavior Plain states Working: initial state; Failed: state; end behavior;
      error behavior Part events Break: error event; Mend: repair event; states Working: initial state; Failed: state;
      transitions Working -[Break]-> Failed; Failed -[Mend]-> Working; end behavior; **};
    device Unit annex EMV2 {** use behavior P::Part; properties
      EMV2::OccurrenceDistribution => [ProbabilityValue => 1.0e-3; Distribution => Poisson;] applies to Break;
      EMV2::OccurrenceDistribution => [ProbabilityValue => 0.1; Distribution => Poisson;] applies to Mend; **}; end Unit;
    system Top end Top;
    system implementation Top.impl subcomponents a: device Unit; b: device Unit;
      annex EMV2 {** use behavior P::Plain;
      composite error behavior states [a.Failed and b.Failed]-> Failed; end composite; properties
      EMV2::OccurrenceDistribution => [ProbabilityValue => 0.3; Distribution => Fixed;] applies to Failed; **};
    end Top.impl; end P;";

fn evaluation() -> Evaluation {
    let mut database = Database::default();
    database.add_files([("/w/model.aadl".into(), MODEL.into())]);
    let snapshot = Snapshot { database, projects: Arc::default() };
    let root = Root::candidates(snapshot.db())[0];
    Evaluation::new(&snapshot, root, None, &Arc::default()).unwrap()
}

fn bounded(low: f64, high: f64) -> Answer {
    Answer::Bounded { low, high, method: "likeliest states" }
}

/// Only the reliability is known, and no machine has a long run.
fn solved([low, high]: [f64; 2]) -> Solved {
    let late = Answer::Missing(Missing::OutOfTime);
    let at = AnswersAt { reliability: [bounded(1.0 - high, 1.0 - low), bounded(low, high)], ..AnswersAt::default() };
    let answers = Answers {
        availability: [late.clone(), late.clone()],
        mttf: Answer::Missing(Missing::NeedsWholeChain { at_least: Some(500.0) }),
        mttr: late.clone(),
        mtbf: late,
        at: vec![at],
        curve: vec![Answer::Exact(Estimate { value: 1.0, method: "", error: 0.0 }), bounded(0.5, 0.75)],
    };
    Solved { subject: Some(answers), ..Solved::default() }
}

fn results(evaluation: &Evaluation, solved: &Solved) -> Results {
    let times = Times { all_measures: vec![10.0], reliability: vec![0.0, 10.0] };
    let question = Question { times, ..Question::default() };
    evaluation.results(solved, &evaluation.failed_class(&question).unwrap(), &question)
}

#[test]
fn a_bounded_figure_holds_its_pessimistic_end_and_leads_if_it_is_the_best_left() {
    let results = results(&evaluation(), &solved([0.25, 0.5]));
    let json = json!(results);
    assert_eq!((&json["at"][0]["unreliability"], &json["at"][0]["reliability"]), (&json!(0.5), &json!(0.5)));
    assert_eq!(json["at"][0]["bounds"], json!({"reliability": [0.5, 0.75], "unreliability": [0.25, 0.5]}));
    assert_eq!(
        json["at"][0]["accuracy"]["unreliability"],
        json!({"method": "likeliest states", "relative_error": 0.5})
    );
    assert_eq!(json["reliability_curve"], json!([[0.0, 1.0], [10.0, 0.5]]));
    assert_eq!(json["reliability_curve_bounds"], json!([[1.0, 1.0], [0.5, 0.75]]));
    assert_eq!(results.headline.kind, ModelKind::Repairable);
    assert_eq!(
        results.headline.line(),
        "unreliability at 10 h between 0.25 and 0.5 · MTTF at least 500 h · unavailability not computed · only bounded"
    );
}

#[test]
fn a_missing_measure_is_null_with_its_reason() {
    let json = json!(results(&evaluation(), &solved([0.25, 0.5])));
    assert_eq!((json.get("mttf"), &json["at_least"]["mttf"]), (Some(&json!(null)), &json!(500.0)));
    assert!(json["missing"]["mttf"].as_str().unwrap().contains("at least 500 h"));
    assert!(json["missing"]["unavailability"].as_str().unwrap().contains("50 s. Raise `seconds`"));
    assert!(json["component_measures"]["a"]["missing"]["availability"].as_str().unwrap().contains("--component"));
}

#[test]
fn what_is_missing_is_an_error_only_if_no_figure_is_left() {
    let found = |solved: &Solved| -> Vec<_> {
        let diagnostics = evaluation().answer_diagnostics(solved, Control::unlimited());
        diagnostics.iter().map(|it| (it.code.name, it.severity)).collect()
    };
    let mut solved = solved([0.25, 0.5]);
    assert_eq!(found(&solved), ["bounded", "limit", "limit"].map(|it| (it, Severity::Warning)));
    solved.subject = solved.subject.map(|it| Answers { at: Vec::new(), curve: Vec::new(), ..it });
    assert_eq!(found(&solved), [("limit", Severity::Error); 2]);
}

#[test]
fn a_budget_is_decided_only_if_the_interval_decides_it() {
    let evaluation = evaluation();
    for (interval, exceeded) in [([0.1, 0.2], Some(false)), ([0.25, 0.5], None), ([0.4, 0.5], Some(true))] {
        let Results { headline, measures, .. } = results(&evaluation, &solved(interval));
        let (check, excess) = evaluation.check_budget(&evaluation.model.budgets[0], headline.kind, Some(&measures));
        assert_eq!(
            (check.exceeded, check.bounds, excess.is_some()),
            (exceeded, Some(interval), exceeded == Some(true))
        );
    }
}

#[test]
fn an_interval_is_rounded_outwards() {
    assert_eq!(crate::figures::interval([0.123_456_78, 0.223_456_71]), "between 0.1234567 and 0.2234568");
}
