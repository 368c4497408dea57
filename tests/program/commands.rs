//! The subcommands' outputs, and their answers to mistakes.

use crate::{Folder, numbers};

#[test]
fn exports_are_north_up_and_agree_with_sample() {
    let folder = Folder::new();
    folder.write("lat.lsys", "axiom: A(0)\nA(h) -> A(lat)");
    folder.run("export lat.lsys -o globe.csv --size 9 --global");
    let globe = numbers(&folder.read("globe.csv"));
    assert_eq!((globe.len(), globe[0].len()), (9, 18));
    assert!(
        globe.iter().zip(0..).all(|(row, nth)| row.iter().all(|lat| (lat - f64::from(80 - 20 * nth)).abs() < 0.05))
    );

    // A thousandth of a degree along the equator is 111.19 m.
    folder.run("export -o square.csv --size 801 --at 0,-27 --span 222.38985");
    let square = numbers(&folder.read("square.csv"));
    let sampled = numbers(&folder.run("sample --at 0,-27 --at 0.001,-27 --at 0,-26.999 --at -0.001,-27.001"));
    for (sample, (x, y)) in sampled.iter().zip([(400, 400), (400, 0), (800, 400), (0, 800)]) {
        assert!((sample[0] - square[y][x]).abs() < 0.002, "{x}, {y}");
    }
}

#[test]
fn a_grammar_saved_by_notepad_gives_the_same_land() {
    let folder = Folder::new();
    let text = "axiom: A(0, 9)\nA(h, d) -> A(h - d * rand(0, 1), d / 2)\n";
    let pasted =
        format!("\u{feff}{}", text.replace("->", "→").replace('-', "−").replace(' ', "\u{a0}").replace('\n', "\r\n"));
    folder.write("clean.lsys", text);
    folder.write("Pasted.LSYS.txt", pasted.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(
        folder.run("grid Pasted.LSYS.txt -n 3 --seed 18446744073709551615"),
        folder.run("grid clean.lsys -n 3 --seed 18446744073709551615")
    );
}

#[test]
fn symbols_stay_text_in_csv() {
    let folder = Folder::new();
    folder.write("g.lsys", "axiom: A\nA -> ,\"BC");
    assert_eq!(folder.run("grid g.lsys -n 1 --field symbol"), "\",\",\"\"\"\"\nB,C\n");
}

#[test]
fn bench_counts_the_same_with_and_without_a_gpu() {
    let folder = Folder::new();
    let flags = "--flight descent --frames 40 --size 320x180 --quality low --budget 32 --json --csv f.csv --plot f.svg";
    let [drawn, dry] = ["", "--no-draw"].map(|extra| {
        serde_json::from_str::<serde_json::Value>(&folder.run(&format!("bench {flags} {extra}"))).unwrap()
    });
    for key in ["frames", "tiles_generated", "finest_cell_m", "budget_bytes", "peak"] {
        assert!(!drawn[key].is_null() && drawn[key] == dry[key], "{key}: {drawn} and {dry}");
    }
    assert!(drawn["adapter"].is_string() && drawn["frame_ms"]["p99"].as_f64() > drawn["update_ms"]["p50"].as_f64());
    assert_eq!(folder.read("f.csv").lines().count(), 41);
    assert!(folder.read("f.svg").trim_end().ends_with("</svg>"));
}

#[test]
fn a_mistake_gets_a_message_and_leaves_no_file() {
    let folder = Folder::new();
    folder.write("bad.lsys", "axiom: A(0)\nA(h) -> A(h + x)");
    folder.write("deep.lsys", "axiom: A(1)\nA(h) -> A(sqrt(12 - level))");
    folder.write("newer.toml", "format = 99");
    folder.write("binary.lsys", [137, b'P', b'N', b'G', 0, 0, 0, 13, 200, 1, 2, 3, 4, 5, 6, 7]);
    for (arguments, words) in [
        ("sample bad.lsys --at 0,0", "bad.lsys: line 2, column 15"),
        ("sample deep.lsys --at 0,0", "not finite"),
        ("export deep.lsys -o out.csv --size 9 --at 0,0 --span 10", "not finite by generation 13"),
        ("render deep.lsys -o out.png --at 0,0,10 --size 64x64", "not finite"),
        ("sample newer.toml --at 0,0", "newer lindenworld"),
        ("sample binary.lsys --at 0,0", "not a text file"),
        ("sample missing.lsys --at 0,0", "missing.lsys"),
        ("sample mars --at 0,0", "the presets are earthlike"),
        ("sample --at 91,0", "latitude must lie"),
        ("sample --at 0,0 --seed -1", "--seed"),
        ("sample --at 0,0 --decay nan", "not a number"),
        ("sample --at 0,0 --decay -1", "decay must lie"),
        ("sample --at 0,0 --let depth=1", "no `let` called `depth`"),
        ("render -o out.png --size 0x9", "WIDTHxHEIGHT"),
        ("render -o out.png --at 0,0,-5", "altitude in metres must lie"),
        ("render -o out.png --budget 1", "--budget"),
        ("render -o out.jpg", "should end in .png"),
        ("export -o nowhere/out.csv --size 2 --global", "no folder nowhere"),
        ("export -o out.csv --size 99999999 --global", "size must lie"),
        ("export -o out.csv --size 9", "--at"),
        ("grid paper -n 40", "0..=14"),
    ] {
        let output = folder.command(arguments).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(matches!(output.status.code(), Some(1 | 2)) && message.contains(words), "{arguments}: {message}");
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 4);
}

#[test]
#[cfg(target_os = "linux")]
fn without_a_driver_or_a_display_it_says_what_to_do() {
    let folder = Folder::new();
    let mut no_driver = folder.command("render -o out.png");
    no_driver.env("WGPU_BACKEND", "vulkan").env("VK_ICD_FILENAMES", "none.json").env("VK_DRIVER_FILES", "none.json");
    for (mut command, advice) in [(no_driver, "mesa-vulkan-drivers"), (folder.command(""), "lindenworld render")] {
        let output = command.output().unwrap();
        assert!(
            output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains(advice),
            "{output:?}"
        );
    }
}
