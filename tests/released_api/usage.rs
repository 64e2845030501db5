//! The released libraries, used as a caller of that release would.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use faultnet_gspn::{Parameters, transform};
use faultnet_ide::{Evaluation, Project, Question, Settings, Snapshot};
use faultnet_markov::{Control, Limits, Reductions, Request, Subject, Times, Values, solve};
use faultnet_model::{Database, Location, Root, Span, parse};

use crate::support::{assert_close, read};

const PATH: &str = "/w/isolated.aadl";
/// One fault in four brings the box down for 10 hours. Each of the other three takes half an hour to clear.
const MTTF: f64 = 4.0 / 1e-3 + 3.0 / 2.0;
const UNAVAILABILITY: f64 = 10.0 / (MTTF + 10.0);

fn snapshot() -> Snapshot {
    let mut database = Database::default();
    database.add_files([(PATH.into(), read("tests/cases/isolated.aadl").into())]);
    let project = Project { folder: "/w".into(), settings: Arc::new(Settings::default()), is_broken: false };
    Snapshot { database, projects: Arc::new(vec![project]) }
}

fn top(snapshot: &Snapshot) -> Root<'_> {
    let db = snapshot.db();
    Root::implementations(db).into_iter().find(|it| it.is_named(db, "Top.impl")).unwrap()
}

#[test]
fn a_span_is_read_through_a_snapshot_and_through_its_database() {
    let snapshot = snapshot();
    macro_rules! assert_reads {
        ($db:expr) => {
            let span: Span = top(&snapshot).name($db).span;
            let Location { file, range } = span.locate($db);
            assert_eq!(span.file().path($db), Path::new(PATH));
            assert_eq!(&file.text($db)[range], "impl");
            assert!(!file.is_builtin($db));
            assert_eq!(Span::from(Location { file, range }).locate($db), Location { file, range });
            assert_eq!(parse($db, file).syntax().to_string(), read("tests/cases/isolated.aadl"));
        };
    }
    assert_reads!(snapshot.db());
    let database: Database = snapshot.database.clone();
    assert_reads!(&database);
}

#[test]
fn a_model_goes_from_text_to_its_closed_form_step_by_step() {
    let (snapshot, parameters) = (snapshot(), Parameters::new());
    let net = transform(&top(&snapshot).model(snapshot.db()), &parameters).unwrap();
    let request = Request {
        subject: Some(Subject { failed: net.failed.clone(), catastrophic: Vec::new() }),
        components: Vec::new(),
        times: Times { all_measures: Vec::new(), reliability: Vec::new() },
        reductions: Reductions::Never,
    };
    let limits = Limits { states: 100, memory: 1 << 20 };
    let control = Control { limits, cancelled: &AtomicBool::new(false), progress: &|_| {} };
    let solution = solve(&net, &Values::new(&net, &parameters).unwrap(), &request, control).unwrap();
    let measures = solution.points[0].subject.as_ref().unwrap();
    assert_close(&measures.unavailability.value.into(), UNAVAILABILITY);
}

#[test]
fn an_evaluation_gives_the_closed_form() {
    let snapshot = snapshot();
    let evaluation = Evaluation::new(&snapshot, top(&snapshot), None, &Arc::new(Settings::default())).unwrap();
    let question = Question {
        times: Times { all_measures: Vec::new(), reliability: Vec::new() },
        failed: Vec::new(),
        component: None,
        reductions: Reductions::WhenLarge,
        is_brief: false,
    };
    let measures = evaluation.solve(&question, Control::unlimited()).unwrap().results.measures;
    assert_close(&measures.unavailability.into(), UNAVAILABILITY);
    assert_close(&measures.mttf.flatten().into(), MTTF);
}
