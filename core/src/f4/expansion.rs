//! One thread's share of symbolic preprocessing: it multiplies terms, and finds the reducers of the
//! monomials that it is the first to meet.

use super::basis::Basis;
use super::columns::ColumnTable;
use crate::monomial::{Fingerprint, Monomial, MonomialList, Monomials, packed};
use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

/// How many column numbers a thread takes at a time.
const NUMBERS_AT_ONCE: u32 = 64;
/// How many slots of the table are asked for before the first is read.
const PREFETCHED: usize = 64;

/// A row of a panel times a monomial, whose terms have no columns yet.
#[derive(Clone, Copy)]
pub struct Product {
    pub multiplier: Fingerprint,
    pub support: u32,
    pub row: u32,
    pub role: Role,
}

#[derive(Clone, Copy)]
pub enum Role {
    /// The row to reduce of this number.
    Row(u32),
    /// The reducer of the column of this number.
    Reducer(u32),
}

/// Items that each have a monomial.
pub struct WithMonomials<T> {
    pub items: Vec<T>,
    pub monomials: MonomialList,
}

impl<T> WithMonomials<T> {
    pub fn new(monomials: &Monomials) -> Self {
        Self { items: Vec::new(), monomials: MonomialList::new(monomials) }
    }

    #[inline]
    pub fn push(&mut self, item: T, words: impl IntoIterator<Item = u64>) {
        self.items.push(item);
        self.monomials.push(words);
    }

    pub fn append(&mut self, other: &mut Self) {
        self.items.append(&mut other.items);
        self.monomials.append(&mut other.monomials);
    }

    pub fn truncate(&mut self, length: usize) {
        self.items.truncate(length);
        self.monomials.truncate(length);
    }
}

/// What all threads use.
pub struct Shared<'a> {
    pub monomials: &'a Monomials,
    pub basis: &'a Basis,
    pub table: ColumnTable,
    /// How many column numbers the threads have taken. A few of those stay unused.
    pub numbers: AtomicU32,
}

#[repr(align(128))]
pub struct Expansion {
    /// The reducers that were found, with their multipliers.
    pub reducers: WithMonomials<Product>,
    /// The numbers of the free columns that were found, with their monomials.
    pub free: WithMonomials<u32>,
    /// Whether an exponent passed the limit.
    pub overflowed: bool,
    numbers: Range<u32>,
    product: Vec<u64>,
    scratch: Vec<u32>,
}

impl Expansion {
    pub fn new(monomials: &Monomials) -> Self {
        Self {
            reducers: WithMonomials::new(monomials),
            free: WithMonomials::new(monomials),
            overflowed: false,
            numbers: 0..0,
            product: vec![0; monomials.width()],
            scratch: Vec::new(),
        }
    }

    /// Writes into `map` the column of each of `terms` times a multiplier, which is given by its
    /// exponents and its fingerprint.
    pub fn multiply(
        &mut self,
        shared: &Shared,
        (words, multiplier): (&[u64], Fingerprint),
        terms: &[Monomial],
        map: &[AtomicU32],
    ) {
        let (fingerprints, table) = (shared.monomials.fingerprints(), shared.table.slots());
        let product = |term: &Monomial| fingerprints[term.index()] + multiplier;
        if self.numbers.is_empty() {
            self.take_numbers(shared);
        }
        for (terms, map) in terms.chunks(PREFETCHED).zip(map.chunks(PREFETCHED)) {
            terms.iter().for_each(|term| table.prefetch(product(term)));
            // The misses are listed without a branch, since nothing predicts them.
            let (mut misses, mut count) = ([0u8; PREFETCHED], 0);
            for (i, (term, column)) in terms.iter().zip(map).enumerate() {
                let found = table.find_at_once(product(term));
                column.store(found.unwrap_or(0), Relaxed);
                misses[count % PREFETCHED] = i as u8;
                count += usize::from(found.is_none());
            }
            for i in misses[..count].iter().map(|&i| usize::from(i)) {
                let (term, product) = (terms[i], product(&terms[i]));
                let known = table.find_or_insert(product, self.numbers.start);
                map[i].store(
                    known.unwrap_or_else(|| self.meet(shared, words, term, product)),
                    Relaxed,
                );
            }
        }
    }

    fn take_numbers(&mut self, shared: &Shared) {
        let first = shared.numbers.fetch_add(NUMBERS_AT_ONCE, Relaxed);
        self.numbers = first..first + NUMBERS_AT_ONCE;
    }

    /// Finds the reducer of the product that has just got the next number, and returns that number.
    #[inline(never)]
    fn meet(
        &mut self,
        shared: &Shared,
        words: &[u64],
        term: Monomial,
        product: Fingerprint,
    ) -> u32 {
        let (number, monomials) = (self.numbers.start, shared.monomials);
        self.numbers.start += 1;
        if self.numbers.is_empty() {
            self.take_numbers(shared);
        }
        let mut any = 0;
        for ((to, a), b) in self.product.iter_mut().zip(words).zip(monomials.words(term)) {
            *to = a + b;
            any |= *to;
        }
        self.overflowed |= any & packed::GUARDS != 0;
        match shared.basis.reducer_of(&self.product, &mut self.scratch) {
            Some(element) => {
                let multiplier = product - monomials.fingerprints()[element.lead.index()];
                let (support, row, role) = (element.support, element.row, Role::Reducer(number));
                let quotient = self.product.iter().zip(monomials.words(element.lead));
                let reducer = Product { multiplier, support, row, role };
                self.reducers.push(reducer, quotient.map(|(a, b)| a - b));
            }
            None => self.free.push(number, self.product.iter().copied()),
        }
        number
    }
}
