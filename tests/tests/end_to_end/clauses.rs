//! A later clause or rule that cannot match leaves no choice point, and no answer is lost to that.

use std::collections::HashMap;

use itertools::Itertools;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use toy_tests::{Folder, MODES, answers};

fn with_model(model: &str) -> Folder {
    Folder::with(&[("main.toy", "includeclpfd \"model\""), ("model.pl", model)])
}

/// Each model defines `go/1`, which loops that many times. A choice point for each turn would pass the limit.
#[test]
fn prolog_loops_take_constant_space_whatever_the_order_of_clauses() {
    let facts = (1..200).map(|n| format!("go({}).", -n)).join("\n");
    for model in [
        "go(N) :- N > 0, M is N - 1, go(M).\ngo(0).",
        "go(N) :- N > 0, M is N - 1, go(M).\ngo(0) :- !.",
        "go(-1) :- !.\ngo(N) :- N > 1, M is N - 1, go(M).\ngo(0).\ngo(1) :- !.\ngo(100000000000000000000000).\ngo(0.5).",
        &format!("go(N) :- N > 0, M is N - 1, go(M).\n{facts}\ngo(0)."),
        "go(N) :- up(0, N).\nup(I, N) :- I < N, J is I + 1, up(J, N).\nup(N, N).",
        "go(N) :- at(N, on).\nat(N, S) :- S == on, M is N - 1, (M > 0 -> at(M, on) ; at(M, off)).\nat(_, off).",
        "go(N) :- in(n(N)).\nin(n(N)) :- N > 0, M is N - 1, in(n(M)).\nin(n(0)).",
        "go(N) :- in([N, x]).\nin([N | T]) :- T = [_], M is N - 1, (M > 0 -> in([M, x]) ; in([M])).\nin([_]).",
        "go(N) :- in([N]).\nin(L) :- L = [N], M is N - 1, (M > 0 -> in([M]) ; in([])).\nin([]).",
        "go(N) :- out(_, N).\nout(more, N) :- N > 0, M is N - 1, out(_, M).\nout(done, 0).",
        "go(0) :- !.\ngo(N) :- kind(N, _), M is N - 1, go(M).\nkind(_, any).\nkind(0, zero).",
    ] {
        for native in ["--native=never", "--native=always"] {
            let run =
                with_model(model).run(&["toy", "run", "main.toy", "--prolog=go(200000)", "--max-memory=2M", native]);
            assert_eq!(run.output, "yes\n", "{model}\n{run:?}");
        }
    }
}

#[test]
fn toy_loops_take_constant_space_with_their_base_case_last() {
    for program in [
        "go N :- above N 0, go (N - 1)\ngo 0 :- true",
        "go N = other (N - 1) <== above N 0\ngo 0 = true\nother N = go (N - 1) <== above N 0\nother 0 = true",
        "go N = walk [N]\nwalk L = if N > 1 then walk [N - 1] else walk [] <== L == [N]\nwalk [] = true",
        "data box = box int\ngo N = walk (box N)\nwalk B = walk (box (N - 1)) <== B == box N, above N 0\nwalk (box 0) = true",
    ] {
        let program = format!("{program}\nabove X Y = if X == -7 then above X Y else X > Y");
        let run = Folder::with(&[("main.toy", &program)]).run(&[
            "toy",
            "run",
            "main.toy",
            "-g",
            "go 200000",
            "--max-memory=2M",
        ]);
        assert_eq!(run.output, "yes\n", "{program}\n{run:?}");
    }
}

#[test]
fn a_later_rule_is_kept_for_an_argument_that_is_not_known_yet() {
    let program = "f X K = f 9 (K - 1) <== K > 0\nf 0 K = K\nf 9 0 = 100\nsame X = if X < 0 then same X else X";
    answers(program, "f 0 1 == R", &["{ R -> 100 }", "{ R -> 1 }"]);
    answers(program, "f (same 0) 1 == R", &["{ R -> 100 }", "{ R -> 1 }"]);
    answers(program, "f 0.0 1 == R", &["{ R -> 100 }", "{ R -> 1 }"]);
    answers(program, "f X 1 == R", &["{ R -> 100 }", "{ X -> 0, R -> 1 }"]);
    answers(program, "f 5 1 == R", &["{ R -> 100 }"]);
}

#[derive(Clone)]
enum Term {
    Variable(String),
    Applied(&'static str, Vec<Term>),
}

impl Term {
    /// Variables are drawn from `prefix`0 and `prefix`1, and `openness` is the chance of one.
    fn random(random: &mut ChaCha8Rng, prefix: &str, openness: f64, depth: u32) -> Self {
        if random.random_bool(openness) {
            return Self::Variable(format!("{prefix}{}", random.random_range(0..2)));
        }
        let shapes =
            [("0", 0), ("1", 0), ("a", 0), ("[]", 0), ("1.0", 0), ("36893488147419103232", 0), ("f", 1), ("'[|]'", 2)];
        let (name, arity) = shapes[random.random_range(0..if depth == 0 { 6 } else { 8 })];
        Self::Applied(name, (0..arity).map(|_| Self::random(random, prefix, 0.4, depth - 1)).collect())
    }

    fn text(&self) -> String {
        match self {
            Self::Variable(name) => name.clone(),
            Self::Applied(name, parts) if parts.is_empty() => name.to_string(),
            Self::Applied(name, parts) => format!("{name}({})", parts.iter().map(Self::text).join(", ")),
        }
    }

    fn resolved(&self, bindings: &HashMap<String, Self>) -> Self {
        match self {
            Self::Variable(name) => bindings.get(name).map_or_else(|| self.clone(), |term| term.resolved(bindings)),
            Self::Applied(name, parts) => {
                Self::Applied(name, parts.iter().map(|part| part.resolved(bindings)).collect())
            }
        }
    }

    /// `None` if that would make a cyclic term.
    fn unifies(&self, other: &Self, bindings: &mut HashMap<String, Self>) -> Option<bool> {
        match (self.resolved(bindings), other.resolved(bindings)) {
            (Self::Variable(a), Self::Variable(b)) if a == b => Some(true),
            (Self::Variable(name), term) | (term, Self::Variable(name)) => {
                let is_cyclic = term.text().contains(&name);
                bindings.insert(name, term);
                (!is_cyclic).then_some(true)
            }
            (Self::Applied(f, a), Self::Applied(g, b)) => {
                a.iter().zip(&b).try_fold(f == g, |so_far, (a, b)| Some(so_far && a.unifies(b, bindings)?))
            }
        }
    }
}

/// The numbers of the clauses that solve a goal, by trying each.
fn solutions(clauses: &[(Term, &str)], goal: &Term) -> Option<Vec<usize>> {
    let mut found = Vec::new();
    for (number, (head, body)) in clauses.iter().enumerate() {
        if head.unifies(goal, &mut HashMap::new())? {
            if !body.contains("fail") {
                found.push(number);
            }
            if body.contains('!') {
                break;
            }
        }
    }
    Some(found)
}

#[test]
fn random_predicates_give_what_trying_every_clause_gives() {
    let bodies = ["true", "true", "yes", "yes", "yes, fail", "!", "(yes, ! ; yes)"];
    let random = &mut ChaCha8Rng::seed_from_u64(7);
    let (mut model, mut expected) = ("yes.\n".to_owned(), Vec::new());
    let mut goals = String::new();
    for predicate in 0..150 {
        let (size, bodies) =
            if predicate % 10 == 0 { (40, &bodies[..5]) } else { (random.random_range(2..7), &bodies[..]) };
        let openness = [0.0, 0.3, 0.7].map(|_| [0.03, 0.3, 0.8][random.random_range(0..3)]);
        let pair = |random: &mut ChaCha8Rng, prefix, openness: [f64; 3]| {
            Term::Applied("", (0..2).map(|column| Term::random(random, prefix, openness[column], 2)).collect())
        };
        let call = |pair: &Term, last: &str| format!("p{predicate}{}, {last})", pair.text().strip_suffix(')').unwrap());
        let clauses: Vec<_> =
            (0..size).map(|_| (pair(random, "X", openness), bodies[random.random_range(0..bodies.len())])).collect();
        for (number, (head, body)) in clauses.iter().enumerate() {
            model += &format!("{} :- {body}.\n", call(head, &number.to_string()));
        }
        for _ in 0..12 {
            let goal = pair(random, "Y", [0.3; 3]);
            let Some(found) = solutions(&clauses, &goal) else { continue };
            goals += &format!("try(K) :- findall(I, {}, Is), K = [{} | Is].\n", call(&goal, "I"), expected.len());
            expected.push(format!("{{ K -> [ {} ] }}", [expected.len()].iter().chain(&found).join(", ")));
        }
    }
    let folder = with_model(&(model + &goals));
    for mode in MODES {
        let run = folder.run(&[&["toy", "run", "main.toy", "--prolog=try(K)"], mode].concat());
        run.prints(&expected.iter().map(String::as_str).collect::<Vec<_>>());
    }
}
