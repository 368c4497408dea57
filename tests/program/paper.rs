//! With no settings, results are the paper's.

use crate::{Folder, numbers};

#[test]
fn the_papers_symbols_come_out_as_it_prints_them() {
    let folder = Folder::new();
    folder.write("g.lsys", "axiom: 0\n0 -> 0012\n1 -> 3231\n2 -> 0212\n3 -> 3103");
    let rows = ["00000000", "12121212", "32023202", "31123112", "31020002", "03121212", "31323202", "03313112"];
    assert_eq!(folder.run("grid g.lsys -n 3 --field symbol").replace(',', "").lines().collect::<Vec<_>>(), rows);
}

/// Each symbol's delta, its factor and its four children.
type Rules = [(f64, f64, [usize; 4]); 6];

/// The author's hill.
const HILL: Rules = [
    (-0.0800735, 0.500058, [4, 4, 5, 2]),
    (-0.004651, 0.581664, [1, 1, 3, 3]),
    (0.440361, 0.977725, [2, 1, 1, 3]),
    (-0.128067, 0.507773, [1, 1, 3, 3]),
    (0.214676, 0.800868, [0, 0, 4, 4]),
    (0.434368, 0.974003, [1, 5, 3, 1]),
];

fn hill(generation: u32) -> Vec<Vec<f64>> {
    let rule = |(symbol, (delta, factor, children)): (usize, &(f64, f64, [usize; 4]))| {
        format!("{symbol}(x, y) -> {}\n", children.map(|child| format!("{child}(x+({delta}*y),y*{factor})")).join(" "))
    };
    let folder = Folder::new();
    folder.write("g.lsys", format!("axiom: 0(1.0, 1.0)\n{}", HILL.iter().enumerate().map(rule).collect::<String>()));
    numbers(&folder.run(&format!("grid g.lsys -n {generation}")))
}

#[test]
fn each_height_is_the_sum_along_its_branch() {
    for generation in [0, 1, 5, 8] {
        let grid = hill(generation);
        assert_eq!((grid.len(), grid[0].len()), (1 << generation, 1 << generation));
        for (x, y) in (0..grid.len()).flat_map(|x| (0..grid.len()).map(move |y| (x, y))) {
            let (_, height, _) = (0..generation).rev().fold((0, 1.0, 1.0), |(symbol, height, decay), bit| {
                let (delta, factor, children) = HILL[symbol];
                (children[(x >> bit & 1) + 2 * (y >> bit & 1)], height + delta * decay, decay * factor)
            });
            assert!((grid[y][x] - height).abs() < 2e-6, "generation {generation} at {x}, {y}");
        }
    }
}

#[test]
#[ignore = "reads paper/Map1.csv and Map4.csv from the folder that LINDENWORLD_DATA names"]
fn the_authors_published_maps_are_reproduced() {
    for (name, generation) in [("Map1.csv", 4), ("Map4.csv", 7)] {
        let path = std::path::Path::new(&std::env::var("LINDENWORLD_DATA").unwrap()).join("paper").join(name);
        let (published, ours) = (numbers(&std::fs::read_to_string(path).unwrap()), hill(generation));
        assert_eq!(published.len(), ours.len());
        // The author's files are transposed, and have two decimals.
        assert!(
            (0..ours.len()).all(|y| (0..ours.len()).all(|x| (published[x][y] - ours[y][x]).abs() < 0.00501)),
            "{name}"
        );
    }
}
