//! Prints the heights along the equator of a preset or a file.
//!
//! `cargo run --no-default-features --example profile -- [WORLD]`

use lindenworld::{Error, LatLon, Planet, World};

fn main() -> Result<(), Error> {
    let name = std::env::args().nth(1).unwrap_or_else(|| "earthlike".into());
    let planet = Planet::new(World::preset(&name).or_else(|_| World::open(&name))?)?;
    for longitude in (-180..180).step_by(6) {
        let metres = planet.height_at(LatLon::new(0.0, longitude.into())?)?;
        let bar = if metres < 0.0 { "~" } else { "#" }.repeat(((metres + 7000.0) / 200.0).clamp(1.0, 80.0) as usize);
        println!("{longitude:5}° {metres:6.0} m  {bar}");
    }
    Ok(())
}
