//! Many arrays of words in one allocation.

use crate::kernel::packed::{LINE, Words};

/// The arrays have one length, and start in different sets of the caches.
#[derive(Default)]
pub struct Arrays {
    words: Words,
    start: usize,
    length: usize,
    stride: usize,
}

impl Arrays {
    /// Consecutive arrays are shifted by `shift` lines, and the first one by `number` times that.
    pub fn new(count: usize, length: usize, shift: usize, number: usize) -> Self {
        let (stride, start) = (((length / LINE + shift) | 1) * LINE, number * shift % 1024 * LINE);
        Self { words: Words::zeros(start + count * stride), start, length, stride }
    }

    pub fn get(&self, number: usize) -> &[i32] {
        &self.words[self.start + number * self.stride..][..self.length]
    }

    pub fn get_mut(&mut self, number: usize) -> &mut [i32] {
        &mut self.words[self.start + number * self.stride..][..self.length]
    }

    pub fn all(&self) -> Vec<&[i32]> {
        self.words[self.start..].chunks(self.stride).map(|array| &array[..self.length]).collect()
    }

    pub fn all_mut(&mut self) -> Vec<&mut [i32]> {
        let arrays = self.words[self.start..].chunks_mut(self.stride);
        arrays.map(|array| &mut array[..self.length]).collect()
    }
}

/// Writes the values of one column into a table of `columns` columns, interleaved by lines.
pub fn store_column(table: &mut [i32], columns: usize, column: usize, values: &[i32]) {
    let places = table.as_chunks_mut::<LINE>().0[column..].iter_mut().step_by(columns);
    places.zip(values.as_chunks().0).for_each(|(to, line)| *to = *line);
}
