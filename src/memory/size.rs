//! Reads a size such as `500M` or `1.5G`.

/// The units are powers of 1024, as Slurm's are, and a bare number counts bytes.
pub fn parse(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let is_unit = |prefix: &&str| {
        unit.strip_prefix(prefix).is_some_and(|rest| matches!(rest, "" | "B" | "IB"))
            && unit != "IB"
    };
    let power = ["", "K", "M", "G", "T"].iter().position(is_unit);
    let bytes = number.trim().parse::<f64>().ok().zip(power);
    let bytes = bytes.map(|(number, power)| (number * 1024f64.powi(power as i32)) as u64);
    bytes.filter(|&bytes| bytes > 0).ok_or("expected a size above zero, such as 500M or 16G")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_sizes_and_nothing_else() {
        let sizes = ["500M", "16g", "1.5GiB", "2 TB", "4096"].map(|text| parse(text).unwrap());
        assert_eq!(sizes, [500 << 20, 16 << 30, 3 << 29, 2 << 40, 4096]);
        for text in ["", "G", "0", "-1G", "1X", "1e3", "inf", "1GG", "1iB", "1é"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
