//! The peak resident memory of whole processes.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::{io, mem};

use anyhow::{Context, Result, ensure};

/// The unit of `ru_maxrss`, in bytes.
const UNIT: u64 = if cfg!(target_vendor = "apple") { 1 } else { 1024 };

/// Runs a command that must succeed, and gives its peak in bytes.
pub fn peak(mut command: Command) -> Result<u64> {
    // A child that shares our memory until it executes, as it does by default, inherits our own peak. A hook makes it
    // fork instead, and start from only the few pages that we have written. That is slower, so this run is not timed.
    // SAFETY: the hook does nothing.
    unsafe { command.pre_exec(|| Ok(())) };
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    let child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
    let (status, usage) = wait(child.id().try_into()?).with_context(|| format!("cannot wait for {command:?}"))?;
    ensure!(status.success(), "{command:?} failed ({status})");
    Ok(u64::try_from(usage.ru_maxrss)? * UNIT)
}

fn wait(process: libc::pid_t) -> io::Result<(ExitStatus, libc::rusage)> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers.
    let mut usage = unsafe { mem::zeroed() };
    // SAFETY: both pointers are to live locals of the right types.
    if unsafe { libc::wait4(process, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage))
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    use super::*;

    #[test]
    fn the_peak_is_the_childs_own() {
        drop(black_box(vec![1_u8; 64 << 20]));
        let mut command = Command::new("dd");
        command.args(["if=/dev/zero", "of=/dev/null", "bs=16777216", "count=1"]);
        let mebibytes = peak(command).unwrap() >> 20;
        assert!((16..32).contains(&mebibytes), "{mebibytes}");
    }

    #[test]
    fn a_failed_run_has_no_peak() {
        assert!(peak(Command::new("false")).is_err());
    }
}
