//! Finds the counterparts in two lists whose order means nothing.

use std::hash::Hash;

use hashbrown::HashMap;
use smallvec::SmallVec;

/// With more rivals for one key than this, trying each against each would take too long.
const MOST_RIVALS: usize = 64;

pub enum Pair<Old, New> {
    Both(Old, New),
    Removed(Old),
    Added(New),
}

/// Pairs items of equal keys: those of `new` in their order, and then what is left of `old`.
pub fn pair<'a, Old, New, Key: Hash + Eq>(
    (old, new): (&'a [Old], &'a [New]),
    old_key: impl Fn(&'a Old) -> Key,
    new_key: impl Fn(&'a New) -> Key,
) -> Vec<Pair<&'a Old, &'a New>> {
    pair_preferring((old, new), old_key, new_key, &[])
}

/// A test of whether two items belong together.
pub type Likeness<'l, Old, New> = &'l dyn Fn(&Old, &New) -> bool;

/// As [`pair`]. Where several items share a key, the `preferences` decide in turn, and at last their order.
pub fn pair_preferring<'a, Old, New, Key: Hash + Eq>(
    (old, new): (&'a [Old], &'a [New]),
    old_key: impl Fn(&'a Old) -> Key,
    new_key: impl Fn(&'a New) -> Key,
    preferences: &[Likeness<Old, New>],
) -> Vec<Pair<&'a Old, &'a New>> {
    let mut groups: HashMap<Key, [SmallVec<[usize; 2]>; 2]> = HashMap::with_capacity(new.len());
    old.iter().enumerate().for_each(|(index, item)| groups.entry(old_key(item)).or_default()[0].push(index));
    new.iter().enumerate().for_each(|(index, item)| groups.entry(new_key(item)).or_default()[1].push(index));
    let mut partners = vec![None; new.len()];
    for [mut olds, mut news] in groups.into_values() {
        if (3..=MOST_RIVALS).contains(&(olds.len() + news.len())) {
            for is_like in preferences {
                news.retain(|&mut index| {
                    let found = olds.iter().position(|&other| is_like(&old[other], &new[index]));
                    partners[index] = found.map(|place| olds.remove(place));
                    found.is_none()
                });
            }
        }
        news.into_iter().zip(olds).for_each(|(index, other)| partners[index] = Some(other));
    }
    let mut is_left = vec![true; old.len()];
    partners.iter().flatten().for_each(|&other| is_left[other] = false);
    let paired = |(item, partner): (&'a New, Option<usize>)| match partner {
        Some(other) => Pair::Both(&old[other], item),
        None => Pair::Added(item),
    };
    let removed = old.iter().zip(is_left).filter(|(_, is_left)| *is_left).map(|(item, _)| Pair::Removed(item));
    new.iter().zip(partners).map(paired).chain(removed).collect()
}
