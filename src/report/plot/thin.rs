//! Drops the points of a dense curve that would not show. Lengths are pixels.

use super::canvas::Point;

/// Keeps the highest and the lowest point of each column of pixels, so that no peak is lost. x must rise.
pub fn by_columns(points: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in points.chunk_by(|first, second| first.0 as i64 == second.0 as i64) {
        let finite = || (0..column.len()).filter(|&index| column[index].1.is_finite());
        let by_height = |first: &usize, second: &usize| column[*first].1.total_cmp(&column[*second].1);
        let gap = column.iter().position(|(_, y)| !y.is_finite());
        let mut chosen: Vec<usize> = finite().min_by(by_height).into_iter().chain(finite().max_by(by_height)).collect();
        // The ends keep the foot of a narrow peak as narrow as it is.
        if chosen.len() == 2 && (column[chosen[0]].1 - column[chosen[1]].1).abs() > 4.0 {
            chosen.extend([0, column.len() - 1]);
        }
        chosen.extend(gap);
        chosen.sort_unstable();
        chosen.dedup();
        kept.extend(chosen.into_iter().map(|index| column[index]));
    }
    kept
}

/// Keeps each point that lies a pixel or more from the last one kept.
pub fn by_distance(points: impl Iterator<Item = Point>) -> Vec<Point> {
    let mut kept: Vec<Point> = points.collect();
    let last = kept.last().copied();
    let is_gap = |point: &Point| !(point.0 + point.1).is_finite();
    kept.dedup_by(|next, kept| is_gap(next) && is_gap(kept) || (next.0 - kept.0).hypot(next.1 - kept.1) < 1.0);
    kept.extend(last);
    kept
}

/// The squares of side `size` that hold a point, joined along rows. However long a curve is, these are few.
pub fn into_tiles(points: &[Point], size: f64) -> Vec<(Point, Point)> {
    let finite = points.iter().filter(|(x, y)| (x + y).is_finite());
    let mut cells: Vec<(i32, i32)> = finite.map(|(x, y)| ((y / size) as i32, (x / size) as i32)).collect();
    cells.sort_unstable();
    cells.dedup();
    let corner = |(row, column): (i32, i32), far: i32| (f64::from(column + far) * size, f64::from(row + far) * size);
    let runs = cells.chunk_by(|first, second| (first.0, first.1 + 1) == *second);
    runs.map(|run| (corner(run[0], 0), corner(run[run.len() - 1], 1))).collect()
}
