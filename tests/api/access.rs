//! Who may call what: every route, as every kind of caller. The table is `fixtures/access.txt`.

use std::collections::BTreeSet;

use ems_functions::FUNCTIONS;
use ems_tests::every_route::{Campus, Row, rows};

#[test]
fn the_table_has_every_route() {
    let name = |row: &Row| format!("{} {}", row.method, row.route.split('[').next().unwrap());
    let routes = FUNCTIONS.iter().flat_map(|function| function.routes());
    let routes: BTreeSet<_> = routes.map(|route| format!("{} {}", route.method, route.path)).collect();
    assert_eq!(BTreeSet::from_iter(rows().iter().map(name)), routes);
}

#[tokio::test]
async fn each_caller_gets_the_status_in_the_table_from_each_route() {
    let campus = Campus::start().await;
    let (callers, mut wrong) = (campus.callers().await, Vec::new());
    for row in rows() {
        assert_eq!(row.statuses.len(), callers.len());
        let mut cells: Vec<_> = callers.iter().zip(&row.statuses).collect();
        // Refusals first, so that each is of a request that would have worked.
        cells.sort_by_key(|(_, (_, status))| *status < 400);
        let (mut path, mut is_used) = (campus.path(&row).await, false);
        for (caller, (name, status)) in cells {
            if std::mem::replace(&mut is_used, *status < 400) && row.uses_up_its_record() {
                path = campus.path(&row).await;
            }
            let answer = campus.request(&row, caller, &path).await.await;
            wrong.extend((answer.status() != *status).then(|| format!("{name}: not {status}, but {answer:?}")));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
