//! One grammar in the lab. Each keeps its own text, so looking at another loses nothing.

use std::collections::BTreeMap;

use crate::Error;
use crate::flora::{Knob, Recipe, Source, grow};

/// How many earlier texts a sheet remembers.
const MAX_UNDO: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Example,
    Species,
    /// From a file, or set aside when a world replaced it.
    Own,
}

pub(super) struct Sheet {
    pub name: String,
    pub kind: Kind,
    pub source: Source,
    /// As it was built in or opened.
    pub original: String,
    /// The whole Fractint file of which this is one entry.
    pub collection: Option<Source>,
    /// Where it is to be saved.
    pub path: String,
    /// Whether something was typed that has not been saved since.
    pub typed: bool,
    /// The slider's value for a Fractint entry, whose text has no place for it.
    pub depth: Option<f64>,
    pub recipe: Result<Recipe, Error>,
    /// Those of the last text without a mistake.
    pub knobs: Vec<Knob>,
    /// Why the forest has not taken this text.
    pub refusal: Option<Error>,
    earlier: Vec<String>,
    /// The species' entry in the world when it was last seen, and the text that was last offered for it.
    planted: Option<String>,
    offered: String,
}

impl Sheet {
    pub fn new(name: &str, kind: Kind, source: Source) -> Self {
        let recipe = source.read();
        Self {
            name: name.into(),
            kind,
            original: source.text.clone(),
            collection: None,
            path: format!("{name}.{}", source.notation.extension()),
            typed: false,
            depth: None,
            knobs: recipe.as_ref().map_or(Vec::new(), |recipe| recipe.knobs.clone()),
            recipe,
            refusal: None,
            earlier: Vec::new(),
            planted: None,
            offered: source.text.clone(),
            source,
        }
    }

    pub fn is_changed(&self) -> bool {
        self.source.text != self.original
    }

    /// Follows a change to the text.
    pub fn reread(&mut self) {
        self.recipe = self.source.read();
        if let Ok(recipe) = &self.recipe {
            self.knobs.clone_from(&recipe.knobs);
        }
    }

    /// Writes a slider's value into the text. The sliders keep their ends, or they would run from under the pointer.
    pub fn slide(&mut self, knob: &Knob, value: f64) {
        let Ok(recipe) = &self.recipe else { return };
        let (old, mut changed) = (self.knobs.clone(), self.source.clone());
        changed.set(recipe, knob, value);
        // A value that the grammar refuses would lock all sliders, so this one stops short of it.
        if changed.read().is_err() {
            return;
        }
        self.source = changed;
        self.reread();
        for new in &mut self.knobs {
            let same = old.iter().chain([knob]).find(|old| (&old.name, old.constant) == (&new.name, new.constant));
            new.range = same.map_or(new.range, |old| old.range);
        }
    }

    /// Can be undone.
    pub fn replace(&mut self, text: String) {
        if self.earlier.len() == MAX_UNDO {
            self.earlier.remove(0);
        }
        self.earlier.push(std::mem::replace(&mut self.source.text, text));
        self.reread();
    }

    pub fn can_undo(&self) -> bool {
        !self.earlier.is_empty()
    }

    pub fn undo(&mut self) {
        if let Some(text) = self.earlier.pop() {
            self.source.text = text;
            self.reread();
        }
    }

    /// Takes over a species that changed in the world, and gives back the edited text that this displaces.
    pub fn follow(&mut self, species: &BTreeMap<String, String>) -> Option<Self> {
        let entry = species.get(&self.name);
        if self.kind != Kind::Species || entry == self.planted.as_ref() {
            return None;
        }
        let text = entry.unwrap_or(&self.original).clone();
        let displaced = (self.is_changed() && self.source.text != text).then(|| Self {
            typed: self.typed,
            ..Self::new(&format!("{}-before", self.name), Kind::Own, self.source.clone())
        });
        (self.planted, self.offered, self.refusal, self.typed) = (entry.cloned(), text.clone(), None, false);
        self.source.text = text;
        self.reread();
        displaced
    }

    /// Puts a species' text into the world, if it grows.
    pub fn plant(&mut self, species: &mut BTreeMap<String, String>, seed: u64) {
        if self.kind != Kind::Species || self.source.text == self.offered {
            return;
        }
        self.offered.clone_from(&self.source.text);
        self.refusal = grow(&self.offered, seed).err();
        if self.refusal.is_none() {
            self.planted = self.is_changed().then(|| self.offered.clone());
            match &self.planted {
                Some(text) => species.insert(self.name.clone(), text.clone()),
                None => species.remove(&self.name),
            };
        }
    }
}
