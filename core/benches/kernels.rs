//! Measures the multiply-adds a second of each kernel's matrix product, beside its limit in
//! registers alone.

use polyfleet_core::arithmetic::{PrimeSequence, random};
use polyfleet_core::kernel::{Entry, Factor, Field, Indices, Kernel, LANES, Lanes, Product, Quad};
use std::time::{Duration, Instant};

/// The height of a product in vectors, its depth and its width.
type ProductSize = (usize, usize, usize);

/// The size of an update of a tableau. Its height is odd, as the stride of a large matrix is.
const DENSE: ProductSize = (61, 32, 256);
/// The size of a block-Krylov step.
const DEEP: ProductSize = (4, 256, 512);
/// The size of a reduction by a small panel.
const THIN: ProductSize = (8, 4, 512);

/// The best rate, in billions a second, of `work`, which returns its count of multiply-adds.
fn best_rate(mut work: impl FnMut() -> u64) -> f64 {
    let (start, mut best) = (Instant::now(), 0f64);
    while start.elapsed() < Duration::from_millis(400) {
        let round = Instant::now();
        best = best.max(work() as f64 / round.elapsed().as_nanos() as f64);
    }
    best
}

fn product_rate<E: Entry>(field: &Field, (height, depth, width): ProductSize) -> f64 {
    let [a, b, mut c] = [height * depth, depth * width, height * width].map(|length| {
        let mut values = vec![Lanes::default(); length];
        field.fill_randomly(&mut values, &mut random(0, length as u64));
        values
    });
    let (rows, columns) = (Indices::range(0..depth), Indices::range(0..width));
    best_rate(|| {
        field.add_product(Product {
            height,
            c: &mut c,
            c_columns: columns.times(height),
            a: Some(&a),
            a_columns: rows.times(height),
            b: Factor { values: E::view(&b), rows, columns: columns.times(depth) },
        });
        (height * depth * width * LANES) as u64
    })
}

fn main() {
    // `cargo test` runs benchmarks too, without this flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    println!("Billions of multiply-adds a second.\n");
    println!(
        "| Kernel | Prime bits | Limit | Dense | Dense / limit | Dense × bits | Deep | Thin | Dense, one prime |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    let sizes = |kernel: Kernel| {
        let other = Some(kernel.learning_bits()).filter(|&bits| bits != kernel.prime_bits());
        [kernel.prime_bits()].into_iter().chain(other).map(move |bits| (kernel, bits))
    };
    for (kernel, bits) in Kernel::available().flat_map(sizes) {
        let mut primes = PrimeSequence::new(bits, 0);
        let primes = std::array::from_fn(|_| primes.next().expect("there are millions"));
        let field = Field::new(kernel, primes);
        let limit = best_rate(|| field.spin(100_000));
        let [dense, deep, thin] =
            [DENSE, DEEP, THIN].map(|size| product_rate::<Quad>(&field, size));
        let single = product_rate::<u64>(&Field::single(kernel, primes[0]), DENSE);
        let (name, share, weighted) =
            (kernel.name(), 100.0 * dense / limit, dense * f64::from(bits));
        println!(
            "| {name} | {bits} | {limit:.1} | {dense:.1} | {share:.0}% | {weighted:.0} | {deep:.1} | {thin:.1} | {single:.1} |"
        );
    }
}
