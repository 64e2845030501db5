//! The kinds of token and node. Node kinds come from the list in [`crate::nodes`].

macro_rules! syntax_kinds {
    (
        punctuation { $($mark:ident $mark_text:literal)* }
        keywords { $($keyword:ident $keyword_text:literal)* }
        nodes { $($node:ident)* }
    ) => {
        /// The kind of a token or node. A keyword that is used as a name has the kind `Ident`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u16)]
        pub enum SyntaxKind {
            Whitespace,
            Comment,
            Eof,
            Unknown,
            Number,
            Text,
            AnnexText,
            $($mark,)*
            Ident,
            $($keyword,)*
            Error,
            $($node,)*
        }

        impl SyntaxKind {
            pub(crate) const ALL: &[SyntaxKind] = {
                use SyntaxKind::*;
                &[Whitespace, Comment, Eof, Unknown, Number, Text, AnnexText, $($mark,)* Ident, $($keyword,)* Error, $($node,)*]
            };

            /// The usual spelling of a keyword or a punctuation mark.
            pub const fn spelling(self) -> Option<&'static str> {
                match self {
                    $(SyntaxKind::$mark => Some($mark_text),)*
                    $(SyntaxKind::$keyword => Some($keyword_text),)*
                    _ => None,
                }
            }
        }
    };
}

macro_rules! with_tokens {
    ($($node:ident { $($field:tt)* })*) => {
        syntax_kinds! {
            punctuation {
                LParen "(" RParen ")" LBracket "[" RBracket "]" LBrace "{"
                RBrace "}" AnnexOpen "{**" AnnexClose "**}" Semicolon ";" Colon ":"
                ColonColon "::" Comma "," Dot "." DotDot ".." Arrow "->"
                DelayedArrow "->>" BothArrow "<->" FatArrow "=>" AppendArrow "+=>" Plus "+"
                Minus "-" Star "*" StarStar "**" Slash "/" Caret "^"
                At "@" Bang "!" Equal "=" NotEqual "!=" Less "<"
                LessEqual "<=" Greater ">" GreaterEqual ">=" Assign ":=" Prime "'"
            }
            keywords {
                AadlbooleanKw "aadlboolean" AadlintegerKw "aadlinteger" AadlrealKw "aadlreal" AadlstringKw "aadlstring"
                AbstractKw "abstract" AccessKw "access" ActivateKw "activate" ActivationKw "activation"
                AllKw "all" AndKw "and" AnnexKw "annex" AppliesKw "applies"
                BehaviorKw "behavior" BindingKw "binding" BoolKw "bool" BusKw "bus"
                CallsKw "calls" ClassifierKw "classifier" ClockKw "clock" ComponentKw "component"
                CompositeKw "composite" ComputeKw "compute" ConnectionKw "connection" ConnectionsKw "connections"
                ConstantKw "constant" ContinuousKw "continuous" DataKw "data" DeactivateKw "deactivate"
                DefaultKw "default" DeltaKw "delta" DerivedKw "derived" DetectionsKw "detections"
                DeviceKw "device" EndKw "end" EnumKw "enum" EnumerationKw "enumeration"
                EquivalenceKw "equivalence" ErrorKw "error" EventKw "event" EventsKw "events"
                ExtendsKw "extends" FalseKw "false" FeatureKw "feature" FeaturesKw "features"
                FixedKw "fixed" FlowKw "flow" FlowsKw "flows" GroupKw "group"
                IfKw "if" ImplementationKw "implementation" ImpliesKw "implies" InKw "in"
                InactiveKw "inactive" InheritKw "inherit" InitialKw "initial" IntKw "int"
                InternalKw "internal" InverseKw "inverse" IsKw "is" ListKw "list"
                MappingsKw "mappings" MaskKw "mask" MemoryKw "memory" ModKw "mod"
                ModeKw "mode" ModelKw "model" ModesKw "modes" NoneKw "none"
                NonstandardKw "nonstandard" NotKw "not" OfKw "of" OrKw "or"
                OrlessKw "orless" OrmoreKw "ormore" OthersKw "others" OutKw "out"
                PackageKw "package" ParameterKw "parameter" PathKw "path" PathsKw "paths"
                PerKw "per" PointKw "point" PoissonKw "poisson" PortKw "port"
                PrivateKw "private" ProcessKw "process" ProcessorKw "processor" PropagationKw "propagation"
                PropagationsKw "propagations" PropertiesKw "properties" PropertyKw "property" PrototypeKw "prototype"
                PrototypesKw "prototypes" ProvidesKw "provides" ProxyKw "proxy" PublicKw "public"
                RangeKw "range" RealKw "real" RecordKw "record" RecoverKw "recover"
                ReferenceKw "reference" RefineKw "refine" RefinedKw "refined" RefinesKw "refines"
                RenamesKw "renames" RepairKw "repair" RequiresKw "requires" SameKw "same"
                SelfKw "self" ServerKw "server" SetKw "set" SinkKw "sink"
                SourceKw "source" StateKw "state" StatesKw "states" SubcomponentsKw "subcomponents"
                SubprogramKw "subprogram" SystemKw "system" ThenKw "then" ThreadKw "thread"
                ToKw "to" TransformationsKw "transformations" TransitionsKw "transitions" TrueKw "true"
                TypeKw "type" TypesKw "types" UnitsKw "units" UrgentKw "urgent"
                UseKw "use" ValueKw "value" VirtualKw "virtual" WhenKw "when"
                WhileKw "while" WithKw "with" WithinKw "within" XorKw "xor"
            }
            nodes { $($node)* }
        }
    };
}

crate::nodes::nodes!(with_tokens);

impl SyntaxKind {
    /// White space or a comment.
    pub fn is_trivia(self) -> bool {
        self <= SyntaxKind::Comment
    }

    /// A word that some language of the family gives a meaning.
    pub fn is_keyword(self) -> bool {
        SyntaxKind::Ident < self && self < SyntaxKind::Error
    }

    /// An identifier or a keyword.
    pub fn is_word(self) -> bool {
        SyntaxKind::Ident <= self && self < SyntaxKind::Error
    }
}
