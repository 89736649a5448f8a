//! One minimal subset with a monotone property.

use crate::error::Result;

/// A minimal sublist that is `enough`, or None if the whole list is not. The likelier items should
/// come first: each needed item is found by doubling and halving a prefix.
pub(crate) fn shrink<T: Copy>(
    items: &[T],
    mut enough: impl FnMut(&[T]) -> Result<bool>,
) -> Result<Option<Vec<T>>> {
    let (mut kept, mut rest) = (Vec::new(), items);
    let (mut is_known, mut is_dense) = (false, false);
    while !enough(&kept)? {
        let mut with_prefix = |length: usize| enough(&[&kept, &rest[..length]].concat());
        let (mut short, mut long) = (0, if is_known { rest.len() } else { rest.len().min(8) });
        while !is_known && !with_prefix(long)? {
            if long == rest.len() {
                return Ok(None);
            }
            (short, long) = (long, rest.len().min(long * 2));
        }
        is_known = true;
        while long - short > 1 {
            // Where the last item was needed, the next to last is likely to be.
            let middle = if is_dense && long == rest.len() { long - 1 } else { short.midpoint(long) };
            if with_prefix(middle)? { long = middle } else { short = middle }
        }
        let Some((&needed, before)) = rest[..long].split_last() else { return Ok(None) };
        kept.push(needed);
        is_dense = long + 2 >= rest.len();
        rest = before;
    }
    Ok(Some(kept))
}
