//! An order of the rows of a sparse matrix in which elimination fills in little (Cuthill and McKee).

use crate::IntervalMatrix;

/// A column that is in more rows than this would make them all neighbours, and says nothing of their order.
const MOST_ROWS_OF_A_COLUMN: usize = 32;

/// The rows by their distance from one at an end of the matrix, where rows that share a column are neighbours.
pub(crate) fn banded(matrix: &IntervalMatrix) -> Vec<usize> {
    let mut users = vec![Vec::new(); matrix.columns()];
    for row in 0..matrix.rows() {
        matrix.row(row).for_each(|(column, _)| users[column].push(row));
    }
    users.iter_mut().filter(|rows| rows.len() > MOST_ROWS_OF_A_COLUMN).for_each(Vec::clear);
    // A search ends far from where it began, so the second one begins at an end.
    let first = breadth_first(matrix, &users, 0..matrix.rows());
    let mut order = breadth_first(matrix, &users, first.into_iter().rev());
    order.sort_by_key(|&row| matrix.row(row).nth(MOST_ROWS_OF_A_COLUMN).is_some());
    order
}

fn breadth_first(
    matrix: &IntervalMatrix,
    users: &[Vec<usize>],
    starts: impl Iterator<Item = usize>,
) -> Vec<usize> {
    let (mut order, mut is_listed, mut next) = (Vec::new(), vec![false; matrix.rows()], 0);
    for start in starts {
        order.extend((!std::mem::replace(&mut is_listed[start], true)).then_some(start));
        while let Some(&row) = order.get(next) {
            next += 1;
            // A long row is a neighbour of all, and comes last.
            if matrix.row(row).nth(MOST_ROWS_OF_A_COLUMN).is_none() {
                let neighbours = matrix.row(row).flat_map(|(column, _)| &users[column]);
                order.extend(neighbours.filter(|&&other| !std::mem::replace(&mut is_listed[other], true)));
            }
        }
    }
    order
}
