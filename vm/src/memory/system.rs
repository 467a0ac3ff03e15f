//! What the system says of memory. Only Linux is asked: elsewhere, nothing seems to be short
//! until an allocation fails.

pub(super) struct Usage {
    /// By this process, in bytes.
    pub used: usize,
    pub free: usize,
}

#[cfg(target_os = "linux")]
pub(crate) use linux::address_space;
#[cfg(target_os = "linux")]
pub(super) use linux::{can_map, usage};

#[cfg(not(target_os = "linux"))]
pub(super) fn usage() -> Option<Usage> {
    None
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn address_space() -> usize {
    usize::MAX
}

#[cfg(not(target_os = "linux"))]
pub(super) fn can_map(_: usize) -> bool {
    true
}

#[cfg(target_os = "linux")]
mod linux {
    use std::fs;
    use std::path::Path;

    use super::Usage;

    /// The soft limit, which is `usize::MAX` if there is none.
    macro_rules! limit {
        ($resource:ident) => {{
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
            // SAFETY: the pointer is to a whole `rlimit`.
            unsafe { libc::getrlimit(libc::$resource, &mut limit) };
            limit.rlim_cur as usize
        }};
    }

    /// As `ulimit -v` and `ulimit -d` cap it.
    pub fn address_space() -> usize {
        limit!(RLIMIT_AS).min(limit!(RLIMIT_DATA))
    }

    pub fn usage() -> Option<Usage> {
        let used = total_of("/proc/self/status", &["VmRSS:"])?;
        // Linux itself ignores `ulimit -m`, which leaves it free to overrule our estimate.
        let free = match limit!(RLIMIT_RSS) {
            usize::MAX => total_of("/proc/meminfo", &["MemAvailable:", "SwapFree:"])?
                .min(container_limit().unwrap_or(usize::MAX).saturating_sub(used)),
            chosen => chosen.saturating_sub(used),
        };
        Some(Usage { used, free: free.min(address_space().saturating_sub(used)) })
    }

    /// In bytes, from lines such as `VmRSS:  2048 kB`.
    fn total_of(path: &str, labels: &[&str]) -> Option<usize> {
        let text = fs::read_to_string(path).ok()?;
        let kibibytes = |label: &&str| {
            text.split_once(label)?.1.split_whitespace().next()?.parse::<usize>().ok()
        };
        labels.iter().map(kibibytes).sum::<Option<usize>>()?.checked_mul(1 << 10)
    }

    /// The lowest limit of the process's control group and those above it, in either version.
    fn container_limit() -> Option<usize> {
        let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
        let limit = |line: &str| {
            let (root, file, group) = match line.split_once(":memory:") {
                Some((_, group)) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
                None => ("/sys/fs/cgroup", "memory.max", line.strip_prefix("0::")?),
            };
            let read =
                |group: &Path| fs::read_to_string(format!("{root}{}/{file}", group.display()));
            Path::new(group)
                .ancestors()
                .filter_map(|group| read(group).ok()?.trim().parse().ok())
                .min()
        };
        groups.lines().filter_map(limit).min()
    }

    pub fn can_map(size: usize) -> bool {
        // With the guard pages of a stack.
        let size = size + (1 << 20);
        let (access, kind) =
            (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: the system chooses the address, and only that mapping is removed.
        unsafe {
            let start = libc::mmap(std::ptr::null_mut(), size, access, kind, -1, 0);
            start != libc::MAP_FAILED && libc::munmap(start, size) == 0
        }
    }
}
