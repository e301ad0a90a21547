//! Orders that are written as tables: each input beside its rank.
//!
//! One half of such a table has each number once, and is its *key*. The other half, sorted by the key, is
//! a list again. As a plain order, the numbers of a table would repeat, so the two are never confused.

use super::entries::{Entries, Entry};
use super::fields;

/// The list that a table stands for.
pub struct Listed {
    pub entries: Vec<Entry>,
    /// Whether the header says that these are the ranks, and the key is the input.
    pub are_ranks: bool,
}

type Pair = [Entry; 2];

/// The list in `entries`, if they are pairs: in two columns, in several such blocks side by side, or in two rows.
pub fn list_of_pairs(entries: &Entries) -> Option<Listed> {
    let (side_by_side @ [_, _, ..], []) = entries.all.as_chunks::<2>() else { return None };
    let rank_column = entries.title.as_ref().and_then(|(_, header)| rank_column(header));
    // A header makes the rows' order free. Without one, the key is the half that counts up.
    if rank_column.is_some()
        && let Some(listed) = by_key(side_by_side.to_vec())
    {
        return Some(Listed { entries: listed, are_ranks: rank_column == Some(1) });
    }
    let pairs_in_row = entries.columns.map_or(1, |columns| columns / 2);
    let swapped = side_by_side.iter().map(|&[one, other]| [other, one]).collect();
    let mut layouts = vec![side_by_side.to_vec(), swapped];
    if entries.columns == Some(side_by_side.len()) {
        let (upper, lower) = entries.all.split_at(side_by_side.len());
        layouts.push(upper.iter().zip(lower).map(|(&key, &entry)| [key, entry]).collect());
    }
    let listed =
        layouts.into_iter().filter(|pairs| counts_up(pairs, 1) || counts_up(pairs, pairs_in_row)).find_map(by_key)?;
    Some(Listed { entries: listed, are_ranks: false })
}

/// Whether the first of two columns numbers the rows, as a spreadsheet or pandas does it.
pub fn has_row_numbers(entries: &Entries) -> bool {
    let rows = entries.all.as_chunks::<2>().0;
    entries.columns == Some(2) && rows.len() > 2 && rows[0][0].number <= 1.0 && counts_up(rows, 1)
}

/// Which of the first two names of `header` is that of the ranks. `W` is the standard's.
fn rank_column(header: &str) -> Option<usize> {
    let is_rank = |name: &str| name.eq_ignore_ascii_case("w") || name.to_lowercase().contains("rank");
    let names: Vec<&str> = match header.contains([',', ';', '\t']) {
        true => header.split([',', ';', '\t']).map(|name| name.trim_matches([' ', '"'])).collect(),
        false => fields::values(header, false).collect(),
    };
    // Any other number of words is a title.
    let [first, second] = names[..] else { return None };
    (is_rank(first) != is_rank(second)).then_some(usize::from(is_rank(second)))
}

/// Whether each key is 1 more than that of the pair `distance` before it.
fn counts_up(pairs: &[Pair], distance: usize) -> bool {
    let later = pairs.get(distance..).unwrap_or_default();
    !later.is_empty() && pairs.iter().zip(later).all(|([key, _], [next, _])| next.number == key.number + 1.0)
}

/// The second of each pair in the order of the first, if those are all numbers from 0 or 1 on.
fn by_key(mut pairs: Vec<Pair>) -> Option<Vec<Entry>> {
    pairs.sort_by(|[one, _], [other, _]| one.number.total_cmp(&other.number));
    let is_whole = [0.0, 1.0].contains(&pairs[0][0].number) && counts_up(&pairs, 1);
    let fits = |[_, entry]: &Pair| entry.number <= pairs.len() as f64 && entry.number.fract() == 0.0;
    (is_whole && pairs.iter().all(fits)).then(|| pairs.iter().map(|&[_, entry]| entry).collect())
}
