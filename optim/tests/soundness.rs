//! Optima that were once wrong.

use tahr_optim::{Optimizer, Search};

#[test]
fn a_root_beside_a_domain_that_holds_no_double_is_not_feasible() {
    let model = "variables x in [0.1, 0.1]; minimize x; constraints x = 0.1000000000000000000001; end";
    let system = tahr_model::parse("test", model).unwrap().into_system();
    let optimizer = Optimizer::new(&system).thickness(0.0).search(Search::default().max_cells(100));
    assert_eq!(optimizer.run().unwrap().point, None);
}

#[test]
fn pieces_whose_bounds_differ_by_less_than_an_ulp_do_not_share_an_answer() {
    // y = 1 is just infeasible, so the maximum is 1, at x = 1 and y = z = 0.
    let model = "variables x in [0,5]; y in [0,5]; z in [0,1]; maximize x + y - z;
        constraints integer(x); x/3 in [0, 1/3]; integer(y); y/3 in [0, 0.333333333333333333]; end";
    let system = tahr_model::parse("test", model).unwrap().into_system();
    for optimizer in [Optimizer::new(&system), Optimizer::new(&system).minimizers()] {
        let optimum = optimizer.run().unwrap();
        assert!(optimum.lower <= 1.0 && 1.0 <= optimum.upper, "{optimum:?}");
    }
}
