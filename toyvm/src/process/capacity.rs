//! How much memory the system would let this process have.

use std::fs::File;
use std::io::Read;
use std::sync::LazyLock;

const MOST_DEFAULT_MEMORY: usize = 4 << 30;
/// The address space that goes on the program itself and on the stacks of its threads.
const FIXED_ADDRESS_SPACE: usize = 24 << 20;
const LEAST_DEFAULT_MEMORY: usize = 1 << 20;

/// A limit under which a run ends with a message before the system ends it.
pub fn default_memory_limit() -> usize {
    static LIMIT: LazyLock<usize> = LazyLock::new(|| {
        let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let resident = [physical_memory(), group_limit(&groups, "/sys/fs/cgroup")];
        limit_within(resident.into_iter().flatten().min(), address_space_limit())
    });
    *LIMIT
}

/// A process holds up to one and a half times its limit. Arrays double, so it reserves up to twice what it holds.
fn limit_within(resident: Option<usize>, address_space: Option<usize>) -> usize {
    let by_resident = resident.map_or(usize::MAX, |bytes| bytes / 2);
    let by_address_space = address_space.map_or(usize::MAX, |bytes| bytes.saturating_sub(FIXED_ADDRESS_SPACE) / 3);
    let mebibytes = by_resident.min(by_address_space) >> 20;
    (mebibytes << 20).clamp(LEAST_DEFAULT_MEMORY, MOST_DEFAULT_MEMORY)
}

/// The tightest limit of the control groups that `groups` lists as `/proc/self/cgroup` does, and of those above them.
/// A container sees its own group at the top of the mount, whatever its path.
fn group_limit(groups: &str, mount: &str) -> Option<usize> {
    let mut limits = Vec::new();
    for line in groups.lines().filter(|line| line.starts_with("0::") || line.contains(":memory:")) {
        let mut fields = line.splitn(3, ':').skip(1);
        let (Some(controllers), Some(path)) = (fields.next(), fields.next()) else { continue };
        let (folder, files) = if controllers.is_empty() {
            ("", &["/memory.max", "/memory.high"][..])
        } else {
            ("/memory", &["/memory.limit_in_bytes"][..])
        };
        let mut group = path.trim_end_matches('/');
        loop {
            limits.extend(files.iter().filter_map(|file| read_number(&[mount, folder, group, file].concat())));
            let Some((parent, _)) = group.rsplit_once('/') else { break };
            group = parent;
        }
    }
    limits.into_iter().min()
}

/// `None` for `max` too.
fn read_number(file: &str) -> Option<usize> {
    let mut buffer = [0; 32];
    let length = File::open(file).and_then(|mut file| file.read(&mut buffer)).ok()?;
    str::from_utf8(buffer[..length].trim_ascii_end()).ok()?.parse().ok()
}

/// The tighter of `ulimit -v` and `ulimit -d`.
#[cfg(unix)]
pub(super) fn address_space_limit() -> Option<usize> {
    let limit_on = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the pointer is to a live record of the right type.
        unsafe { libc::getrlimit(resource, &mut limit) };
        usize::try_from(limit.rlim_cur).ok().filter(|_| limit.rlim_cur != libc::RLIM_INFINITY)
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(limit_on).min()
}

#[cfg(unix)]
fn physical_memory() -> Option<usize> {
    // SAFETY: `sysconf` only reads a setting.
    let pages = usize::try_from(unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) }).ok()?;
    pages.checked_mul(crate::store::page_size())
}

#[cfg(not(unix))]
pub(super) fn address_space_limit() -> Option<usize> {
    None
}

#[cfg(not(unix))]
fn physical_memory() -> Option<usize> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_of(groups: &str, files: &[(&str, &str)]) -> Option<usize> {
        let mount = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = mount.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        group_limit(groups, mount.path().to_str().unwrap())
    }

    #[test]
    fn the_tightest_group_on_the_way_up_counts() {
        let files = [("a/b/c/memory.max", "max\n"), ("a/b/memory.max", "900\n"), ("a/memory.max", "700\n")];
        assert_eq!(limit_of("0::/a/b/c\n", &files), Some(700));
        assert_eq!(limit_of("0::/a\n", &[("a/memory.max", "700\n"), ("a/memory.high", "600\n")]), Some(600));
        assert_eq!(limit_of("0::/other\n", &files), None);
        assert_eq!(limit_of("", &files), None);
    }

    #[test]
    fn the_first_version_has_a_tree_for_each_controller() {
        let files = [
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/job:7/memory.limit_in_bytes", "500\n"),
            ("memory/small/memory.limit_in_bytes", "100\n"),
        ];
        assert_eq!(limit_of("5:cpu,cpuacct:/small\n4:memory:/job:7\n0::/\n", &files), Some(500));
    }

    #[test]
    fn a_container_finds_its_group_at_the_top() {
        assert_eq!(limit_of("4:memory:/docker/1f\n", &[("memory/memory.limit_in_bytes", "300\n")]), Some(300));
        assert_eq!(limit_of("0::/\n", &[("memory.max", "200\n")]), Some(200));
    }

    #[test]
    fn the_default_leaves_room_under_each_limit() {
        assert_eq!(limit_within(None, None), 4 << 30);
        assert_eq!(limit_within(Some(64 << 30), None), 4 << 30);
        assert_eq!(limit_within(Some(512 << 20), Some(8 << 30)), 256 << 20);
        assert_eq!(limit_within(Some(64 << 30), Some(324 << 20)), 100 << 20);
        assert_eq!(limit_within(None, Some(1 << 20)), 1 << 20);
    }
}
