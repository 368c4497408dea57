//! The grammars that come with the program, each with its name.

macro_rules! grammars {
    ($folder:literal: $($name:literal),*) => {
        [$(($name, include_str!(concat!("../../assets/", $folder, "/", $name, ".lsys")))),*]
    };
}

/// What grows on a planet.
pub(crate) const SPECIES: [(&str, &str); 7] =
    grammars!("species": "conifer", "broadleaf", "birch", "palm", "shrub", "grass", "flowers");

/// The classics, for the lab.
pub(crate) const EXAMPLES: [(&str, &str); 9] =
    grammars!("plants": "plant", "weed", "signal", "bush", "arrowhead", "koch", "dragon", "spiral", "hilbert");
