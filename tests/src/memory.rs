//! The peak resident size of a run.

use std::process::Command;

use crate::{Folder, Run, binary};

/// Runs a command on the file `input`, and gives the peak resident size of its largest process too, in mebibytes.
pub fn measure(folder: &Folder, words: &[&str]) -> (Run, u64) {
    // A child starts with the peak of whoever starts it, so a small shell does that, and leaves the waiting to us.
    let mut shell = Command::new("sh");
    shell.args(["-c", "\"$@\" <input >output 2>errors & echo $! >process", "sh"]);
    shell.arg(binary(words[0])).args(&words[1..]).current_dir(folder.path(""));
    // SAFETY: the call takes only numbers. It has orphans handed to this process.
    unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong) };
    assert!(shell.status().unwrap().success());
    let text = |name| String::from_utf8(folder.read(name)).unwrap();
    let (process, mut status) = (text("process").trim().parse().unwrap(), 0);
    // SAFETY: `rusage` holds only integers, and both pointers are to live locals.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        assert_eq!(libc::wait4(process, &mut status, 0, &mut usage), process);
        usage
    };
    let status = libc::WIFEXITED(status).then(|| libc::WEXITSTATUS(status));
    (Run { status, output: text("output"), errors: text("errors") }, usage.ru_maxrss as u64 >> 10)
}
