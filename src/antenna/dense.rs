//! Dense complex linear algebra, on row-major slices.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::{factor, solve};
use faer::{Mat, MatMut, MatRef, Par};

use super::C64;

/// Spreads a lower triangle, packed by rows at the start of `matrix`, over the whole of it.
pub fn unpack(matrix: &mut [C64], n: usize) {
    for row in (0..n).rev() {
        let start = row * (row + 1) / 2;
        matrix.copy_within(start..=start + row, row * n);
    }
    // In strips, so that the transposed reads stay in the cache.
    for first in (0..n).step_by(16) {
        for column in first..n {
            for row in first..column.min(first + 16) {
                matrix[row * n + column] = matrix[column * n + row];
            }
        }
    }
}

/// Replaces `sides`, of n rows, with the solution, by LU with pivoting. That is not finite if `matrix` is singular.
pub fn solve_symmetric(matrix: &mut [C64], sides: &mut [C64], n: usize) {
    let (mut lu, count) = (MatMut::from_column_major_slice_mut(matrix, n, n), sides.len() / n);
    let (mut order, mut inverse) = (vec![0_usize; n], vec![0; n]);
    let factoring = factor::lu_in_place_scratch::<usize, C64>(n, n, Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(factoring.or(solve::solve_in_place_scratch::<usize, C64>(n, count, Par::Seq)));
    let stack = MemStack::new(&mut scratch);
    let (_, rows) = factor::lu_in_place(lu.as_mut(), &mut order, &mut inverse, Par::Seq, stack, Default::default());
    let sides = MatMut::from_row_major_slice_mut(sides, n, count);
    solve::solve_in_place(lu.as_ref(), lu.as_ref(), rows, sides, Par::Seq, stack);
}

/// The first `rows` rows of `matrix`, times `vector`.
pub fn apply(matrix: &[C64], rows: usize, vector: &[C64]) -> Vec<C64> {
    (0..rows).map(|row| matrix[row * vector.len()..].iter().zip(vector).map(|(a, b)| a * b).sum()).collect()
}

/// The sum of the rows of `matrix`, each times its factor.
pub fn combine_rows(matrix: &[C64], columns: usize, factors: impl Iterator<Item = C64>) -> Vec<C64> {
    let mut sums = vec![C64::ZERO; columns];
    for (row, factor) in factors.enumerate().filter(|(_, factor)| *factor != C64::ZERO) {
        sums.iter_mut().zip(&matrix[row * columns..]).for_each(|(sum, entry)| *sum += factor * entry);
    }
    sums
}

fn with_rows(matrix: &[C64], n: usize) -> MatRef<'_, C64> {
    MatRef::from_row_major_slice(matrix, n, matrix.len() / n.max(1))
}

/// Aᴴ·B, where both have n rows.
pub fn adjoint_times(a: &[C64], b: &[C64], n: usize) -> Vec<C64> {
    let product: Mat<C64> = with_rows(a, n).adjoint() * with_rows(b, n);
    product.row_iter().flat_map(|row| row.iter()).copied().collect()
}

/// (M + Mᴴ)/2 of an n × n matrix.
pub fn hermitian_part(matrix: &[C64], n: usize) -> Vec<C64> {
    (0..n * n).map(|index| (matrix[index] + matrix[index % n * n + index / n].conj()) / 2.0).collect()
}
