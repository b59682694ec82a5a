//! Arrays of words that start on a cache line.

use crate::kernel::{Lanes, zeros};
use std::ops::{Deref, DerefMut};

/// The words of a cache line. The length of an array is a multiple of it, unless stated.
pub const LINE: usize = 16;

const _: () = assert!(size_of::<Lanes>() == LINE * size_of::<i32>());

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Words(Vec<Lanes>);

impl Words {
    /// At least `length` zeros, in whole lines.
    pub fn zeros(length: usize) -> Self {
        Self(zeros(length.div_ceil(LINE)))
    }

    /// The first `length` of `words`, or all of them and then zeros.
    pub fn padded(words: impl IntoIterator<Item = i32>, length: usize) -> Self {
        let mut padded = Self::zeros(length);
        padded[..length].iter_mut().zip(words).for_each(|(to, word)| *to = word);
        padded
    }
}

impl Deref for Words {
    type Target = [i32];

    #[inline]
    fn deref(&self) -> &[i32] {
        // SAFETY: `Lanes` is a line of plain words.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), self.0.len() * LINE) }
    }
}

impl DerefMut for Words {
    #[inline]
    fn deref_mut(&mut self) -> &mut [i32] {
        // SAFETY: `Lanes` is a line of plain words.
        unsafe { std::slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), self.0.len() * LINE) }
    }
}
