//! Dense complex linear algebra, on row-major slices.

use faer::MatRef;
use faer::linalg::solvers::DenseSolveCore;

use super::C64;

/// The inverse of an n × n matrix. It holds non-finite numbers if the matrix is singular.
pub fn inverse(matrix: Vec<C64>, n: usize) -> Vec<C64> {
    let inverse = MatRef::from_column_major_slice(&matrix, n, n).partial_piv_lu().inverse();
    (0..n).flat_map(|column| inverse.col_as_slice(column)).copied().collect()
}

/// `matrix` times `vector`.
pub fn apply(matrix: &[C64], vector: &[C64]) -> Vec<C64> {
    matrix.chunks(vector.len().max(1)).map(|row| row.iter().zip(vector).map(|(a, b)| a * b).sum()).collect()
}

/// Xᴴ·M·X, where M is n × n and X has n rows.
pub fn congruence(matrix: &[C64], x: &[C64], n: usize) -> Vec<C64> {
    let x = MatRef::from_row_major_slice(x, n, x.len() / n.max(1));
    let product = x.adjoint() * MatRef::from_row_major_slice(matrix, n, n) * x;
    product.row_iter().flat_map(|row| row.iter()).copied().collect()
}

/// (M + Mᴴ)/2 of an n × n matrix.
pub fn hermitian_part(matrix: &[C64], n: usize) -> Vec<C64> {
    (0..n * n).map(|index| (matrix[index] + matrix[index % n * n + index / n].conj()) / 2.0).collect()
}
