//! The limits that the user and the system set on this process's memory.

use rlimit::Resource;
use std::fs;
use std::path::Path;

/// What a limit counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Resident,
    /// All private writable pages, touched or not.
    Data,
    AddressSpace,
}

#[derive(Clone, Copy)]
pub struct Limit {
    pub measure: Measure,
    pub bytes: u64,
    /// What messages call it.
    pub source: &'static str,
}

/// The least limit for each measure that has one. A `given` size replaces the machine's memory, so
/// a user may count on swap space.
pub fn find(given: Option<u64>) -> Vec<Limit> {
    let limit =
        |measure, bytes: Option<u64>, source| Some(Limit { measure, bytes: bytes?, source });
    let read = |path| fs::read_to_string(path).unwrap_or_default();
    let cgroup = cgroup_bytes(&read("/proc/self/cgroup"), &read("/proc/self/mountinfo"));
    let resident = [
        limit(Measure::Resident, given, "--max-memory")
            .or_else(|| limit(Measure::Resident, machine_bytes(), "the machine's memory")),
        limit(Measure::Resident, cgroup, "the cgroup's limit"),
    ];
    let soft = |resource: Resource| resource.get_soft().ok().filter(|&n| n != rlimit::INFINITY);
    let all = [
        resident.into_iter().flatten().min_by_key(|limit| limit.bytes),
        limit(Measure::Data, soft(Resource::DATA), "ulimit -d"),
        limit(Measure::AddressSpace, soft(Resource::AS), "ulimit -v"),
    ];
    all.into_iter().flatten().collect()
}

pub fn page_bytes() -> u64 {
    // SAFETY: this only reads a setting.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as u64 }
}

fn machine_bytes() -> Option<u64> {
    // SAFETY: this only reads a setting.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    u64::try_from(pages).ok()?.checked_mul(page_bytes())
}

/// The least limit of the process's cgroups and of their ancestors, in both versions. The texts are
/// those of `/proc/self/cgroup` and `/proc/self/mountinfo`.
fn cgroup_bytes(memberships: &str, mounts: &str) -> Option<u64> {
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let of_mount = |line: &str| {
        let (place, kind) = line.split_once(" - ")?;
        let (mut place, mut kind) = (place.split(' ').skip(3), kind.split(' '));
        let (root, mount) = (place.next()?, place.next()?.replace("\\040", " "));
        let (is_v2, files): (_, &[&str]) = match (kind.next()?, kind.nth(1)?) {
            // Above `memory.high` the kernel slows a process until it hardly moves.
            ("cgroup2", _) => (true, &["memory.max", "memory.high"]),
            ("cgroup", options) if has_memory(options) => (false, &["memory.limit_in_bytes"]),
            _ => return None,
        };
        let own = memberships.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            (if is_v2 { controllers.is_empty() } else { has_memory(controllers) }).then_some(path)
        })?;
        // A container may see only a part of the hierarchy.
        let groups = Path::new(own).strip_prefix(root).ok()?.ancestors();
        let paths = groups.flat_map(|group| files.iter().map(move |file| group.join(file)));
        let texts = paths.filter_map(|path| fs::read_to_string(Path::new(&mount).join(path)).ok());
        texts.filter_map(|text| text.trim().parse::<u64>().ok()).min()
    };
    mounts.lines().filter_map(of_mount).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_of_a_cgroup_and_its_ancestors_counts() {
        let top = tempfile::tempdir().unwrap();
        for (path, text) in [
            ("v2/job/memory.max", "3000\n"),
            ("v2/job/step/memory.max", "max\n"),
            ("v2/other/memory.max", "1\n"),
            ("v1/memory.limit_in_bytes", "2000\n"),
            ("v1/step/memory.limit_in_bytes", "9223372036854771712\n"),
        ] {
            let path = top.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let top = top.path().display();
        let v2 = format!("42 32 0:39 / {top}/v2 rw shared:9 - cgroup2 cgroup2 rw\n");
        let v1 = format!("36 32 0:33 /box {top}/v1 rw - cgroup cgroup rw,cpu,memory\n");
        let memberships = "5:pids:/other\n4:cpu,memory:/box/step\n0::/job/step\n";
        assert_eq!(cgroup_bytes(memberships, &v2), Some(3000));
        assert_eq!(cgroup_bytes(memberships, &(v1 + &v2)), Some(2000));
        assert_eq!(cgroup_bytes("0::/\n", &v2), None);
    }
}
