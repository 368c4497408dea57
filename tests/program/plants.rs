//! `derive` and `draw`.

use std::path::Path;

use crate::Folder;

const PLANT: &str = "angle: 25\ngenerations: 3\naxiom: X\nX -> F-[[X]+X]+F[+FX]-X\nF -> FF\n";

fn refusal(folder: &Folder, arguments: &str) -> String {
    let output = folder.command(arguments).output().unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2)) && output.stdout.is_empty(), "{arguments}");
    String::from_utf8(output.stderr).unwrap()
}

/// The share of a PNG file that is not paper.
fn ink(path: &Path) -> f64 {
    let mut reader = png::Decoder::new(std::io::Cursor::new(std::fs::read(path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut bytes).unwrap();
    3.0 * bytes.chunks(3).filter(|pixel| *pixel != [255; 3]).count() as f64 / bytes.len() as f64
}

#[test]
fn a_pasted_plant_derives_like_a_clean_one() {
    let folder = Folder::new();
    let pasted =
        format!("\u{feff}{PLANT}").replace("->", "→").replace('-', "−").replace(' ', "\u{a0}").replace('\n', "\r\n");
    folder.write("clean.lsys", PLANT);
    folder.write("pasted.lsys", pasted.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(folder.run("derive pasted.lsys -n 1"), "F-[[X]+X]+F[+FX]-X\n");
    assert_eq!(folder.run("derive pasted.lsys"), folder.run("derive clean.lsys -n 3"));
}

#[test]
fn a_plant_is_drawn_in_every_format() {
    let folder = Folder::new();
    folder.run("draw palm -o a.svg -o a.PNG -o a.glb --size 200x200");
    assert!(folder.read("a.svg").ends_with("</svg>\n") && ink(&folder.path("a.PNG")) > 0.03);
    let glb = gltf::Gltf::from_slice(&std::fs::read(folder.path("a.glb")).unwrap()).unwrap();
    let bounds = glb.meshes().next().unwrap().primitives().next().unwrap().bounding_box();
    assert!(bounds.min[1].abs() < 0.1 && (10.0..14.0).contains(&bounds.max[1]), "{bounds:?}");
}

#[test]
fn a_saved_variant_draws_as_the_variant_did() {
    let folder = Folder::new();
    folder.write("a.lsys", PLANT);
    folder.write("a.l", "First {\nAxiom F\n}\nKoch {\nAngle 6\nAxiom F\nF=F+F--F+F\n}\n");
    folder.write("a.ls", "4\n30\n20\nA\nA=F[&'(.8)A]>(137)[+A]\n@\n");
    for (kind, flags) in [("lsys", "-n 4"), ("l", "--entry koch"), ("ls", "")] {
        let draw = |arguments: String| {
            folder.run(&format!("draw {arguments} --seed 9 -o out.png --size 99x99"));
            std::fs::read(folder.path("out.png")).unwrap()
        };
        let variant = draw(format!("a.{kind} {flags} --mutate 3 -o b.{kind}"));
        assert!(variant == draw(format!("b.{kind}")) && variant != draw(format!("a.{kind} {flags}")), "{kind}");
    }
}

#[test]
fn a_mistake_is_named_and_leaves_no_file() {
    let folder = Folder::new();
    folder.write("deep.lsys", "axiom: F\nF -> FF");
    folder.write("stray.lsys", "axiom: [[F]]]");
    folder.write("mute.lsys", "axiom: A\nA -> AB");
    folder.write("two.l", "One {\nAxiom F\n}\nTwo {\nAxiom F\n}");
    for (arguments, words) in [
        ("derive deep.lsys -n 40", "limit of 50000000 modules"),
        ("draw deep.lsys -n 40 -o out.svg", "limit of 50000000 modules"),
        ("draw stray.lsys -o out.svg", "stray.lsys: line 1, column 13"),
        ("draw mute.lsys -o out.svg", "draw: A B"),
        ("draw two.l --entry three -o out.svg", "One, Two"),
        ("draw deep.lsys --entry one -o out.svg", "only a Fractint"),
        ("draw two.l -o out.lsys", "end the name in .l"),
        ("draw deep.lsys -o out.jpg", ".svg, .png or .glb"),
        ("draw missing.ls -o out.svg", "missing.ls"),
        ("derive kock", "koch"),
        ("derive koch -n 1.5", "whole numbers"),
        ("derive koch -n -1", "between 0 and"),
        ("derive koch --let k=1", "no `let` called `k`"),
    ] {
        let message = refusal(&folder, arguments);
        assert!(message.contains(words), "{arguments}: {message}");
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 4);
}

#[test]
#[ignore = "reads fractint/fractint.l and lparser/*.ls from the folder that LINDENWORLD_DATA names"]
fn every_file_of_the_other_programs_draws() {
    let (folder, data) = (Folder::new(), std::path::PathBuf::from(std::env::var("LINDENWORLD_DATA").unwrap()));
    let collection = data.join("fractint/fractint.l");
    let text = std::fs::read_to_string(&collection).unwrap();
    let names = text.lines().filter_map(|line| Some(line.split(';').next()?.split_once('{')?.0));
    let entries = names.map(|name| (collection.clone(), format!("--entry {name}")));
    let models = std::fs::read_dir(data.join("lparser")).unwrap().map(|file| (file.unwrap().path(), String::new()));
    for (path, flags) in entries.chain(models) {
        let output = folder.command(&format!("draw -o out.png --size 200x200 {flags}")).arg(&path).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{path:?} {flags}");
        assert!(ink(&folder.path("out.png")) > 0.001, "{path:?} {flags}");
    }
}

#[test]
fn no_command_writes_over_what_it_was_given() {
    let folder = Folder::new();
    let library = "A {\nAngle 4\nAxiom F\nF=F+F\n}\nB {\nAngle 6\nAxiom F\nF=F-F\n}\n";
    folder.write("all.l", library);
    folder.write("map.csv", "1,2\n3,4");
    folder.run("export --global --size 4 -o map.png");
    for arguments in
        ["draw all.l -n 2 -o all.l", "export map.csv --global --size 4 -o map.csv", "render map.png -o map.png"]
    {
        assert!(refusal(&folder, arguments).contains("would be lost"), "{arguments}");
    }
    assert!(refusal(&folder, "export --global --size 4 --tiles 2 -o map.png").contains("sidecar"));
    assert_eq!([folder.read("all.l"), folder.read("map.csv")], [library, "1,2\n3,4"]);
}
