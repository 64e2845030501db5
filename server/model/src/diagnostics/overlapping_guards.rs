use faultnet_dependability::{Atom, Condition, Machine, MappingRule, Model, witness};
use faultnet_hir::def::{Formula, Rule};

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "overlapping-guards",
    severity: Severity::Warning,
    explanation: "Two rules of one guard can hold together. Both then apply, which is seldom meant: only an earlier `mask` \
        wins over another rule. Of the composite states of EMV2 the first that holds counts, which is reported if it hides a \
        failed state.",
    example: &[[
        "Model => Sink.basic;",
        "Model => Sink.basic;\nGuard_In => Lost when command[Lost], «mask when command[Down]» applies to command;",
        "Model => Sink.basic;\nGuard_In => Lost when command[Lost], mask when others applies to command;",
    ]],
};

/// Checking every pair of a longer guard would hold up typing.
const MOST_RULES: usize = 50;

/// Each rule comes with its condition, from which the earlier masks are already taken out.
pub(crate) fn check(model: &Model, rules: &[(&Rule, Condition<Atom>)], found: &mut Vec<Diagnostic>) {
    let key = |rule: &Rule| rule.target.as_ref().map(|target| target.key.clone());
    let rules: Vec<_> = rules.iter().filter(|(rule, _)| rule.condition != Formula::Others).take(MOST_RULES).collect();
    for (index, (later, second)) in rules.iter().enumerate() {
        let rivals = rules[..index].iter().filter(|(earlier, _)| key(earlier) != key(later));
        let overlap = rivals.into_iter().find_map(|(earlier, first)| {
            Some((earlier, earlier.target.as_ref()?, witness(model, &first.clone().and(second.clone()))?))
        });
        let Some((earlier, target, facts)) = overlap else { continue };
        let effect = later
            .target
            .as_ref()
            .map_or("the mask has no effect then".into(), |it| format!("both `{target}` and `{it}` occur then"));
        let message = format!(
            "this rule and the one for `{target}` hold together{}, so {effect}. Make them exclude each other.",
            model.describe_all(&facts)
        );
        found.push(CODE.at(later.span, message).with_related([(earlier.span, "the other rule".into())]));
    }
}

/// Finds a rule for a failed state that loses to an earlier rule for a working one.
pub(crate) fn check_composite(model: &Model, machine: &Machine, rules: &[MappingRule]) -> Option<Diagnostic> {
    let rules = &rules[..rules.len().min(MOST_RULES)];
    let is_failed = |rule: &MappingRule| machine.failed.contains(&rule.state);
    let mut failures = rules.iter().enumerate().filter(|(_, it)| is_failed(it) && it.condition != Condition::TRUE);
    failures.find_map(|(index, later)| {
        let mut undecided = later.condition.clone();
        for earlier in &rules[..index] {
            if is_failed(earlier) {
                undecided = undecided.and(!earlier.condition.clone());
            } else if let Some(facts) = witness(model, &undecided.clone().and(earlier.condition.clone())) {
                let message = format!(
                    "this rule and the earlier one for `{0}` hold together{1}, so the state is then `{0}` and not `{2}`. Put this rule first, or make them exclude each other.",
                    machine.states[earlier.state],
                    model.describe_all(&facts),
                    machine.states[later.state]
                );
                return Some(CODE.at(later.span, message).with_related([(earlier.span, "the other rule".into())]));
            }
        }
        None
    })
}
