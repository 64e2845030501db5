//! The released items of `faultnet_ide`.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use faultnet_gspn::{Net, PlainNet};
use faultnet_ide::{
    Accuracy, AtTime, Checked, Completion, Edit, Evaluation, Experiment, Finding, Format, Highlight, Inspection, Lens,
    Measured, NetView, Position, Project, Question, QuickFix, Regeneration, Rename, Results, Scratch, Sensitivity,
    Settings, Simulation, Snapshot, SubjectMeasures, Sweep, Symbol, Texts, TimeUnit, Trace, completions, definitions,
    diagnostics_page, figures, file_findings, findings, folds, highlights, hover, inlay_hints, lenses, outline,
    quick_fixes, references, regenerations, renamable, selections, workspace_symbols,
};
use faultnet_markov::{Control, Failure, Limits, Reductions, Times};
use faultnet_model::dependability::{Assumption, Condition, Model, Parameters};
use faultnet_model::diagnostics::{Diagnostic, Severity};
use faultnet_model::hybrid::{Network, Term};
use faultnet_model::{Database, Db, File, Iteration, Location, Name, ProjectFolders, Root, Span, SymbolKind};
use faultnet_sim::{Estimate, Precision, Story, Strategy};
use faultnet_syntax::{TextRange, TextSize};
use indexmap::IndexMap;
use serde_json::Value;

built! {
    Evaluation { model: Arc<Model>, iteration: Iteration, is_last: bool, settings: Arc<Settings> }
    Question { times: Times, failed: Vec<String>, component: Option<String>, reductions: Reductions, is_brief: bool }
    Snapshot { database: Database, projects: Arc<Vec<Project>> }
    Position { file: File, offset: TextSize }
    Project { folder: PathBuf, settings: Arc<Settings>, is_broken: bool }
    Settings {
        root: Option<String>, libraries: Vec<PathBuf>, output: PathBuf, time_unit: TimeUnit, times: Vec<f64>,
        failed: Vec<String>, parameters: Parameters, limits: Limits, check_states: usize,
        effort: faultnet_ide::EffortLimits,
        levels: BTreeMap<String, Option<Severity>>
    }
    TimeUnit { symbol: &'static str, seconds: f64 }
    Experiment { within: f64, strategy: Strategy, precision: Precision }
}

read! {
    Regeneration { title: String, file: File, root: String, iteration: Option<u32> }
    Completion { label: String, kind: Option<SymbolKind>, snippet: Option<String> }
    Trace { title: String, steps: Vec<usize>, rivals: Vec<usize> }
    Inspection { diagnostics: Vec<Diagnostic>, traces: Vec<Trace>, is_complete: bool }
    Checked { iterations: Vec<Result<Evaluation, Vec<Diagnostic>>> }
    Results {
        root: String, iteration: u32, component: Option<String>, time_unit: &'static str, tangible_states: usize,
        independent_parts: usize, lumped: Vec<Vec<String>>, measures: SubjectMeasures,
        system_states: IndexMap<String, f64>, components: IndexMap<String, IndexMap<String, f64>>,
        modes: IndexMap<String, IndexMap<String, f64>>, component_measures: IndexMap<String, SubjectMeasures>,
        parameters: IndexMap<String, f64>
    }
    SubjectMeasures {
        failed_states: Vec<String>, availability: Option<f64>, unavailability: Option<f64>,
        downtime_hours_per_year: Option<f64>, mttf: Option<Option<f64>>, mttr: Option<Option<f64>>,
        mtbf: Option<Option<f64>>, at: Vec<AtTime>, reliability_curve: Vec<[f64; 2]>,
        accuracy: IndexMap<&'static str, Accuracy>
    }
    AtTime {
        time: f64, availability: Option<f64>, unavailability: Option<f64>, reliability: Option<f64>,
        unreliability: Option<f64>, safety: Option<f64>, unsafety: Option<f64>, maintainability: Option<f64>,
        accuracy: IndexMap<&'static str, Accuracy>
    }
    Accuracy { method: &'static str, relative_error: f64 }
    Measured { results: Results, diagnostics: Vec<Diagnostic> }
    Sweep { results: Vec<Results>, diagnostics: Vec<Diagnostic>, explorations: usize }
    Sensitivity { name: String, span: Span, value: f64, is_probability: bool, elasticity: f64 }
    Finding {
        code: &'static str, severity: Severity, can_be_silenced: bool, location: Location, message: String,
        related: Vec<(Location, String)>
    }
    QuickFix { title: String, edit: Edit }
    Lens { file: File, root: String, range: Option<TextRange>, markers: Vec<(TextRange, u32)> }
    Highlight { range: TextRange, kind: Option<SymbolKind>, is_declaration: bool }
    NetView { evaluation: Evaluation, net: Net, plain: PlainNet, removed: Vec<String> }
    Rename { locations: Vec<Location>, parameter: Option<String>, settings: Vec<(String, Range<usize>)> }
    Symbol {
        name: String, detail: String, kind: SymbolKind, range: TextRange, name_range: TextRange, children: Vec<Symbol>
    }
}

variants! {
    Format { Dot, Svg, Pnpro, Pnml, StormPnml, Pipe, Xmi, Surf2, Prism, Drn }
    Edit { Text(first: Location, second: String), Parameter(first: File, second: String) }
    Simulation { Net(first: Evaluation, second: Box<Net>, third: Condition<usize>), Slim(first: Network, second: Term) }
}

calls! {
    (snapshot: &Snapshot, position: Position) regenerations(snapshot, position) => Vec<Regeneration>;
    (scratch: &mut Scratch, texts: Texts, path: &Path, offset: TextSize) completions(scratch, texts, path, offset)
        => Option<(TextRange, Vec<Completion>)>;
    (snapshot: &Snapshot, root: Root, settings: &Arc<Settings>) Evaluation::all(snapshot, root, settings)
        => Result<Vec<Result<Evaluation, Vec<Diagnostic>>>, Vec<Diagnostic>>;
    (snapshot: &Snapshot, root: Root, number: Option<u32>, settings: &Arc<Settings>)
        Evaluation::new(snapshot, root, number, settings) => Result<Evaluation, Vec<Diagnostic>>;
    (it: &Evaluation) it.net() => Result<Net, Vec<Diagnostic>>;
    (it: &Evaluation) it.numeric_net() => Result<Net, Vec<Diagnostic>>;
    (it: &Evaluation, net: &Net, failure: &Failure, limits: Limits) it.explain(net, failure, limits)
        => Option<Diagnostic>;
    (it: &Evaluation, net: &Net, plain: &PlainNet, format: Format, control: Control)
        it.export(net, plain, format, control) => Result<(Vec<u8>, Vec<Diagnostic>), Vec<Diagnostic>>;
    (it: &Evaluation, net: &Net, control: Control) it.inspect(net, control) => Inspection;
    (snapshot: &Snapshot, root: Root) Checked::new(snapshot, root) => Option<Checked>;
    (it: &Checked, control: Control) it.diagnostics(control) => Vec<Diagnostic>;
    (it: &Evaluation, question: &Question, control: Control) it.solve(question, control)
        => Result<Measured, Vec<Diagnostic>>;
    (it: &Evaluation, net: &Net, question: &Question) it.failed_places(net, question) => Result<Vec<usize>, Diagnostic>;
    (it: &Evaluation, name: &str, values: &[f64], question: &Question, control: Control)
        it.sweep(name, values, question, control) => Result<Sweep, Vec<Diagnostic>>;
    (it: &Evaluation, question: &Question, control: Control) it.sensitivities(question, control)
        => Result<(Vec<Sensitivity>, &'static str), Vec<Diagnostic>>;
    (value: f64) figures::number(value) => String;
    (value: f64, rest: f64) figures::probability(value, rest) => String;
    (unavailability: f64) figures::downtime(unavailability) => String;
    (snapshot: &Snapshot, diagnostics: impl IntoIterator<Item = Diagnostic>) findings(snapshot, diagnostics)
        => Vec<Finding>;
    (snapshot: &'a Snapshot, files: &'a [File], explored: &[Diagnostic])
        file_findings(snapshot, files, explored).collect() => Vec<Vec<Finding>>;
    (snapshot: &Snapshot, finding: &Finding) quick_fixes(snapshot, finding) => Vec<QuickFix>;
    (snapshot: &Snapshot, file: File) inlay_hints(snapshot, file) => Vec<(TextSize, String)>;
    (snapshot: &Snapshot, position: Position, link: &dyn Fn(Location) -> String) hover(snapshot, position, link)
        => Option<(TextRange, String)>;
    (snapshot: &Snapshot, file: File) lenses(snapshot, file) => Vec<Lens>;
    (it: &Lens) it.additions() => Vec<(u32, String)>;
    (it: &Snapshot) it.db() => &Db;
    (it: &Snapshot, path: &Path) it.project(path) => Option<&Project>;
    (it: &Snapshot, file: File) it.settings(file) => Arc<Settings>;
    (it: &Snapshot, work: impl FnOnce(&Snapshot) -> usize) it.unless_cancelled(work) => Option<usize>;
    (snapshot: &Snapshot, position: Position) definitions(snapshot, position) => Vec<Location>;
    (snapshot: &Snapshot, position: Position) references(snapshot, position) => Vec<(Location, bool)>;
    (snapshot: &Snapshot, file: File) highlights(snapshot, file) => Vec<Highlight>;
    (iterations: Vec<Result<Evaluation, Vec<Diagnostic>>>) NetView::of_each(iterations).collect()
        => Vec<Result<NetView, Vec<Diagnostic>>>;
    (iterations: Vec<Result<Evaluation, Vec<Diagnostic>>>, all: &[Iteration], number: Option<u32>)
        NetView::new(iterations, all, number) => Result<NetView, Vec<Diagnostic>>;
    (it: &NetView) it.additions() => (usize, usize, Vec<&str>);
    (it: &NetView, source: &dyn Fn(Span) -> Value) it.to_json(source) => Value;
    () diagnostics_page() => String;
    (snapshot: &Snapshot, position: Position) renamable(snapshot, position) => Result<TextRange, String>;
    (snapshot: &Snapshot, position: Position) Rename::new(snapshot, position) => Result<Rename, String>;
    (it: &Rename, name: &str) it.cautions(name) => Vec<String>;
    (it: &Rename, scratch: &mut Scratch, name: &str) it.check(scratch, name) => Result<(), String>;
    (it: Scratch) it => Scratch;
    (it: Texts) it => Texts;
    (it: &Snapshot) it.texts() => Texts;
    (it: &Project) it.folders() => ProjectFolders;
    () TimeUnit::HOUR => TimeUnit;
    () TimeUnit::SECOND => TimeUnit;
    (name: &str) TimeUnit::named(name) => Option<TimeUnit>;
    (it: TimeUnit, text: &str) it.read(text) => Result<f64, String>;
    (it: &Experiment) it.fault() => Option<&'static str>;
    (evaluation: &Evaluation, reach: Option<&str>) Simulation::of_aadl(evaluation, reach)
        => Result<Simulation, Vec<Diagnostic>>;
    (snapshot: &Snapshot, file: File, root: &str, reach: &str) Simulation::of_slim(snapshot, file, root, reach)
        => Result<Simulation, Vec<Diagnostic>>;
    (it: &Simulation) it.root() => &Name;
    (it: &Simulation) it.assumptions() => &[Assumption];
    (it: &Simulation) it.time_unit() => TimeUnit;
    (it: &Simulation, experiment: &Experiment, goes_on: &(dyn Fn() -> bool + Sync), watch: &mut dyn FnMut(&Estimate))
        it.run(experiment, goes_on, watch) => Result<(Estimate, Option<Story>), Vec<Diagnostic>>;
    (snapshot: &Snapshot, file: File) outline(snapshot, file) => Vec<Symbol>;
    (snapshot: &Snapshot, query: &str) workspace_symbols(snapshot, query) => Vec<(Symbol, Location, String)>;
    (snapshot: &Snapshot, file: File) folds(snapshot, file) => Vec<(TextRange, bool)>;
    (snapshot: &Snapshot, position: Position) selections(snapshot, position) => Vec<TextRange>;
}
