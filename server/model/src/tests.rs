use std::sync::{Arc, Mutex};

use crate::diagnostics::EXAMPLE_MODEL;
use crate::{Database, file_diagnostics};

/// The queries that run when the findings are asked for after an edit, beside `unrelated` other systems.
fn queries_after(old: &str, new: &str, unrelated: usize) -> Vec<String> {
    let executed = Arc::new(Mutex::new(Vec::new()));
    let log = executed.clone();
    let mut db = Database::with_storage(salsa::Storage::new(Some(Box::new(move |event| {
        if let salsa::EventKind::WillExecute { database_key } = event.kind {
            log.lock().unwrap().push(format!("{database_key:?}").split('(').next().unwrap().to_owned());
        }
    }))));
    let others: String = (0..unrelated)
        .map(|it| {
            format!(
                "system S{it} end S{it}; system implementation S{it}.impl subcomponents v: device Valve.impl;
                 annex Error_Model {{** Model => Service; Derived_State_Mapping => Failed when v[Shut], Delivered when others; **}};
                 end S{it}.impl;\n"
            )
        })
        .collect();
    let text = EXAMPLE_MODEL.replace("end Plant;", &format!("{others}end Plant;"));
    let file = db.add_files([("/a.aadl".into(), text.as_str().into())])[0];
    // The first change to a file lowers its durability, which runs its queries once more.
    db.set_text(file, text.as_str().into());
    file_diagnostics(&db, file);
    executed.lock().unwrap().clear();
    assert!(text.contains(old));
    db.set_text(file, text.replace(old, new).into());
    file_diagnostics(&db, file);
    let mut queries = executed.lock().unwrap().clone();
    queries.sort();
    queries
}

#[test]
fn an_edit_inside_one_declaration_runs_no_query_of_an_unrelated_one() {
    // The other systems stand in the same file and move with the edit, yet their number changes nothing.
    for (old, new) in [("1.0e-3", "2.25e-3"), ("Ok -[Fault]-> Down;", "Ok -[Fa"), ("wire: port", "cable: port")] {
        let alone = queries_after(old, new, 1);
        assert!(alone.len() > 2, "{alone:?}");
        assert_eq!(alone, queries_after(old, new, 20), "{new}");
    }
}
