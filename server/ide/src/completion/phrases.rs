//! The keywords and snippets that fit a place. A phrase is a label, or a label, `|` and a snippet.

use faultnet_syntax::SyntaxKind::{self, *};
use faultnet_syntax::{AnnexLanguage, SyntaxNode, SyntaxToken};

use super::Completion;

const CATEGORIES: &[&str] = &[
    "system",
    "process",
    "thread",
    "thread group",
    "processor",
    "virtual processor",
    "memory",
    "bus",
    "virtual bus",
    "device",
    "data",
    "subprogram",
    "abstract",
];
const FEATURES: &[&str] = &[
    "in data port",
    "out data port",
    "in out data port",
    "in event port",
    "out event port",
    "in event data port",
    "out event data port",
    "requires bus access",
    "provides bus access",
    "requires data access",
    "provides data access",
    "feature group",
    "in parameter",
    "out parameter",
];
const CONNECTIONS: &[&str] = &["port", "bus access", "data access", "feature group", "feature", "parameter"];
const SECTIONS: &[&str] = &[
    "features",
    "subcomponents",
    "connections",
    "flows",
    "modes",
    "calls",
    "prototypes",
    "properties",
    "end",
    "annex Error_Model|annex Error_Model {**\n\tModel => $1;\n**};",
    "annex Error_Model (derived)|annex Error_Model {**\n\tModel => ${1:Service};\n\tModel_Hierarchy => derived;\n\tDerived_State_Mapping =>\n\t\tFailed when $2,\n\t\t${3:Delivered} when others;\n**};",
];
const DECLARATIONS: &[&str] = &[
    "with",
    "package|package ${1:Name}\npublic\n\t$0\nend ${1:Name};",
    "component with implementation|${1:system} ${2:Name}\nend ${2:Name};\n\n${1:system} implementation ${2:Name}.${3:impl}\n\t$0\nend ${2:Name}.${3:impl};",
    "annex Error_Model|annex Error_Model {**\n\t$0\n**};",
    "pattern: shared repair crew|system implementation ${1:Plant}.${2:impl} extends Repair_Patterns::Shared_Crew.impl\nend ${1:Plant}.${2:impl};",
    "pattern: triple modular redundancy|system implementation ${1:Unit}.${2:impl} extends Redundancy_Patterns::Modular_Redundancy.triple\nend ${1:Unit}.${2:impl};",
    "pattern: cold standby|system implementation ${1:Unit}.${2:impl} extends Redundancy_Patterns::Standby.cold\nend ${1:Unit}.${2:impl};",
    "pattern: hot standby|system implementation ${1:Unit}.${2:impl} extends Redundancy_Patterns::Standby.hot\nend ${1:Unit}.${2:impl};",
];
const LIBRARY: &[&str] = &[
    "error model|error model ${1:Name}\nfeatures\n\t${2:Ok}: initial error state;\n\t$0\nend ${1:Name};",
    "error model implementation|error model implementation ${1:Name}.${2:basic}\ntransitions\n\t$0\nend ${1:Name}.${2:basic};",
    "error model (repairable)|error model ${1:Unit}\nfeatures\n\tOk: initial error state;\n\tFailed: error state;\n\tFault: error event {Occurrence => poisson ${2:1.0e-4}};\n\tRepair: error event {Occurrence => poisson ${3:0.1}};\nend ${1:Unit};\n\nerror model implementation ${1:Unit}.basic\ntransitions\n\tOk -[Fault]-> Failed;\n\tFailed -[Repair]-> Ok;\nend ${1:Unit}.basic;",
];
const SUBCLAUSE: &[&str] = &[
    "Model|Model => $1;",
    "Model_Hierarchy|Model_Hierarchy => ${1:derived};",
    "Occurrence|Occurrence => ${1:poisson} $2 applies to error $3;",
    "Guard_In|Guard_In =>\n\t$1 when $2,\n\tmask when others\n\tapplies to $3;",
    "Guard_Out|Guard_Out =>\n\t$1 when $2,\n\tmask when others\n\tapplies to $3;",
    "Guard_Event|Guard_Event => $1 applies to $2;",
    "Guard_Transition|Guard_Transition => $1 applies to $2;",
    "Derived_State_Mapping|Derived_State_Mapping =>\n\tFailed when $1,\n\t$2 when others;",
];
const ERROR_FEATURES: &[&str] = &[
    "error state",
    "initial error state",
    "initial inactive error state",
    "in error propagation",
    "error event|error event {Occurrence => ${1:poisson} ${2:1.0e-4}};",
    "out error propagation|out error propagation {Occurrence => ${1:fixed} ${2:1}};",
    "in out error propagation|in out error propagation {Occurrence => ${1:fixed} ${2:1}};",
];
const EMV2_SECTIONS: &[&str] =
    &["events", "states", "transitions", "propagations", "detections", "flows", "properties", "end"];
const EMV2_LIBRARY: &[&str] = &[
    "error types|error types\n\t$0\nend types;",
    "error behavior|error behavior ${1:Name}\nevents\n\t$0\nstates\n\t${2:Operational}: initial state;\nend behavior;",
];
const EMV2_SUBCLAUSE: &[&str] = &[
    "use types|use types ${1:ErrorLibrary};",
    "use behavior|use behavior ${1:ErrorLibrary::FailAndRecover};",
    "error propagations|error propagations\n\t$0\nend propagations;",
    "component error behavior|component error behavior\ntransitions\n\t$0\nend component;",
    "composite error behavior|composite error behavior\nstates\n\t[$1]-> $2;\nend composite;",
    "properties",
    "OccurrenceDistribution|EMV2::OccurrenceDistribution => [OccurrenceRate => ${1:1.0e-4}; Distribution => Poisson;] applies to $2;",
];

pub(super) fn at(token: &SyntaxToken) -> Vec<Completion> {
    let phrase = |phrase: &&str| {
        let (label, snippet) =
            phrase.split_once('|').map_or((*phrase, None), |(label, snippet)| (label, Some(snippet.to_owned())));
        Completion { label: label.to_owned(), kind: None, snippet }
    };
    fitting(token).iter().flat_map(|list| list.iter()).map(phrase).collect()
}

fn fitting(token: &SyntaxToken) -> &'static [&'static [&'static str]] {
    let before = std::iter::successors(token.prev_token(), SyntaxToken::prev_token).find(|it| !it.kind().is_trivia());
    let kind_before = before.as_ref().map_or(Semicolon, SyntaxToken::kind);
    let owner = before.as_ref().and_then(SyntaxToken::parent).map_or(SourceFile, |it| it.kind());
    let within = |kind: SyntaxKind| token.parent_ancestors().find(|it| it.kind() == kind);
    let name_of =
        |node: SyntaxNode| node.children().find(|it| it.kind() == Name).map(|it| it.to_string().to_lowercase());
    let language = within(Annex).and_then(name_of).and_then(|name| AnnexLanguage::named(&name));
    let is_first_on_line = token.prev_token().is_none_or(|it| it.text().contains(['\n', '\r']));
    let starts_item = matches!(kind_before, Semicolon | AnnexOpen)
        || is_first_on_line && matches!(owner, Section | Block | PackagePart | QualifiedName);
    match (kind_before, owner) {
        (Colon, Feature) => &[FEATURES],
        (Colon, Subcomponent | Prototype) => &[CATEGORIES],
        (Colon, Connection) => &[CONNECTIONS],
        (Colon, Flow) => &[&["flow source", "flow sink", "flow path", "end to end flow"]],
        (Colon, Mode) => &[&["mode", "initial mode"]],
        (Colon, ErrorFeature) if language == Some(AnnexLanguage::Emv2) => {
            &[&["state", "initial state", "error event", "repair event", "recover event"]]
        }
        (Colon, ErrorPropagation) => {
            &[&["in propagation|in propagation {$1};", "out propagation|out propagation {$1};"]]
        }
        (Colon, ErrorFlow) => &[&["error source", "error sink", "error path"]],
        (Colon, ErrorType) => &[&["type", "type extends", "type set"]],
        (LBrace, TypeSet) => &[&["NoError"]],
        (Colon, ErrorFeature) => &[ERROR_FEATURES],
        (LBrace, ErrorFeature) => &[&["Occurrence|Occurrence => ${1:poisson} $2"]],
        (LBracket | Comma, ErrorTransition) if within(Trigger).is_some() => &[&["activate", "deactivate"]],
        (FatArrow, ErrorProperty) => match before.and_then(|it| it.parent()).and_then(name_of).as_deref() {
            Some("occurrence") => &[&["poisson", "fixed", "nonstandard"]],
            Some("model_hierarchy") => &[&["derived", "abstract"]],
            Some("guard_in" | "guard_out") => &[&["mask"]],
            _ => &[],
        },
        (FatArrow, RecordField)
            if before
                .as_ref()
                .and_then(SyntaxToken::parent)
                .and_then(name_of)
                .is_some_and(|it| it == "distribution") =>
        {
            &[&["Poisson", "Exponential", "Fixed", "Weibull", "Normal"]]
        }
        (WhenKw, Rule) => &[&["others", "not", "ormore|${1:2} ormore ($2)", "orless|${1:1} orless ($2)"]],
        _ if !starts_item => &[],
        _ if within(ErrorModel).is_some() => &[&["features", "transitions", "properties", "end"]],
        _ => match (language, within(Classifier)) {
            (Some(AnnexLanguage::ErrorModel), Some(_)) => &[SUBCLAUSE],
            (Some(AnnexLanguage::ErrorModel), None) => &[LIBRARY],
            (Some(AnnexLanguage::Emv2), _) if within(Block).is_some() => &[EMV2_SECTIONS],
            (Some(AnnexLanguage::Emv2), Some(_)) => &[EMV2_SUBCLAUSE],
            (Some(AnnexLanguage::Emv2), None) => &[EMV2_LIBRARY],
            (None, Some(_)) => &[SECTIONS],
            (None, None) => &[DECLARATIONS, CATEGORIES],
        },
    }
}
