//! Every kernel of this machine against scalar arithmetic, on primes at each backend's bounds.

use super::*;
use crate::arithmetic::{PrimeSequence, is_prime, random};
use rand::Rng;
use std::array::from_fn;

fn fields(single: bool) -> Vec<Field> {
    let below = |bits: u32| (2..1u64 << bits).rev().filter(|&n| is_prime(n));
    let mut batches: Vec<Vec<u64>> = [8, 21, 24, 25, 29, 30, 31, 32, 51, 52, 63]
        .map(|bits| below(bits).take(PRIMES).collect())
        .into();
    batches.push(vec![2, 3, 5, 7]);
    batches.push(vec![3, (1 << 31) - 1, 5, 65521]);
    batches.push(vec![7, 1_048_583, (1 << 31) - 1, 1_048_573]);
    batches.push(vec![7, 1_048_583, 11, 1_048_573]);
    batches.push(PrimeSequence::new(51, 1).take(PRIMES).collect());
    let pick = |batch: &Vec<u64>| from_fn(|lane| batch[if single { 0 } else { lane }]);
    Kernel::available().flat_map(|k| batches.iter().map(move |b| Field::new(k, pick(b)))).collect()
}

fn products_match_scalar_sums<E: Entry>() {
    let mut random = random(1, 0);
    for field in fields(E::PER_VECTOR == LANES) {
        for (case, depth) in [0, 1, 7, 10, 33, 256, 256, 301].into_iter().enumerate() {
            let (height, width) = match depth {
                10 => (random.random_range(60..80), 9),
                _ => (random.random_range(1..14), random.random_range(1..20)),
            };
            let mut filled = |length| {
                let mut values = vec![Lanes(from_fn(|lane| field.modulus(lane).get() - 1)); length];
                // The largest residues give the largest sums.
                match case {
                    5 => field.encode(&mut values),
                    _ => field.fill_randomly(&mut values, &mut random),
                }
                values
            };
            let (mut a, mut b, mut c) =
                (filled(height * depth), filled(depth * width), filled(height * width));
            let mut expected = c.clone();
            let reversed: Vec<u32> = (0..width as u32).rev().collect();
            let (rows, columns) = (Indices::range(0..depth), Indices::range(0..width).times(depth));
            field.add_product(Product {
                height,
                c: &mut c,
                c_columns: Indices::list(&reversed).times(height),
                a: Some(&a),
                a_columns: rows.times(height),
                b: Factor { values: E::view(&b), rows, columns },
            });
            [&mut a, &mut b, &mut c, &mut expected].into_iter().for_each(|x| field.export(x));
            for (j, k) in (0..width).flat_map(|j| (0..depth).map(move |k| (j, k))) {
                let factor = E::view(&b)[j * depth + k].spread();
                for (i, lane) in (0..height).flat_map(|i| (0..LANES).map(move |lane| (i, lane))) {
                    let (m, sum) =
                        (field.modulus(lane), &mut expected[(width - 1 - j) * height + i]);
                    sum.0[lane] =
                        m.add(sum.0[lane], m.mul(a[k * height + i].0[lane], factor.0[lane]));
                }
            }
            assert_eq!(c, expected, "modulo {}, depth {depth}", field.modulus(0).get());
        }
    }
}

#[test]
fn products_with_a_batch_of_primes() {
    products_match_scalar_sums::<Quad>();
}

#[test]
fn products_with_a_row_in_each_lane() {
    products_match_scalar_sums::<u64>();
}

fn sparse_rows_match_scalar_sums<E: Entry>() {
    const COLUMNS: usize = 700;
    let mut random = random(3, 0);
    for (number, field) in fields(E::PER_VECTOR == LANES).iter().enumerate() {
        let mut values = vec![Lanes(from_fn(|lane| field.modulus(lane).get() - 1)); COLUMNS];
        match number % 2 {
            0 => field.encode(&mut values),
            _ => field.fill_randomly(&mut values, &mut random),
        }
        let mut plain = values.clone();
        field.export(&mut plain);
        let add = |sum: &mut Lanes, vector: usize, entry: usize| {
            let (a, b) = (plain[vector].0, E::view(&plain)[entry].spread().0);
            let m = |lane| field.modulus(lane);
            sum.0 = from_fn(|lane| m(lane).add(sum.0[lane], m(lane).mul(a[lane], b[lane])));
        };
        let exported = |value: Lanes| {
            let mut value = [value];
            field.export(&mut value);
            value[0]
        };
        let (mut sums, mut expected) =
            (Accumulator::new(COLUMNS, Packing::Entries), [Lanes::default(); COLUMNS]);
        for depth in [1, 2, 3, 4, 7, 300] {
            let columns: Vec<u32> = (0..9).map(|j| 70 * j + depth as u32 % 2).collect();
            let offsets: Vec<usize> = (0..depth).map(|k| 2 * k).collect();
            sums.add(field, &columns, &values[..depth], E::view(&values), &offsets);
            for (j, &column) in columns.iter().enumerate() {
                (0..depth).for_each(|k| add(&mut expected[column as usize], k, offsets[k] + j));
            }
        }
        assert_eq!([2..70, 2..71].map(|range| sums.next_touched(range)), [None, Some(70)]);
        for (column, expected) in expected.into_iter().enumerate() {
            let expected = Some(expected).filter(|sum| *sum != Lanes::default());
            assert_eq!(sums.take(field, column).map(exported), expected);
        }
        assert_eq!(sums.next_touched(0..COLUMNS), None);

        for depth in [1, 2, 7] {
            let columns: Vec<u32> = (0..600).rev().collect();
            let (offsets, mut sums) = (Vec::from_iter(0..depth), vec![values[0]; depth]);
            field.gather(&mut sums, &values, &columns, E::view(&values), &offsets);
            for (k, sum) in sums.into_iter().enumerate() {
                let mut expected = Lanes::default();
                (0..600).for_each(|j| add(&mut expected, columns[j] as usize, k + j));
                assert_eq!(exported(sum), expected);
            }
        }
    }
}

#[test]
fn scattering_and_gathering_match_scalar_sums() {
    sparse_rows_match_scalar_sums::<Quad>();
    sparse_rows_match_scalar_sums::<u64>();
}

#[test]
fn inverses_match_euclid() {
    let mut random = random(2, 0);
    for field in fields(false) {
        let plain = Lanes(from_fn(|lane| random.random_range(1..field.modulus(lane).get())));
        let plain = Quad::gather(plain).spread();
        let mut value = [plain];
        field.import(&mut value);
        value[0] = field.inv(Quad::gather(value[0])).spread();
        field.export(&mut value);
        assert_eq!(value[0].0, from_fn(|lane| field.modulus(lane).inv(plain.0[lane])));
    }
}

#[test]
fn a_lane_that_would_branch_otherwise_drops_out() {
    let field = Field::new(Kernel::Portable, [3, 5, 7, 11]);
    let values: Vec<Quad> = field.of_integers(&[0.into(), 5.into(), 33.into()]);
    assert!(values[0].is_zero(&field) && !values[1].is_zero(&field));
    assert!(!field.is_lucky(1) && field.is_lucky(2));
    field.require_zero(&values[2..]);
    let lucky: Vec<usize> = (0..PRIMES).filter(|&lane| field.is_lucky(lane)).collect();
    assert_eq!(lucky, [0, 3]);
}
