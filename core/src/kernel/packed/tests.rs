use super::*;
use crate::arithmetic::{Random, is_prime, random};
use crate::kernel::Kernel;
use crate::univariate::Poly;
use rand::Rng;

/// The least prime of 30 bits that is 1 modulo 2^14 tests the bounds from the other side.
fn fields() -> impl Iterator<Item = PackedField> {
    let least = ((1 << 29) + 1..).step_by(1 << 14).find(|&n| is_prime(n)).unwrap();
    let primes = move |kernel| [TRANSFORM_PRIMES[0], least].map(|p| PackedField::new(kernel, p));
    Kernel::available().flat_map(primes)
}

/// Centred words: random ones, or all at one end of their range.
fn words(field: &PackedField, length: usize, random: &mut Random) -> Words {
    let (half, kind) = (field.prime / 2, random.random_range(0..4));
    let word = |_| [half, -half].get(kind).copied().unwrap_or(random.random_range(-half..=half));
    Words::padded((0..length).map(word), length)
}

/// The centred word of `sum` divided by 2^32.
fn reduced(field: &PackedField, sum: i128) -> i32 {
    let (modulus, residue) = (field.modulus, sum.rem_euclid(field.prime.into()) as u64);
    field.centred(modulus.mul(residue, modulus.inv(field.residue(field.one()))))
}

#[test]
fn the_transform_primes_have_their_roots() {
    let all = (1..1 << 10).rev().map(|c| (c << 20) + 1).filter(|&n| is_prime(n));
    assert!(all.take(5).eq(TRANSFORM_PRIMES));
}

#[test]
fn shapes_waste_at_most_a_quarter() {
    for length in 1..5000 {
        let shape = Shape::covering(length);
        assert!(shape.block_length.is_power_of_two() && shape.blocks <= 7);
        assert!((length..=(length + LINE).max(length * 5 / 4)).contains(&shape.length()));
    }
}

#[test]
fn transforms_multiply_as_schoolbook_does() {
    let mut random = random(1, 0);
    for field in fields() {
        for length in [16, 32, 48, 80, 224, 1024, 3 << 12] {
            let (shape, short) = (Shape::covering(length), (length / 2).min(40));
            let starts = Vec::from_iter(2..2 + shape.blocks as u64);
            let transform = Transform::new(field, shape.block_length, &starts).unwrap();
            let factors = [length - short + 1, short].map(|terms| {
                Words::padded(words(&field, terms, &mut random)[..terms].to_vec(), length)
            });
            let [a, b] = factors.each_ref().map(|factor| {
                let mut values = Words::zeros(length);
                transform.forward(factor, &mut values);
                values
            });
            let (mut values, mut product) = (Words::zeros(length), Words::zeros(length));
            field.dot(&mut values, &[(&a, &b)]);
            transform.backward(&mut values, &mut product);
            for (degree, &word) in product.iter().enumerate() {
                let term =
                    |j: usize| i128::from(factors[0][degree - j]) * i128::from(factors[1][j]);
                let sum: i128 = (0..short.min(degree + 1)).map(term).sum();
                assert_eq!(word, reduced(&field, sum << 32));
            }
        }
    }
}

#[test]
fn a_long_polynomial_comes_back_as_its_remainder() {
    let mut random = random(2, 0);
    for field in fields() {
        let transform = Transform::new(field, 16, &[3, 5, 7]).unwrap();
        let poly = |words: &[i32]| Poly::new(words.iter().map(|&c| field.residue(c)).collect());
        let mut divisor = vec![0; 49];
        let in_blocks = transform.polynomial_in_blocks();
        divisor.iter_mut().step_by(16).zip(in_blocks.coefficients()).for_each(|(to, &c)| *to = c);
        let long = words(&field, 160, &mut random);
        let (mut values, mut remainder) = (Words::zeros(48), Words::zeros(48));
        transform.forward(&long, &mut values);
        transform.backward(&mut values, &mut remainder);
        assert_eq!(poly(&remainder), poly(&long).div_rem(&Poly::new(divisor), field.modulus).1);
        assert!(Transform::new(field, 16, &[3, field.modulus.neg(3)]).is_none());
    }
}

#[test]
fn sums_agree_with_wide_arithmetic() {
    let mut random = random(3, 0);
    for field in fields() {
        for count in 0..70 {
            let a = words(&field, count * LINE, &mut random);
            let b = words(&field, count * LINE, &mut random);
            let pairs: Vec<_> = a.chunks(LINE).zip(b.chunks(LINE)).collect();
            let extremes: Vec<i32> = (0..LINE).map(|i| [i32::MIN, i32::MAX][i % 2]).collect();
            let terms: Vec<_> = pairs.iter().map(|pair| (pair.0[0], &extremes[..])).collect();
            let (mut dot, mut combination) = (Words::zeros(LINE), Words::zeros(LINE));
            field.dot(&mut dot, &pairs);
            field.combine(&mut combination, &terms);
            let product = |a: i32, b: i32| i128::from(a) * i128::from(b);
            for i in 0..LINE {
                let sum = pairs.iter().map(|(a, b)| product(a[i], b[i])).sum();
                assert_eq!(dot[i], reduced(&field, sum));
                let sum = terms.iter().map(|(c, x)| product(*c, x[i])).sum();
                assert_eq!(combination[i], reduced(&field, sum));
            }
            let [mut x, y] = [&a, &b].map(|words| {
                words[..count].iter().map(|&c| field.residue(c) as i32).collect::<Vec<_>>()
            });
            field.subtract_multiple(&mut x, 12345, &y);
            for i in 0..count {
                let expected = (i128::from(a[i]) - product(12345, b[i])) << 32;
                assert_eq!(x[i] as u64, field.residue(reduced(&field, expected)));
            }
        }
    }
}

#[test]
fn convolutions_agree_with_wide_arithmetic() {
    let mut random = random(4, 0);
    for field in fields() {
        for count in [1, 2, 13, 14, 40] {
            let (columns, points) = (3, 2 * LINE);
            let table = words(&field, columns * points, &mut random);
            let other = words(&field, columns * points, &mut random);
            let products = [vec![(0, 1), (2, 2), (1, 0)], vec![(2, 0)]];
            let weighted = |(weight, columns): (i64, &Vec<_>)| WeightedProducts {
                weight: field.scaled_signed(weight),
                columns: columns.clone(),
            };
            let sums = [[-3, 1].into_iter().zip(&products).map(weighted).collect(), Vec::new()];
            let before = words(&field, 2 * points, &mut random);
            let mut out = before.clone();
            field.add_convolutions(
                &mut out,
                &sums,
                &vec![(&table[..], &other[..]); count],
                columns,
            );
            assert_eq!(out[points..], before[points..]);
            for point in 0..points {
                let at = |table: &[i32], column: usize| {
                    i128::from(table[(point / LINE * columns + column) * LINE + point % LINE])
                };
                let [first, second] = products.each_ref().map(|products| {
                    products.iter().map(|&(a, b)| at(&table, a) * at(&other, b)).sum::<i128>()
                });
                let sum = (second - 3 * first) * count as i128 + (i128::from(before[point]) << 32);
                assert_eq!(out[point], reduced(&field, sum));
            }
        }
    }
}
