//! The benchmarks and the systems that run them.
//!
//! Each benchmark has a source for each system of its group, `programs/GROUP/NAME.EXTENSION`, and all of them print
//! the same result. To add a benchmark, a group or a peer, write the sources and extend the tables here.

pub struct Group {
    pub name: &'static str,
    /// The first is the one that the others are compared with.
    pub systems: &'static [System],
    pub runs: usize,
    /// Whether each program is run once more, for its peak memory.
    pub reports_memory: bool,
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
    /// The Debian packages that provide a peer.
    pub package: Option<&'static str>,
    pub build: Option<&'static [&'static str]>,
    pub run: &'static [&'static str],
    pub environment: &'static [(&'static str, &'static str)],
    /// False for a baseline that does no work, and must print nothing.
    pub prints_result: bool,
    /// What it reports of its search: for each `NAME`, a line `search NAME: COUNT` on standard error.
    pub counters: &'static [&'static str],
}

pub const GROUPS: &[Group] = &[
    Group {
        name: "functional",
        systems: &[TOYVM, SWI_PROLOG, GNU_PROLOG, GHC],
        runs: 5,
        reports_memory: true,
        benchmarks: &[
            Benchmark { name: "nrev", result: "2508255000" },
            Benchmark { name: "tak", result: "18" },
            Benchmark { name: "sieve", result: "56174608" },
            Benchmark { name: "queens", result: "3905" },
            Benchmark { name: "pipeline", result: "340107980310000" },
            Benchmark { name: "tree", result: "5490381" },
            Benchmark { name: "interpreter", result: "3570840" },
            Benchmark { name: "parser", result: "55575510" },
        ],
    },
    Group {
        name: "search",
        systems: &[TOYVM, SWI_PROLOG, GNU_PROLOG, GHC],
        runs: 5,
        reports_memory: true,
        benchmarks: &[
            Benchmark { name: "peano", result: "1947791" },
            Benchmark { name: "permsort", result: "8" },
            Benchmark { name: "permqueens", result: "501" },
            Benchmark { name: "zebra", result: "250" },
            Benchmark { name: "planner", result: "5141622" },
        ],
    },
    Group {
        name: "finite",
        systems: &[TOYVM_WITH_STATISTICS, GNU_PROLOG_FD, GECODE],
        runs: 5,
        reports_memory: true,
        benchmarks: &[
            Benchmark { name: "queens_first", result: "602427" },
            Benchmark { name: "queens_ff", result: "714725" },
            Benchmark { name: "queens_all", result: "14200" },
            Benchmark { name: "magic", result: "20581550" },
            Benchmark { name: "golomb", result: "1538127" },
            Benchmark { name: "pythagoras", result: "3524" },
            Benchmark { name: "eq10", result: "441570000" },
            Benchmark { name: "eq20", result: "2447410000" },
            Benchmark { name: "sendmore", result: "22332560000" },
            Benchmark { name: "sudoku", result: "364540400" },
            Benchmark { name: "cars", result: "8000" },
            Benchmark { name: "alpha", result: "351100" },
            Benchmark { name: "langford", result: "200" },
        ],
    },
    Group {
        name: "real",
        systems: &[TOYVM, CLPQ, CLPR, GLPSOL],
        runs: 3,
        reports_memory: true,
        benchmarks: &[
            Benchmark { name: "mortgage", result: "376230" },
            Benchmark { name: "dense", result: "1720474" },
            Benchmark { name: "transport", result: "9144" },
            Benchmark { name: "knapsack", result: "1408211" },
            Benchmark { name: "jobshop", result: "35" },
        ],
    },
    Group {
        name: "labeling",
        systems: &[TWO_WORKERS, ONE_WORKER, GECODE_TWO_THREADS, GECODE_ONE_THREAD],
        runs: 5,
        reports_memory: false,
        benchmarks: &[
            Benchmark { name: "all_queens", result: "73712" },
            Benchmark { name: "all_langford", result: "35584" },
        ],
    },
    Group {
        name: "narrowing",
        systems: &[TWO_WORKERS_COUNTING, ONE_WORKER_COUNTING],
        runs: 5,
        reports_memory: false,
        benchmarks: &[
            Benchmark { name: "all_permqueens", result: "724" },
            Benchmark { name: "all_peano", result: "3478761" },
        ],
    },
    Group {
        name: "grid",
        systems: &[SMALL_GRID, LARGE_GRID],
        runs: 300,
        reports_memory: false,
        benchmarks: &[Benchmark { name: "triangle", result: "4" }],
    },
    Group {
        name: "startup",
        systems: &[TOY_FROM_SOURCE, EMPTY_GNU_PROLOG],
        runs: 300,
        reports_memory: false,
        benchmarks: &[Benchmark { name: "small", result: "{ X -> 3 }" }],
    },
    Group {
        name: "loading",
        systems: &[TOYVM_BESIDE_LIBRARY, EMPTY_GNU_PROLOG],
        runs: 300,
        reports_memory: false,
        benchmarks: &[Benchmark { name: "alone", result: "6" }, Benchmark { name: "library", result: "1255" }],
    },
];

pub const TOYVM: System = System {
    name: "toyvm",
    extension: "toy",
    package: None,
    build: Some(&["{toyc}", "build", "{source}", "-o", "{output}.tbc"]),
    run: &["{toyvm}", "run", "{output}.tbc"],
    environment: &[],
    prints_result: true,
    counters: &[],
};

const TOYVM_WITH_STATISTICS: System =
    System { run: &["{toyvm}", "run", "--stats", "{output}.tbc"], counters: &["nodes", "failures"], ..TOYVM };

const TOYVM_BESIDE_LIBRARY: System = System {
    name: "toyvm run",
    build: Some(&[
        "sh",
        concat!(env!("CARGO_MANIFEST_DIR"), "/programs/loading/build.sh"),
        "{toyc}",
        "{source}",
        "{output}.tbc",
    ]),
    ..TOYVM
};

const ONE_WORKER: System = System { name: "one worker", ..TOYVM };

const TWO_WORKERS: System = System { name: "two workers", run: &["{toyvm}", "run", "-j2", "{output}.tbc"], ..TOYVM };

const ONE_WORKER_COUNTING: System = System {
    build: Some(&["{toyc}", "build", "{source}", "--goal", "solution", "-o", "{output}.tbc"]),
    run: &["{toyvm}", "run", "--count", "{output}.tbc"],
    ..ONE_WORKER
};

const TWO_WORKERS_COUNTING: System = System {
    name: TWO_WORKERS.name,
    run: &["{toyvm}", "run", "--count", "-j2", "{output}.tbc"],
    ..ONE_WORKER_COUNTING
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
    counters: &[],
};

const CLPQ: System =
    System { name: "clpq", run: &["swipl", "-O", "-f", "none", "-g", "halt", "{source}", "--", "clpq"], ..SWI_PROLOG };

const CLPR: System =
    System { name: "clpr", run: &["swipl", "-O", "-f", "none", "-g", "halt", "{source}", "--", "clpr"], ..SWI_PROLOG };

const GLPSOL: System = System {
    name: "glpsol",
    extension: "mod",
    package: Some("glpk-utils"),
    // It has no way to keep its log off standard output.
    run: &["sh", "-c", "exec glpsol --math \"$0\" --display /dev/fd/3 3>&1 >/dev/null", "{source}"],
    ..SWI_PROLOG
};

const SMALL_GRID: System = System {
    name: "40,000",
    run: &["{toy}", "run", "{source}", "--proj", "--count", "--goal", "inBoth 40000 P"],
    ..TOY_FROM_SOURCE
};

const LARGE_GRID: System = System {
    name: "4,000,000",
    run: &["{toy}", "run", "{source}", "--proj", "--count", "--goal", "inBoth 4000000 P"],
    ..TOY_FROM_SOURCE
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
    counters: &[],
};

const EMPTY_GNU_PROLOG: System = System { name: "empty gplc", environment: &[], prints_result: false, ..GNU_PROLOG };

const GNU_PROLOG_FD: System =
    System { environment: &[("CSTRSZ", "262144"), ("TRAILSZ", "262144")], counters: &["backtracks"], ..GNU_PROLOG };

const GECODE: System = System {
    name: "Gecode",
    extension: "cpp",
    package: Some("g++ libgecode-dev"),
    #[rustfmt::skip]
    build: Some(&[
        "g++", "-std=c++17", "-O2", "-DNDEBUG", "-o", "{output}", "{source}",
        "-lgecodesearch", "-lgecodeint", "-lgecodekernel", "-lgecodesupport",
    ]),
    run: &["{output}"],
    environment: &[],
    prints_result: true,
    counters: &["nodes", "failures"],
};

const GECODE_ONE_THREAD: System = System { name: "Gecode on one", counters: &[], ..GECODE };

const GECODE_TWO_THREADS: System =
    System { name: "Gecode on two", environment: &[("THREADS", "2")], ..GECODE_ONE_THREAD };

const GHC: System = System {
    name: "ghc -O2",
    extension: "hs",
    package: Some("ghc"),
    build: Some(&["ghc", "-O2", "-outputdir", "{output}.objects", "-o", "{output}", "{source}"]),
    run: &["{output}"],
    environment: &[],
    prints_result: true,
    counters: &[],
};

/// The names of all groups and benchmarks.
pub fn names() -> impl Iterator<Item = &'static str> {
    GROUPS.iter().flat_map(|group| [group.name].into_iter().chain(group.benchmarks.iter().map(|each| each.name)))
}
