//! A worker as the server sees it: two pipes, and something that can be ended.

use std::io::{self, BufRead, BufReader, PipeReader, PipeWriter, Write};
use std::sync::Mutex;

use self::life::Life;
use super::lock;
use super::requests::Service;
use crate::front::Error;

pub struct Worker {
    /// First, so that it is ended before its pipes close and it acts on half a request.
    life: Life,
    requests: PipeWriter,
    replies: BufReader<PipeReader>,
}

impl Worker {
    pub fn start(service: &'static Service) -> io::Result<Self> {
        // If one worker inherited the far end of another's pipe, the death of that other would go unseen.
        static STARTING: Mutex<()> = Mutex::new(());
        let _alone = lock(&STARTING);
        let (far_requests, requests) = io::pipe()?;
        let (replies, far_replies) = io::pipe()?;
        let (life, (requests, replies)) = Life::start(service, (far_requests, far_replies), (requests, replies))?;
        Ok(Self { life, requests, replies: BufReader::new(replies) })
    }

    pub fn is_alive(&mut self) -> bool {
        self.life.goes_on()
    }

    /// If this fails the worker has died, which shows when its replies end.
    pub fn send(&mut self, part: &[u8]) {
        let _ = self.requests.write_all(part);
    }

    pub fn replies(&mut self) -> &mut impl BufRead {
        &mut self.replies
    }

    /// For a worker whose replies have ended.
    pub fn cause_of_death(self, memory_limit: usize) -> Error {
        self.life.cause_of_end(memory_limit)
    }
}

#[cfg(unix)]
mod life {
    use std::io::{self, PipeReader, PipeWriter};
    use std::os::unix::process::ExitStatusExt;
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::process::ExitStatus;

    use super::Service;
    use crate::front::{Error, ErrorKind};
    use crate::process::{Emergency, LIMIT_STATUS, Watchdog, exit_at_once, signals};
    use crate::store::RunError;

    /// The statuses by which a worker says why it has ended. The first is also the allocator's.
    const REFUSED_MEMORY: i32 = LIMIT_STATUS;
    const OUT_OF_TIME: i32 = 5;
    const OUT_OF_MEMORY: i32 = 6;
    const BROKEN: i32 = 7;

    /// A copy of the server's process, until it has been waited for.
    pub struct Life(Option<libc::pid_t>);

    impl Life {
        /// The worker gets the `far` ends of the pipes, and only the server keeps the `near` ones.
        pub fn start<T>(service: &Service, far: (PipeReader, PipeWriter), near: T) -> io::Result<(Self, T)> {
            // SAFETY: the C library keeps its allocator usable in the copy, which takes no other lock that a thread of
            // the server can hold while it serves, and never returns from here. If SIGCHLD were ignored, as it can be
            // by inheritance, the copy's status would be lost.
            let (server, copy) = unsafe {
                libc::signal(libc::SIGCHLD, libc::SIG_DFL);
                (libc::getpid(), libc::fork())
            };
            match copy {
                -1 => Err(io::Error::last_os_error()),
                0 => {
                    drop(near);
                    die_with(server);
                    exit_at_once(catch_unwind(AssertUnwindSafe(|| work(service, far))).unwrap_or(BROKEN))
                }
                _ => Ok((Self(Some(copy)), near)),
            }
        }

        fn wait(&mut self, flags: libc::c_int) -> Option<ExitStatus> {
            let mut status = 0;
            // SAFETY: the pointer is to a live number.
            let has_ended = unsafe { libc::waitpid(self.0?, &mut status, flags) } > 0;
            self.0.take_if(|_| has_ended).map(|_| ExitStatus::from_raw(status))
        }

        pub fn goes_on(&mut self) -> bool {
            self.wait(libc::WNOHANG).is_none()
        }

        pub fn cause_of_end(mut self, memory_limit: usize) -> Error {
            let status = self.wait(0).unwrap_or_default();
            Error::run(match status.code() {
                Some(OUT_OF_TIME) => RunError::out_of_time(),
                Some(OUT_OF_MEMORY) => RunError::out_of_memory(memory_limit),
                Some(REFUSED_MEMORY) => RunError::limit(Emergency::REFUSAL),
                _ => return Error::new(ErrorKind::RunTime, format_args!("the worker has died ({status})")),
            })
        }
    }

    impl Drop for Life {
        fn drop(&mut self) {
            if let Some(process) = self.0 {
                // SAFETY: it has not been waited for, so the number is still that of our own child.
                unsafe { libc::kill(process, libc::SIGKILL) };
                self.wait(0);
            }
        }
    }

    /// Gives the status to end with.
    fn work(service: &Service, (requests, replies): (PipeReader, PipeWriter)) -> i32 {
        let die = |emergency| match emergency {
            Emergency::Signal(signal) => signals::die_of(signal),
            Emergency::Time => exit_at_once(OUT_OF_TIME),
            Emergency::Memory(_) => exit_at_once(OUT_OF_MEMORY),
            Emergency::Refusal => exit_at_once(REFUSED_MEMORY),
        };
        match Watchdog::start_from_here(service.memory_limit()) {
            Ok(watchdog) => service.work(requests, replies, Some(watchdog), die).map_or(BROKEN, |()| 0),
            Err(_) => REFUSED_MEMORY,
        }
    }

    /// Elsewhere than on Linux, a worker outlives its server until it next uses a pipe.
    fn die_with(server: libc::pid_t) {
        // SAFETY: these calls take and give only numbers.
        unsafe {
            #[cfg(target_os = "linux")]
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
            if libc::getppid() != server {
                exit_at_once(BROKEN);
            }
        }
    }
}

/// Where a process cannot be copied, a worker is a thread, and only its machines keep the limits.
#[cfg(not(unix))]
mod life {
    use std::io::{self, PipeReader, PipeWriter};
    use std::thread::{Builder, JoinHandle};

    use super::Service;
    use crate::front::{Error, ErrorKind};

    pub struct Life(JoinHandle<io::Result<()>>);

    impl Life {
        pub fn start<T>(service: &'static Service, far: (PipeReader, PipeWriter), near: T) -> io::Result<(Self, T)> {
            let thread = Builder::new().spawn(move || service.work(far.0, far.1, None, |_| {}))?;
            Ok((Self(thread), near))
        }

        pub fn goes_on(&mut self) -> bool {
            !self.0.is_finished()
        }

        pub fn cause_of_end(self, _: usize) -> Error {
            Error::new(ErrorKind::RunTime, "the worker has died")
        }
    }
}
