//! What the viewer reads and writes: worlds, screenshots and command lines.

use std::path::PathBuf;

use super::editor::is_grammar_file;
use super::session::Session;
use crate::cli::{Origin, command_line};
use crate::{Error, World};

impl Session {
    /// Text that was typed into the panel and is in no file is saved first. If that fails, it stays.
    pub fn load(&mut self, origin: Origin) {
        let loaded = self.keep_typed_text().and_then(|kept| self.editor.load(origin).map(|()| kept));
        self.arriving |= loaded.is_ok();
        self.report(loaded);
    }

    pub fn open(&mut self, path: PathBuf) {
        self.load(Origin::File(path));
        self.fields.follow(&self.editor);
    }

    /// The world as it is being edited, with the camera.
    pub fn world(&self) -> World {
        let mut world = World { view: Some(self.scene.camera.pose()), ..self.editor.world.clone() };
        world.constants.retain(|name, _| self.editor.knobs.iter().any(|knob| knob.name == *name));
        world
    }

    /// Writes the file that the panel names: the grammar alone if it ends in `.lsys`.
    /// Replacing a strange file takes a second try, while the warning still shows.
    pub fn save(&mut self) {
        let path = PathBuf::from(self.fields.path.trim());
        let warning = format!("{} exists. Save again to replace it.", path.display());
        let ours = self.editor.path() == Some(&path) || self.fields.saved.as_ref() == Some(&path);
        if path.exists() && !ours && self.notice.as_ref().is_none_or(|notice| notice.text != warning) {
            return self.report(Err(Error::Invalid(warning)));
        }
        let saved = if is_grammar_file(&path) {
            crate::files::write_atomically(&path, |out| Ok(out.write_all(self.editor.world.grammar.as_bytes())?))
        } else {
            self.world().save(&path)
        };
        if saved.is_ok() {
            self.editor.saved(&path);
            self.fields.saved = Some(path.clone());
        }
        self.report(saved.map(|()| Some(format!("Saved {}", path.display()))));
    }

    /// Says where the text is, if there was any to keep.
    pub fn keep_typed_text(&self) -> Result<Option<String>, Error> {
        self.editor.has_unsaved_text().then(|| self.rescue(&self.world())).transpose()
    }

    /// Saves a world under a new name, mistakes and all, and says where.
    pub fn rescue(&self, world: &World) -> Result<String, Error> {
        let path = self.fresh_path("toml");
        world.save(&path)?;
        Ok(format!("The edited world is kept in {}", path.display()))
    }

    fn fresh_path(&self, extension: &str) -> PathBuf {
        let mut paths = (1..u32::MAX).map(|number| self.folder.join(format!("lindenworld-{number}.{extension}")));
        paths.find(|path| !path.exists()).unwrap_or_default()
    }

    pub fn screenshot(&mut self) {
        let path = self.fresh_path("png");
        let saved = self.renderer.read(self.window_size).and_then(|image| Ok(image.save(&path)?));
        self.report(saved.map(|()| Some(format!("Saved {}", path.display()))));
    }

    /// The command that opens this view. A grammar that is in no file is saved, so that the command can name it.
    pub fn command_line(&self) -> Result<String, Error> {
        let shown = self.scene.planet().world();
        let sources = [Some(self.editor.origin.clone()), shown.preset_name().map(|name| Origin::Preset(name.into()))];
        for origin in sources.into_iter().flatten() {
            if let Some(base) = origin.read().ok().filter(|base| base.grammar == shown.grammar) {
                return Ok(command_line(&self.scene, &origin, &base));
            }
        }
        let path = self.fresh_path("toml");
        shown.save(&path)?;
        Ok(command_line(&self.scene, &Origin::File(path), shown))
    }
}
