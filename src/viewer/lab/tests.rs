use egui::{Event, Modifiers, PointerButton, Pos2, pos2};

use super::*;
use crate::flora::Notation;

/// The lab without a window or a GPU.
#[derive(Default)]
struct Rig {
    lab: Lab,
    species: BTreeMap<String, String>,
    context: egui::Context,
    seconds: f64,
    /// Each text on the screen, and its middle.
    labels: Vec<(String, Pos2)>,
    uploads: usize,
}

impl Rig {
    fn at(name: &str) -> Self {
        let mut rig = Self::default();
        rig.choose(name);
        rig
    }

    fn choose(&mut self, name: &str) {
        self.lab.choose(self.lab.sheets.iter().position(|sheet| sheet.name == name).unwrap());
        self.settle();
    }

    fn frame(&mut self, events: Vec<Event>) {
        self.seconds += 0.25;
        let screen_rect = Some(egui::Rect::from_min_max(Pos2::ZERO, pos2(620.0, 480.0)));
        let input = egui::RawInput { events, screen_rect, time: Some(self.seconds), ..Default::default() };
        let mut output = self.context.run_ui(input, |ui| self.lab.show(ui, &mut self.species));
        self.uploads += output.textures_delta.set.iter().filter(|(id, _)| **id != egui::TextureId::default()).count();
        output.textures_delta.clear();
        let label = |clipped: egui::epaint::ClippedShape| match clipped.shape {
            egui::Shape::Text(text) => Some((text.galley.text().to_owned(), text.pos + text.galley.size() / 2.0)),
            _ => None,
        };
        self.labels = output.shapes.into_iter().filter_map(label).collect();
    }

    /// Gives the picture.
    fn settle(&mut self) -> Option<std::sync::Arc<egui::ColorImage>> {
        self.frame(Vec::new());
        self.frame(Vec::new());
        while self.lab.is_busy() {
            std::thread::sleep(std::time::Duration::from_millis(2));
            self.frame(Vec::new());
        }
        self.lab.easel.image.clone()
    }

    fn find(&self, text: &str) -> Pos2 {
        let found = self.labels.iter().find(|label| label.0 == text);
        found.or(self.labels.iter().find(|label| label.0.contains(text))).unwrap_or_else(|| panic!("no `{text}`")).1
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        self.frame(vec![Event::PointerMoved(pos)]);
        self.frame(vec![Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        }]);
    }

    fn click(&mut self, text: &str) {
        let place = self.find(text);
        self.button(place, true);
        self.button(place, false);
    }

    fn append(&mut self, text: &str) {
        self.click("axiom");
        let (key, modifiers) = (egui::Key::End, Modifiers::COMMAND | Modifiers::CTRL);
        self.frame(vec![Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers }]);
        self.frame(vec![Event::Text(text.into())]);
    }
}

#[test]
fn typing_rolling_mutating_and_orbiting_each_change_the_picture() {
    let mut rig = Rig::at("weed");
    let mut pictures = vec![rig.settle()];
    rig.click("Roll seed");
    pictures.push(rig.settle());
    rig.append("F -> FF : 1");
    pictures.push(rig.settle());
    rig.click("Mutate");
    pictures.push(rig.settle());
    rig.button(pos2(500.0, 200.0), true);
    rig.button(pos2(590.0, 200.0), false);
    pictures.push(rig.settle());
    assert!(pictures.windows(2).all(|pair| pair[0] != pair[1]));
    rig.click("Undo");
    assert!(rig.lab.sheet().source.text.ends_with("F -> FF : 1"));
}

#[test]
fn a_mistake_is_shown_keeps_the_picture_and_survives_a_look_at_another_example() {
    let mut rig = Rig::at("koch");
    let good = rig.settle();
    rig.append("F -> F(");
    assert!(good.is_some() && rig.settle() == good);
    rig.find("is never closed");
    rig.choose("dragon");
    rig.choose("koch");
    assert!(rig.lab.sheet().source.text.ends_with("F -> F("));
    let folder = tempfile::tempdir().unwrap();
    let kept = rig.lab.keep_typed_text(|extension| folder.path().join("kept").with_extension(extension)).unwrap();
    assert_eq!(std::fs::read_to_string(&kept[0]).unwrap(), rig.lab.sheet().source.text);
}

#[test]
fn a_species_reaches_the_world_when_its_slider_is_let_go_and_leaves_it_on_revert() {
    let mut rig = Rig::at("grass");
    let row = rig.find("angle").y;
    rig.button(pos2(60.0, row), true);
    rig.frame(vec![Event::PointerMoved(pos2(100.0, row))]);
    assert!(rig.lab.sheet().is_changed() && rig.species.is_empty());
    rig.button(pos2(100.0, row), false);
    rig.settle();
    let planted = rig.species["grass"].clone();
    assert_eq!(planted, rig.lab.sheet().source.text);
    rig.lab.sheet().replace("generations: 30\naxiom: F\nF -> FF".into());
    rig.settle();
    assert_eq!(rig.species["grass"], planted);
    rig.click("Revert");
    rig.settle();
    assert!(rig.species.is_empty());
}

#[test]
fn the_lab_follows_an_opened_world_and_sets_its_own_edit_aside() {
    let mut rig = Rig::at("grass");
    rig.lab.sheet().replace("axiom: FF".into());
    rig.settle();
    rig.species = [("grass".into(), "axiom: F+F".into())].into();
    rig.settle();
    assert_eq!((&*rig.lab.sheet().source.text, &*rig.species["grass"]), ("axiom: F+F", "axiom: F+F"));
    rig.choose("grass-before");
    assert_eq!(rig.lab.sheet().source.text, "axiom: FF");
}

#[test]
fn playing_shows_every_generation_in_turn() {
    let mut rig = Rig::at("koch");
    rig.click("Play growth");
    let mut seen = Vec::new();
    while rig.lab.is_busy() {
        rig.frame(Vec::new());
        seen.push(rig.lab.easel.grown.as_ref().unwrap().generations);
        seen.dedup();
    }
    assert!(seen.ends_with(&[0.0, 1.0, 2.0, 3.0, 4.0]), "{seen:?}");
}

#[test]
fn the_picture_is_given_again_to_a_new_context() {
    let mut rig = Rig::at("koch");
    (rig.context, rig.uploads) = (egui::Context::default(), 0);
    rig.frame(Vec::new());
    assert_eq!(rig.uploads, 1);
}

#[test]
fn an_entry_of_a_collection_opens_alone_and_a_strange_file_is_replaced_only_on_the_second_try() {
    let (mut rig, folder) = (Rig::default(), tempfile::tempdir().unwrap());
    let (path, text) = (folder.path().join("two.L"), "One {\nAxiom F\n}\nTwo {\nAxiom FF\n}\n");
    std::fs::write(&path, text).unwrap();
    rig.lab.open(&path);
    rig.settle();
    rig.click("Other entries");
    rig.settle();
    rig.click("Two");
    rig.settle();
    assert_eq!(rig.lab.sheet().source.notation, Notation::Fractint);
    rig.lab.sheet().path = path.display().to_string();
    rig.lab.save();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), text);
    rig.lab.save();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "Two {\nAxiom FF\n}\n");
}
