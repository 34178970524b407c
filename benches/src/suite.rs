//! The benchmarks and the systems that run them.
//!
//! Each benchmark has a source for each system of its group, `programs/GROUP/NAME.EXTENSION`, and all of them print
//! the same result. To add a benchmark, a group or a peer, write the sources and extend the tables here.

pub struct Group {
    pub name: &'static str,
    /// The first is the one that the others are compared with.
    pub systems: &'static [System],
    pub runs: usize,
    pub benchmarks: &'static [Benchmark],
}

pub struct Benchmark {
    pub name: &'static str,
    /// What its programs print.
    pub result: &'static str,
}

/// A way to build and run a source.
///
/// In commands, `{source}` is the source file, `{output}` a path in `build` that belongs to this program alone, and
/// `{toy}`, `{toyc}` and `{toyvm}` are our release binaries.
pub struct System {
    pub name: &'static str,
    pub extension: &'static str,
    /// The Debian package that provides a peer.
    pub package: Option<&'static str>,
    pub build: Option<&'static [&'static str]>,
    pub run: &'static [&'static str],
    pub environment: &'static [(&'static str, &'static str)],
    /// False for a baseline that does no work, and must print nothing.
    pub prints_result: bool,
}

pub const GROUPS: &[Group] = &[
    Group {
        name: "functional",
        systems: &[TOYVM, SWI_PROLOG, GNU_PROLOG, GHC],
        runs: 5,
        benchmarks: &[
            Benchmark { name: "nrev", result: "2508255000" },
            Benchmark { name: "tak", result: "18" },
            Benchmark { name: "sieve", result: "56174608" },
            Benchmark { name: "queens", result: "3905" },
            Benchmark { name: "pipeline", result: "340107980310000" },
            Benchmark { name: "tree", result: "5490381" },
        ],
    },
    Group {
        name: "search",
        systems: &[TOYVM, SWI_PROLOG, GNU_PROLOG, GHC],
        runs: 5,
        benchmarks: &[
            Benchmark { name: "peano", result: "1947791" },
            Benchmark { name: "permsort", result: "8" },
            Benchmark { name: "permqueens", result: "501" },
            Benchmark { name: "zebra", result: "250" },
        ],
    },
    Group {
        name: "startup",
        systems: &[TOY_FROM_SOURCE, EMPTY_GNU_PROLOG],
        runs: 300,
        benchmarks: &[Benchmark { name: "small", result: "{ X -> 3 }" }],
    },
];

const TOYVM: System = System {
    name: "toyvm",
    extension: "toy",
    package: None,
    build: Some(&["{toyc}", "build", "{source}", "-o", "{output}.tbc"]),
    run: &["{toyvm}", "run", "{output}.tbc"],
    environment: &[],
    prints_result: true,
};

const TOY_FROM_SOURCE: System =
    System { name: "toy run", build: None, run: &["{toy}", "run", "{source}", "--goal", "solution X"], ..TOYVM };

const SWI_PROLOG: System = System {
    name: "swipl -O",
    extension: "pl",
    package: Some("swi-prolog-nox"),
    build: None,
    run: &["swipl", "-O", "-f", "none", "-g", "halt", "{source}"],
    environment: &[],
    prints_result: true,
};

const GNU_PROLOG: System = System {
    name: "gplc",
    extension: "pl",
    package: Some("gprolog"),
    build: Some(&["gplc", "--no-top-level", "-o", "{output}", "{source}"]),
    run: &["{output}"],
    // In kilobytes. There is no garbage collector, so the heap must hold all that one round builds.
    environment: &[("GLOBALSZ", "524288")],
    prints_result: true,
};

const EMPTY_GNU_PROLOG: System = System { name: "empty gplc", environment: &[], prints_result: false, ..GNU_PROLOG };

const GHC: System = System {
    name: "ghc -O2",
    extension: "hs",
    package: Some("ghc"),
    build: Some(&["ghc", "-O2", "-outputdir", "{output}.objects", "-o", "{output}", "{source}"]),
    run: &["{output}"],
    environment: &[],
    prints_result: true,
};

/// The names of all groups and benchmarks.
pub fn names() -> impl Iterator<Item = &'static str> {
    GROUPS.iter().flat_map(|group| [group.name].into_iter().chain(group.benchmarks.iter().map(|each| each.name)))
}
