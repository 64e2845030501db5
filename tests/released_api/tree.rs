//! The released kinds of token and node, and the typed nodes with their children.

use faultnet_syntax::SyntaxKind;
use faultnet_syntax::ast::{self, AstNode};

macro_rules! tokens {
    ($($token:ident)*) => { const _: &[SyntaxKind] = &[$(SyntaxKind::$token),*]; };
}

macro_rules! child {
    (one $child:ident $value:expr) => {
        let _: Option<ast::$child> = $value;
    };
    (many $child:ident $value:expr) => {
        let _: Vec<ast::$child> = $value.collect();
    };
}

macro_rules! nodes {
    ($($node:ident { $($field:ident: $count:ident $child:ident),* })*) => {$(
        const _: fn(ast::$node) -> bool = |node| {
            $(child!($count $child node.$field());)*
            node.syntax().kind() == SyntaxKind::$node
        };
    )*};
}

tokens! {
    Whitespace Comment Eof Unknown Number Text AnnexText Ident Error LParen RParen LBracket RBracket LBrace RBrace
    AnnexOpen AnnexClose Semicolon Colon ColonColon Comma Dot DotDot Arrow DelayedArrow BothArrow FatArrow AppendArrow
    Plus Minus Star StarStar Slash Caret At Bang Equal NotEqual Less LessEqual Greater GreaterEqual Assign Prime
    AadlbooleanKw AadlintegerKw AadlrealKw AadlstringKw AbstractKw AccessKw ActivateKw ActivationKw AllKw AndKw AnnexKw
    AppliesKw BehaviorKw BindingKw BoolKw BusKw CallsKw ClassifierKw ClockKw ComponentKw CompositeKw ComputeKw
    ConnectionKw ConnectionsKw ConstantKw ContinuousKw DataKw DeactivateKw DefaultKw DeltaKw DerivedKw DetectionsKw
    DeviceKw EndKw EnumKw EnumerationKw EquivalenceKw ErrorKw EventKw EventsKw ExtendsKw FalseKw FeatureKw FeaturesKw
    FixedKw FlowKw FlowsKw GroupKw IfKw ImplementationKw ImpliesKw InKw InactiveKw InheritKw InitialKw IntKw InternalKw
    InverseKw IsKw ListKw MappingsKw MaskKw MemoryKw ModKw ModeKw ModelKw ModesKw NoneKw NonstandardKw NotKw OfKw OrKw
    OrlessKw OrmoreKw OthersKw OutKw PackageKw ParameterKw PathKw PathsKw PerKw PointKw PoissonKw PortKw PrivateKw
    ProcessKw ProcessorKw PropagationKw PropagationsKw PropertiesKw PropertyKw PrototypeKw PrototypesKw ProvidesKw
    ProxyKw PublicKw RangeKw RealKw RecordKw RecoverKw ReferenceKw RefineKw RefinedKw RefinesKw RenamesKw RepairKw
    RequiresKw SameKw SelfKw ServerKw SetKw SinkKw SourceKw StateKw StatesKw SubcomponentsKw SubprogramKw SystemKw
    ThenKw ThreadKw ToKw TransformationsKw TransitionsKw TrueKw TypeKw TypesKw UnitsKw UrgentKw UseKw ValueKw VirtualKw
    WhenKw WhileKw WithKw WithinKw XorKw
}

nodes! {
    SourceFile {}
    Name {}
    QualifiedName {}
    Path { segments: many PathSegment }
    PathSegment { indices: many Dimension }
    Dimension { values: many Term }
    End { name: one QualifiedName }
    Package { name: one QualifiedName, parts: many PackagePart, sections: many Section, end: one End }
    PackagePart {}
    With { names: many QualifiedName }
    Alias { name: one Name, target: one QualifiedName }
    Classifier { header: one Header, sections: many Section, annexes: many Annex, end: one End }
    Header { name: one QualifiedName, extends: one Extends, bindings: one PrototypeBindings }
    Extends { target: one QualifiedName, bindings: one PrototypeBindings }
    Section { modes: one InModes, inverse: one QualifiedName }
    Block { sections: many Section }
    Prototype { names: many Name, classifier: one QualifiedName, properties: one PropertyBlock }
    PrototypeBindings { bindings: many PrototypeBinding }
    PrototypeBinding { formal: one Path, actuals: many PrototypeActual }
    PrototypeActual { classifier: one QualifiedName, bindings: one PrototypeBindings }
    Feature {
        names: many Name, classifier: one QualifiedName, dimensions: many Dimension, properties: one PropertyBlock
    }
    Subcomponent {
        names: many Name, classifier: one QualifiedName, bindings: one PrototypeBindings, dimensions: many Dimension,
        elements: many PrototypeActual, properties: one PropertyBlock, modes: one InModes
    }
    CallSequence { name: one Name, calls: many Call, properties: one PropertyBlock, modes: one InModes }
    Call { name: one Name, target: one QualifiedName, properties: one PropertyBlock }
    Connection { name: one Name, ends: many Path, properties: one PropertyBlock, modes: one InModes }
    Flow { name: one Name, elements: many Path, properties: one PropertyBlock, modes: one InModes }
    Mode { names: many Name, properties: one PropertyBlock }
    ModeTransition {
        name: one Name, sources: many Path, triggers: many Trigger, target: one Target, properties: one PropertyBlock
    }
    Trigger { path: one Path }
    Target { path: one Path }
    InModes { modes: many ModeReference }
    ModeReference { paths: many Path }
    Annex { name: one Name, modes: one InModes }
    PropertyBlock { properties: many Property }
    Property {
        name: one QualifiedName, values: many ModalValue, applies_to: one AppliesTo, binding: one InBinding,
        modes: one InModes
    }
    ModalValue { value: one Term, modes: one InModes }
    AppliesTo { paths: many Path }
    InBinding { classifiers: many QualifiedName }
    Term { name: one QualifiedName, unit: one Unit, path: one Path, terms: many Term, fields: many RecordField }
    Unit {}
    RecordField { name: one Name, value: one Term }
    PropertySet { name: one QualifiedName, definitions: many PropertyDefinition, end: one End }
    PropertyDefinition { name: one Name, property_type: one PropertyType, value: one Term }
    PropertyType { literals: many Name, named: one QualifiedName }
    ErrorModel { header: one Header, sections: many Section, end: one End }
    ErrorFeature { names: many Name, refines: one Path, properties: many ErrorProperty, modes: one InModes }
    ErrorTransition { sources: many Path, triggers: many Trigger, target: one Target, modes: one InModes }
    ErrorProperty {
        name: one Name, model: one QualifiedName, occurrence: one Occurrence, rules: many Rule,
        condition: one Condition, applies_to: one AppliesTo, modes: one InModes
    }
    Occurrence { distribution: one Name, arguments: many Expression }
    Rule { target: one Path, condition: one Condition }
    Condition { operands: many Condition, source: one Path, shown: one Shown }
    Shown { names: many Path }
    Expression { operands: many Expression, path: one Path }
    Use {}
    ErrorType {}
    TypeSet { products: many TypeProduct }
    TypeProduct { factors: many QualifiedName }
    TypeMapping {}
    Typed { path: one Path }
    ErrorPropagation {}
    ErrorFlow {}
    ErrorRule { condition: one Condition, branches: many Branch }
    Branch { target: one Typed, weight: one Term }
    ModeMapping {}
    PropagationPath {}
    Deadline {}
}
