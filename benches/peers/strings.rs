//! String rewriting against symbios.

use std::error::Error;
use std::hint::black_box;

use lindenworld::measure::Strings;

use crate::{ROUNDS, fastest, microseconds};

/// Both programs read these rules. symbios draws among all rules that match, so no two overlap; and its right context
/// runs out of a branch, so the system with branches has a left one only.
struct Case {
    name: &'static str,
    axiom: &'static str,
    ignore: &'static str,
    rules: &'static [&'static str],
    generations: u32,
}

const CASES: [Case; 5] = [
    Case { name: "algae", axiom: "A", ignore: "", rules: &["A -> A B", "B -> A"], generations: 29 },
    Case {
        name: "parametric",
        axiom: "A(0, 1)",
        ignore: "",
        rules: &["A(x, y) -> A(x + 1, y) B(x, x)", "B(x, y) -> A(x + y, y + 2)"],
        generations: 27,
    },
    Case {
        name: "parametric-tree",
        axiom: "A(1, 10)",
        ignore: "",
        rules: &[
            "A(l, w) : l > 0.002 -> F(l, w) [ +(35) A(l * 0.7, w * 0.707) ] /(137.5) A(l * 0.9, w * 0.707)",
            "A(l, w) : l <= 0.002 -> L",
            "F(l, w) -> F(l * 1.01, w)",
        ],
        generations: 17,
    },
    Case {
        name: "context",
        axiom: "F b F b F a F b F b",
        ignore: "+ - F",
        rules: &[
            "a < a > b -> b + F b",
            "a < b > a -> b",
            "b < a > b -> b F a",
            "b < b > a -> a",
            "b < b > b -> a - F a",
            "+ -> -",
            "- -> +",
        ],
        generations: 32,
    },
    Case {
        name: "context-tree",
        axiom: "b a",
        ignore: "+ -",
        rules: &["b < a -> b [ + a ] [ - a ] a", "b -> c"],
        generations: 12,
    },
];

fn spell(system: &symbios::System) -> String {
    let modules = (0..system.state.len()).filter_map(|nth| system.state.get_view(nth));
    let spell = |module: symbios::core::ModuleView| {
        let name = system.interner.resolve(module.sym).unwrap_or("?");
        let parameters: Vec<_> = module.params.iter().map(f64::to_string).collect();
        if parameters.is_empty() { name.to_owned() } else { format!("{name}({})", parameters.join(",")) }
    };
    modules.map(spell).collect()
}

/// The modules of the last generation, and the microseconds that we and symbios take to reach it.
fn race(case: &Case) -> Result<(usize, f64, f64), Box<dyn Error>> {
    let ours = Strings::new(&format!("axiom: {}\nignore: {}\n{}", case.axiom, case.ignore, case.rules.join("\n")))?;
    let mut theirs = symbios::System::new();
    (theirs.max_capacity, theirs.state.max_capacity) = (50_000_000, 50_000_000);
    if !case.ignore.is_empty() {
        theirs.add_directive(&format!("#ignore: {}", case.ignore))?;
    }
    case.rules.iter().try_for_each(|rule| theirs.add_rule(rule))?;

    // symbios keeps its buffers from round to round, while we allocate ours each time.
    let (mut our_times, mut their_times, mut outcome) = (Vec::new(), Vec::new(), Ok(()));
    for _ in 0..ROUNDS {
        our_times.push(microseconds(|| drop(black_box(ours.count(case.generations)))));
        theirs.set_axiom(case.axiom)?;
        their_times.push(microseconds(|| outcome = theirs.derive(case.generations as usize)));
    }
    outcome?;
    if ours.spell(case.generations)? != spell(&theirs) {
        return Err(format!("the two programs derive different strings for {}", case.name).into());
    }
    Ok((theirs.state.len(), fastest(our_times), fastest(their_times)))
}

pub fn run() -> Result<(), Box<dyn Error>> {
    println!("{:18}{:>10}{:>20}{:>20}", "", "modules", "ours, M modules/s", "symbios");
    let mut ratios = String::new();
    for case in &CASES {
        let (modules, ours, theirs) = race(case)?;
        println!("{:18}{modules:10}{:20.1}{:20.1}", case.name, modules as f64 / ours, modules as f64 / theirs);
        ratios += &format!("ratio {}-vs-symbios {:.2}\n", case.name, theirs / ours);
    }
    println!("\n{ratios}");
    Ok(())
}
