//! How much memory the system lets this process have.

use std::path::Path;

/// The least of physical memory, the process's limits and its control groups' limits, where known.
pub fn memory_ceiling() -> Option<usize> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = system_limits().into_iter().chain(group_limits(Path::new("/sys/fs/cgroup"), &groups));
    limits.min().map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX))
}

#[cfg(unix)]
fn system_limits() -> Vec<u64> {
    // SAFETY: these calls only read settings, into a struct that outlives them.
    let (pages, page) = unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    let physical = (pages > 0 && page > 0).then(|| pages as u64 * page as u64);
    let limit = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: as above.
        let known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
        (known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as _)
    };
    let address_space = limit(libc::RLIMIT_AS);
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if address_space.is_some() {
        // Each thread's own arena would reserve 64 MiB of the address space.
        // SAFETY: this only sets a number that later allocations consult.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 2) };
    }
    [physical, address_space, limit(libc::RLIMIT_DATA)].into_iter().flatten().collect()
}

#[cfg(windows)]
fn system_limits() -> Vec<u64> {
    use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};

    let mut status = MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: the call only fills the struct, whose size it is told.
    let is_known = unsafe { GlobalMemoryStatusEx(&mut status) } != 0;
    if is_known { vec![status.ullTotalPhys, status.ullTotalVirtual] } else { vec![] }
}

#[cfg(not(any(unix, windows)))]
fn system_limits() -> Vec<u64> {
    vec![]
}

/// The limits of the groups that `/proc/self/cgroup` lists, and of those above them, in either version.
fn group_limits(root: &Path, groups: &str) -> Vec<u64> {
    let mut limits = vec![];
    for line in groups.lines() {
        let (mounts, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => (vec![""], "memory.max", group),
            // Controllers that are mounted together share a folder, which most systems also link as `memory`.
            [_, "memory", group] => (vec!["memory"], "memory.limit_in_bytes", group),
            [_, several, group] if several.split(',').any(|name| name == "memory") => {
                (vec![several, "memory"], "memory.limit_in_bytes", group)
            }
            _ => continue,
        };
        for mount in mounts {
            for folder in Path::new(group.trim_start_matches('/')).ancestors() {
                let text =
                    std::fs::read_to_string(root.join(mount).join(folder).join(file)).unwrap_or_default();
                limits.extend(text.trim().parse::<u64>());
            }
        }
    }
    limits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_limits_of_enclosing_groups() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("a/b/memory.max", "max\n"),
            ("a/memory.max", "500\n"),
            ("cpu,memory/job/memory.limit_in_bytes", "300\n"),
            ("memory/memory.limit_in_bytes", "700\n"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        assert_eq!(group_limits(root.path(), "0::/a/b\n3:cpu:/a\n4:memory:/gone\n"), [500, 700]);
        assert_eq!(group_limits(root.path(), "2:cpu,memory:/job\n3:cpu,cpuacct:/job\n"), [300, 700]);
    }
}
