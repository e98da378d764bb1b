//! The memory that the process's control groups leave it, in either version of Linux's interface.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

/// What one version calls a group's limits, and in `memory.stat` the memory that cannot be dropped.
struct Names {
    limits: &'static [&'static str],
    held: [&'static str; 2],
}

const FIRST: Names =
    Names { limits: &["memory.limit_in_bytes"], held: ["total_rss", "total_shmem"] };
/// Beyond `memory.high` a process is not killed, but all but halted.
const SECOND: Names = Names { limits: &["memory.max", "memory.high"], held: ["anon", "shmem"] };
/// The first version writes "no limit" as a number near the largest.
const UNLIMITED: u64 = 1 << 62;

/// The most that this process, which now holds `own` bytes, may hold: the least over its group and
/// those above of the limit, less what other processes hold there now. `None` if there is no limit.
pub(super) fn memory_limit(own: u64) -> Option<u64> {
    let [groups, mounts] =
        ["cgroup", "mountinfo"].map(|name| read_to_string(Path::new("/proc/self").join(name)).ok());
    least_limit(&groups?, &mounts?, own)
}

fn least_limit(groups: &str, mounts: &str, own: u64) -> Option<u64> {
    let limits = mounts.lines().filter_map(|mount| {
        let (top, group, names) = locate(groups, mount)?;
        group.ancestors().filter_map(|group| room(&top.join(group), &names, own)).min()
    });
    limits.min()
}

/// For a line of `mountinfo` that shows our memory group: the mount point, and the group below it.
fn locate<'a>(groups: &'a str, mount: &str) -> Option<(PathBuf, &'a Path, Names)> {
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let (place, kind) = mount.split_once(" - ")?;
    let is_first = match kind.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup", _, options] if has_memory(options) => true,
        ["cgroup2", ..] => false,
        _ => return None,
    };
    let group = groups.lines().find_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        (if is_first { has_memory(controllers) } else { controllers.is_empty() }).then_some(path)
    })?;
    let mut paths = place.split(' ').skip(3).map(|path| path.replace("\\040", " "));
    let below = Path::new(group).strip_prefix(paths.next()?).ok()?;
    Some((paths.next()?.into(), below, if is_first { FIRST } else { SECOND }))
}

fn room(group: &Path, names: &Names, own: u64) -> Option<u64> {
    let read = |name: &&str| read_to_string(group.join(name)).ok()?.trim().parse::<u64>().ok();
    let limit = names.limits.iter().filter_map(read).min().filter(|&limit| limit < UNLIMITED)?;
    let statistics = read_to_string(group.join("memory.stat")).unwrap_or_default();
    let entries = statistics.lines().filter_map(|line| line.split_once(' '));
    let held = entries.filter(|entry| names.held.contains(&entry.0));
    let held: u64 = held.filter_map(|entry| entry.1.parse::<u64>().ok()).sum();
    Some(limit.saturating_sub(held.saturating_sub(own)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(groups: &str, mount: &str, files: &[(&str, &str)]) -> Option<u64> {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        let mount = mount.replace("TOP", folder.path().to_str().unwrap());
        least_limit(groups, &format!("1 0 8:1 / / rw - ext4 /dev/a rw\n{mount}\n"), 100)
    }

    #[test]
    fn the_tightest_group_counts_less_what_others_hold_in_it() {
        let mount = "2 1 0:9 / TOP rw shared:4 - cgroup2 cgroup2 rw";
        let mut files = vec![("job/step/memory.max", "max\n"), ("other/memory.max", "5\n")];
        assert_eq!(limit("0::/job/step\n", mount, &files), None);
        files.push(("job/memory.max", "1000\n"));
        assert_eq!(limit("0::/job/step\n", mount, &files), Some(1000));
        files.push(("job/memory.stat", "anon_thp 9\nanon 400\nfile 600\n"));
        assert_eq!(limit("0::/job/step\n", mount, &files), Some(700));
        files.push(("job/memory.stat", "anon 400\nfile 600\nshmem 250\nshmem_thp 7\n"));
        assert_eq!(limit("0::/job/step\n", mount, &files), Some(450));
        files.push(("job/step/memory.high", "300\n"));
        assert_eq!(limit("0::/job/step\n", mount, &files), Some(300));
    }

    #[test]
    fn the_first_version_is_read_and_a_container_may_mount_its_own_group() {
        let groups = "5:cpu,cpuacct:/\n4:memory:/box/a\n0::/\n";
        let mount = "2 1 0:9 /box TOP rw - cgroup cgroup rw,memory";
        let mut files = vec![("memory.limit_in_bytes", "9223372036854771712\n")];
        assert_eq!(limit(groups, mount, &files), None);
        files.push(("a/memory.limit_in_bytes", "2000\n"));
        assert_eq!(limit(groups, mount, &files), Some(2000));
    }
}
