//! `fit`, judged by what `grid` prints of its grammars.

use std::path::PathBuf;

use crate::{Folder, numbers};

fn table(height: impl Fn(f64, f64) -> f64) -> Vec<Vec<f64>> {
    (0..64).map(|y| (0..64).map(|x| height(f64::from(x) - 31.5, f64::from(y) - 31.5)).collect()).collect()
}

fn csv(rows: &[Vec<f64>]) -> String {
    rows.iter().map(|row| row.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n").collect()
}

fn hill() -> Vec<Vec<f64>> {
    table(|x, y| (-(x * x + y * y) / 200.0).exp())
}

/// RMS over the target's standard deviation.
fn error_of_grid(folder: &Folder, target: &[Vec<f64>]) -> f64 {
    let (target, grid) = (target.concat(), numbers(&folder.run("grid g.lsys -n 6")).concat());
    let mean = target.iter().sum::<f64>() / target.len() as f64;
    let missed: f64 = target.iter().zip(grid).map(|(wanted, made)| (wanted - made).powi(2)).sum();
    (missed / target.iter().map(|wanted| (wanted - mean).powi(2)).sum::<f64>()).sqrt()
}

/// Gives the error after a few dozen steps, having checked the count of rules and what `fit` says.
fn fit(target: &[Vec<f64>], rules: usize, steps: u32) -> f64 {
    let folder = Folder::new();
    folder.write("target.csv", csv(target));
    let said = folder.run(&format!("fit target.csv -o g.lsys --rules {rules} --steps {steps} --picture g.png"));
    let error = error_of_grid(&folder, target);
    assert!(said.contains(&format!("error {error:.4}")) && said.contains("grid g.lsys -n 6"), "{error}: {said}");
    assert!(folder.read("g.lsys").matches("->").count() <= rules);
    assert!(std::fs::read(folder.path("g.png")).unwrap().starts_with(b"\x89PNG"));
    error
}

#[test]
fn six_rules_make_a_hill() {
    assert!(fit(&hill(), 6, 20) < 0.2);
}

#[test]
fn seventy_rules_make_a_crater() {
    let crater = table(|x, y| match (x - 3.3).hypot(y + 2.1) / 17.0 {
        inside @ ..1.0 => 500.0 * inside * inside - 350.0,
        outside => 150.0 * (3.4 * (1.0 - outside)).exp(),
    });
    assert!(fit(&crater, 70, 20) < 0.08);
}

#[test]
fn two_hundred_and_twenty_rules_make_eroded_mountains() {
    let land = numbers(&Folder::new().run("export mountains -o /dev/stdout --size 64 --at 10,10 --span 6000"));
    assert!(fit(&land, 220, 20) < 0.18);
}

#[test]
#[ignore = "needs LINDENWORLD_DATA"]
fn two_hundred_and_twenty_rules_make_real_land() {
    let path = PathBuf::from(std::env::var_os("LINDENWORLD_DATA").unwrap()).join("elevation/jacksboro.csv");
    let hills = numbers(&std::fs::read_to_string(path).unwrap());
    for corner in [0, 140, 280] {
        let crop: Vec<_> = hills[corner..][..64].iter().map(|row| row[corner..][..64].to_vec()).collect();
        assert!(fit(&crop, 220, 30) < 0.06);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupted_search_keeps_its_best() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    use rustix::process::{Pid, Signal, kill_process};

    let folder = Folder::new();
    folder.write("target.csv", csv(&hill()));
    let mut command = folder.command("fit target.csv -o g.lsys --rules 6 --seconds 600");
    let mut child = command.stderr(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.next().unwrap().unwrap().contains("error about"));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(error_of_grid(&folder, &hill()) < 0.9);
}

#[test]
fn a_mistake_is_found_before_the_search() {
    let folder = Folder::new();
    folder.write("target.csv", csv(&hill()));
    folder.write("odd.raw", [0; 14]);
    for (arguments, words) in [
        ("target.csv -o nowhere/g.lsys", "no folder nowhere"),
        ("target.csv -o ./target.csv", "would be lost"),
        ("target.csv -o g.lsys --picture g.jpg", "should end in .png"),
        ("target.csv -o g.lsys --rules 0", "--rules"),
        ("odd.raw -o g.lsys", "--raw-size"),
    ] {
        let output = folder.command(&format!("fit {arguments} --seconds 600")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(matches!(output.status.code(), Some(1 | 2)) && message.contains(words), "{arguments}: {message}");
    }
}
