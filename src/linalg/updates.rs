//! Which earlier columns update each column of a factorisation, grouped so that memory is read few times.

/// How many columns with the same rows are applied in one pass.
pub const WIDEST_UPDATE: usize = 4;

/// A column with fewer entries gains nothing from being paired with the next.
const FEWEST_PAIRED: usize = 8;

/// An entry of L in the current row, whose column updates the current one.
#[derive(Clone, Copy, Default)]
pub struct Update {
    pub column: u32,
    pub entry: u32,
    /// How many updates, from this one on, have the same rows below.
    pub width: u32,
}

/// Two lists for each column: the updates that it shares with the next column, and the rest.
pub struct Updates {
    starts: Vec<u32>,
    all: Vec<Update>,
}

impl Updates {
    /// `starts` and `rows` are the structure of L. Only with `may_pair` are any updates shared.
    pub fn new(starts: &[u32], rows: &[u32], may_pair: bool) -> Updates {
        let count = starts.len() - 1;
        let rows_of = |column: usize| &rows[starts[column] as usize..starts[column + 1] as usize];
        // A column's rows lie among its parent's, so with one more they are the same.
        let mut leads = vec![false; count];
        for column in (0..count).filter(|&column| may_pair && rows_of(column).len() >= FEWEST_PAIRED) {
            leads[column] = !leads[column.saturating_sub(1)]
                && rows_of(column)[0] as usize == column + 1
                && rows_of(column).len() == rows_of(column + 1).len() + 1;
        }
        let for_each = |visit: &mut dyn FnMut(usize, Update)| {
            for (column, &first) in starts[..count].iter().enumerate() {
                let (own, mut at) = (rows_of(column), 0);
                while let Some(&row) = own.get(at) {
                    let is_shared = leads[row as usize] && own.get(at + 1) == Some(&(row + 1));
                    visit(
                        2 * row as usize + usize::from(!is_shared),
                        Update { column: column as u32, entry: first + at as u32, width: 1 },
                    );
                    at += 1 + usize::from(is_shared);
                }
            }
        };
        let mut lists = vec![0; 2 * count + 1];
        for_each(&mut |list, _| lists[list + 1] += 1);
        (0..2 * count).for_each(|list| lists[list + 1] += lists[list]);
        let (mut all, mut next) = (vec![Update::default(); lists[2 * count] as usize], lists.clone());
        for_each(&mut |list, update| {
            all[next[list] as usize] = update;
            next[list] += 1;
        });

        let below = |update: &Update| starts[update.column as usize + 1] - update.entry;
        for ends in lists.windows(2) {
            let list = &mut all[ends[0] as usize..ends[1] as usize];
            for at in (1..list.len()).rev() {
                if rows_of(list[at - 1].column as usize)[0] == list[at].column
                    && below(&list[at - 1]) == below(&list[at])
                {
                    list[at - 1].width = (list[at].width + 1).min(WIDEST_UPDATE as u32);
                }
            }
        }
        Updates { starts: lists, all }
    }

    /// A column's shared updates, and its others.
    #[inline(always)]
    pub fn of(&self, column: usize) -> (&[Update], &[Update]) {
        let ends = &self.starts[2 * column..2 * column + 3];
        self.all[ends[0] as usize..ends[2] as usize].split_at((ends[1] - ends[0]) as usize)
    }
}
