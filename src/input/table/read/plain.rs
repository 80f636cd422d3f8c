//! Splitting rows that need no trimming or unquoting, straight from a block of lines.

use std::ops::Range;

use wide::i8x32;

use crate::input::options::Delimiter;

/// Wider tables take the general way.
pub(super) const MAX_WIDTH: usize = 12;

/// A bit for each of 32 bytes that is `stop`, not ASCII, or at most `#`, as line ends, spaces and quotes are.
#[inline(always)]
fn special_bytes(text: &[u8], stop: u8) -> Option<u32> {
    let bytes = i8x32::from(text.first_chunk::<32>()?.map(u8::cast_signed));
    Some(
        (bytes.simd_lt(i8x32::splat(b'$'.cast_signed())) | bytes.simd_eq(i8x32::splat(stop.cast_signed())))
            .to_bitmask(),
    )
}

/// Fills `spans` with the cells of the line at `start`, and returns where the next line starts.
///
/// Gives up unless there are exactly that many, all of them ASCII and not empty, and none has a space,
/// a quote or a `#`. It also gives up near the end of the text, and never takes the last line.
#[inline(always)]
pub(super) fn split(text: &[u8], mut start: usize, delimiter: Delimiter, spans: &mut [Range<usize>]) -> Option<usize> {
    // Between spaces, a colon may be in a time of day that belongs to the date before it.
    let stop = if delimiter == Delimiter::SPACE { b':' } else { delimiter.0 };
    let (last, mut window) = (spans.len().checked_sub(1)?, start);
    let mut specials = special_bytes(text.get(window..)?, stop)?;
    for (column, span) in spans.iter_mut().enumerate() {
        while specials == 0 {
            window += 32;
            specials = special_bytes(text.get(window..)?, stop)?;
        }
        let end = window + specials.trailing_zeros() as usize;
        specials &= specials - 1;
        if end == start || text[end] != if column == last { b'\n' } else { delimiter.0 } {
            return None;
        }
        (*span, start) = (start..end, end + 1);
    }
    (start < text.len()).then_some(start)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::input::table::cells::Splitter;

    proptest! {
        #![proptest_config(crate::testing::cases(2000))]

        #[test]
        fn agrees_with_the_general_splitter(
            line in "[ab1$~]{0,40}[,; \t|][ab1]{1,3}[,; \t|\"#:é\x7f\0]?[ab1]{0,10}",
            delimiter in prop::sample::select(b",; \t|".to_vec()),
            width in 1..4usize,
        ) {
            let (text, mut spans) = (format!("{line}\n{:032}", 0), vec![0..0; width]);
            let mut splitter = Splitter::new(Delimiter(delimiter));
            let general: Vec<&str> = splitter.split(&line).into_iter().flat_map(|row| row.cells()).collect();
            if let Some(next) = split(text.as_bytes(), 0, Delimiter(delimiter), &mut spans) {
                prop_assert_eq!(next, line.len() + 1);
                prop_assert_eq!(spans.into_iter().map(|span| &text[span]).collect::<Vec<_>>(), general);
            } else {
                let cells: Vec<&str> = line.split(char::from(delimiter)).collect();
                prop_assert!(cells.len() != width || !cells.iter().all(|cell| cell.parse::<u32>().is_ok()));
            }
        }
    }
}
