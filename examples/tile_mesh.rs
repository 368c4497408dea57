//! Makes one tile into a mesh, as an engine would, and prints it as Wavefront OBJ.
//!
//! `cargo run --no-default-features --example tile_mesh > tile.obj`

use lindenworld::{Error, HeightTile, LatLon, Planet, TileAddress, World};

const SIDE: usize = HeightTile::SIDE;

fn main() -> Result<(), Error> {
    let planet = Planet::new(World::preset("mountains")?)?;
    let tile = planet.tile(TileAddress::containing(LatLon::new(46.5, 8.0)?, 10)?)?;

    let position = |column: usize, row: usize| {
        let from_centre = planet.radius_m() + f64::from(tile.heights_m()[row * SIDE + column]);
        tile.direction(column, row).map(|axis| axis * from_centre)
    };
    // Vertices are given from the tile's middle, so that they still fit an f32.
    let middle = position(SIDE / 2, SIDE / 2);
    for nth in 0..SIDE * SIDE {
        let [x, y, z] = position(nth % SIDE, nth / SIDE);
        println!("v {:.2} {:.2} {:.2}", x - middle[0], y - middle[1], z - middle[2]);
    }
    for first in (0..SIDE - 1).flat_map(|row| (1..SIDE).map(move |column| row * SIDE + column)) {
        println!("f {first} {} {} {}", first + SIDE, first + SIDE + 1, first + 1);
    }
    Ok(())
}
