//! The saved world: TOML with a version.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Pose, World};
use crate::{Error, LatLon};

/// The layout of the file.
const FORMAT: u32 = 1;
/// The arithmetic that turns a grammar into land. Any change to a single bit of a height needs a new number.
const KERNEL: u32 = 1;

#[derive(Deserialize)]
struct Versions {
    format: u32,
    kernel: Option<u32>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Saved {
    format: u32,
    kernel: u32,
    seed: Seed,
    decay: f64,
    erosion: Option<f64>,
    sea_level_m: f64,
    radius_m: Option<f64>,
    grammar: String,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    constants: BTreeMap<String, f64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    species: BTreeMap<String, String>,
    view: Option<View>,
}

/// TOML's integers end at 2^63, so larger seeds are written as text.
#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a whole number from 0 to 18446744073709551615")]
enum Seed {
    Number(u64),
    Text(String),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct View {
    latitude: f64,
    longitude: f64,
    altitude_m: f64,
    heading: f64,
    pitch: f64,
}

/// Tells a saved world from a grammar, whatever the file is called.
pub(super) fn is_saved_world(path: &Path, text: &str) -> bool {
    let names_format = |line: &str| line.split_once('=').is_some_and(|(key, _)| key.trim() == "format");
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) || text.lines().any(names_format)
}

pub(super) fn to_toml(world: &World) -> Result<String, Error> {
    let saved = Saved {
        format: FORMAT,
        kernel: KERNEL,
        seed: i64::try_from(world.seed)
            .map_or_else(|_| Seed::Text(world.seed.to_string()), |_| Seed::Number(world.seed)),
        decay: world.decay,
        erosion: world.erosion,
        sea_level_m: world.sea_level_m,
        radius_m: world.radius_m,
        grammar: world.grammar.clone(),
        constants: world.constants.clone(),
        species: world.species.clone(),
        view: world.view.map(|pose| View {
            latitude: pose.place.latitude(),
            longitude: pose.place.longitude(),
            altitude_m: pose.altitude_m,
            heading: pose.heading,
            pitch: pose.pitch,
        }),
    };
    let body = toml::to_string(&saved).map_err(|error| Error::Invalid(error.to_string()))?;
    Ok(format!("# A saved world. Open it with: lindenworld FILE\n{body}"))
}

pub(super) fn from_toml(text: &str) -> Result<World, Error> {
    let damaged =
        |error: toml::de::Error| Error::Invalid(format!("not a whole saved world: {}", error.to_string().trim_end()));
    let versions: Versions = toml::from_str(text).map_err(damaged)?;
    for (what, found, known) in
        [("format", versions.format, FORMAT), ("kernel", versions.kernel.unwrap_or(KERNEL), KERNEL)]
    {
        if found != known {
            let advice = if found > known { "it needs a newer lindenworld" } else { "no release wrote that" };
            return Err(Error::Invalid(format!(
                "the world has {what} version {found}, and this program reads {known}: {advice}"
            )));
        }
    }
    let saved: Saved = toml::from_str(text).map_err(damaged)?;
    let seed = match saved.seed {
        Seed::Number(seed) => seed,
        Seed::Text(text) => {
            text.trim().parse().map_err(|_| Error::Invalid(format!("the seed `{text}` is not a whole number")))?
        }
    };
    let view = saved
        .view
        .map(|view| Pose::new(LatLon::new(view.latitude, view.longitude)?, view.altitude_m, view.heading, view.pitch));
    let Saved { grammar, decay, erosion, sea_level_m, radius_m, constants, species, .. } = saved;
    Ok(World { grammar, seed, decay, erosion, sea_level_m, radius_m, constants, species, view: view.transpose()? })
}
