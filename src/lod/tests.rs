use glam::DVec2;
use proptest::prelude::*;

use super::*;
use crate::scene::{Flight, Options, Quality, Scene, Sun};
use crate::sphere::{FACES, FacePoint, warp};
use crate::terrain::Walker;
use crate::world::{Brush, Stroke, Touch};
use crate::{World, seeded};

const SIZE: [u32; 2] = [1920, 1080];

fn planet(name: &str, seed: u64) -> Arc<Planet> {
    Arc::new(Planet::new(World { seed, ..World::preset(name).unwrap() }).unwrap())
}

fn pack(planet: &Planet, id: TileId, mesher: Mesher) -> (Packer, Packed) {
    let (mut walkers, mut packer, mut packed) =
        ([Walker::new(), Walker::new()], Packer::new(fearless_simd::Level::new()), Packed::new(mesher));
    let [own, above] = &mut walkers;
    let tiles = (
        own.tile(&planet.terrain, id).unwrap(),
        id.parent().map(|parent| above.tile(&planet.terrain, parent).unwrap()),
    );
    packer.pack(planet, Meshing { mesher, step: 1 }, id, tiles, &mut packed);
    (packer, packed)
}

/// Each corner on a tile's rim: its direction, its height and its gradient in space, as the shader forms it.
fn rim(planet: &Planet, id: TileId) -> Vec<(DVec3, f32, DVec3)> {
    let corners = pack(planet, id, Mesher::Strips).0.own;
    let [normal, right, down] = FACES[usize::from(id.face)].map(|axis| axis.as_dvec3());
    let all = (0..=TILE).flat_map(|y| (0..=TILE).map(move |x| (x, y)));
    let rim = all.filter(|(x, y)| x % TILE == 0 || y % TILE == 0).map(|(x, y)| {
        let point = id.point(DVec2::new(x as f64, y as f64) / TILE as f64);
        let t = point.at.map(warp);
        let along = |axis: DVec3, t: f64, slope: f32| (axis - normal * t) / (1.0 + t * t) * f64::from(slope);
        let gradient =
            (along(right, t.x, corners.at(1, x, y)) + along(down, t.y, corners.at(2, x, y))) * t.extend(1.0).length();
        (point.direction(), corners.at(0, x, y), gradient / planet.cell_m(id.level))
    });
    rim.collect()
}

#[test]
fn heights_and_normals_agree_along_all_edges_and_at_all_corners_at_every_depth() {
    for planet in [planet("earthlike", 3), planet("paper", 1)] {
        for (face, level) in (0..6).flat_map(|face| (0..=planet.terrain.last_level()).map(move |level| (face, level))) {
            // Each side of each face, at both its corners and in between by turns.
            let last = (1 << level) - 1;
            let along = [0, last, last / 3][usize::from(level) % 3];
            for (x, y, dx, dy) in [(0, along, -1, 0), (last, along, 1, 0), (along, 0, 0, -1), (along, last, 0, 1)] {
                let id = TileId { face, level, x, y };
                let (ours, theirs, mut shared) = (rim(&planet, id), rim(&planet, id.neighbour(dx, dy)), 0);
                for a in &ours {
                    let Some(b) = theirs.iter().find(|b| a.0.distance_squared(b.0) < 1e-20) else { continue };
                    assert_eq!(a.1, b.1, "{id:?}");
                    assert!(a.2.distance(b.2) <= 1e-4 * a.2.length() + 1e-9, "{id:?}: {} and {}", a.2, b.2);
                    shared += 1;
                }
                assert_eq!(shared, TILE + 1);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_tile_morphs_to_exactly_its_parents_vertices(x in 0.0..1.0, y in 0.0..1.0, level in 1..=19u8) {
        let (planet, id) = (planet("mountains", 1), TileId::containing(TileId::root(2).point(DVec2::new(x, y)), level));
        let (child, parent) = (pack(&planet, id, Mesher::Strips).1, pack(&planet, id.parent().unwrap(), Mesher::Strips).1);
        let [left, top] = [id.x, id.y].map(|at| at as usize % 2 * QUADS / 2);
        for (own, above) in child.vertices().parent.iter().zip(&parent.vertices().own[top..]) {
            prop_assert_eq!(&own[..], &above[left..left + PARENT_GRID]);
        }
    }

    #[test]
    fn a_binary_triangle_tree_covers_its_tile_with_no_open_edge(x in 0.0..1.0, y in 0.0..1.0, level in 0..=19u8) {
        let id = TileId::containing(TileId::root(1).point(DVec2::new(x, y)), level);
        let packed = pack(&planet("mountains", 1), id, Mesher::Bintree).1;
        let (mut edges, mut area) = (rustc_hash::FxHashSet::default(), 0);
        for word in &packed.mesh[FIRST_TRIANGLE..][..packed.summary.runs[3].into()] {
            let numbers = [0, 1, 2].map(|nth| (word >> (nth * VERTEX_BITS) & 1023) as u16);
            prop_assert!((0..3).all(|nth| edges.insert((numbers[nth], numbers[(nth + 1) % 3]))));
            if numbers.iter().all(|&number| number < SKIRT) {
                let [a, b, c] = numbers.map(|number| glam::IVec2::new(i32::from(number) % GRID as i32, i32::from(number) / GRID as i32));
                area += (b - a).perp_dot(c - a);
            }
        }
        prop_assert_eq!(area as usize, 2 * QUADS * QUADS);
        // Only the hem of the skirt has no triangle on its other side.
        prop_assert!(edges.iter().all(|&(a, b)| edges.contains(&(b, a)) || a.min(b) >= SKIRT));
    }
}

struct Run {
    scene: Scene,
    flight: Flight,
    anchor: crate::world::Pose,
}

impl Run {
    fn new(flight: Flight, budget_mb: usize, size: [u32; 2]) -> Self {
        let planet = planet("earthlike", 3);
        let anchor = flight.anchor(&planet, None, None).unwrap();
        let (pose, sun) =
            (flight.camera(anchor, planet.radius_m(), 0, 100).pose(), Sun::flattering(anchor, planet.radius_m()));
        let mut scene =
            Scene::new(planet, pose, sun, Options { budget_mb, ..Options::new(Quality::High) }, true).unwrap();
        scene.refine(&mut NoStore, size, |_| ()).unwrap();
        Self { scene, flight, anchor }
    }

    /// Checks what must hold in every frame.
    fn step(&mut self) -> Figures {
        self.scene.update(&mut NoStore, self.scene.size(), 1.0 / 60.0);
        self.scene.wait();
        let (lod, load) = (&self.scene.lod, self.scene.load());
        let figures = Figures { cpu_bytes: load.cpu_bytes, gpu_bytes: load.gpu_bytes, ..*lod.figures() };
        assert!(figures.cpu_bytes + figures.gpu_bytes <= lod.settings.budget_bytes, "{figures:?}");
        assert!(figures.uploads <= budget::UPLOADS.1 && figures.per_level[0] >= 6, "{figures:?}");
        assert!((1..=1_500_000).contains(&load.triangles) && load.draws < 95, "{figures:?}");
        figures
    }

    fn fly(&mut self, part: std::ops::Range<usize>, frames: usize) -> Vec<Figures> {
        let frames = part.map(|frame| {
            self.scene.place_camera(self.flight.camera(self.anchor, self.scene.planet().radius_m(), frame, frames));
            self.step()
        });
        frames.collect()
    }
}

#[test]
fn every_flight_keeps_the_limits_and_twelve_bytes_a_height() {
    for flight in [Flight::Descent, Flight::Lowpass, Flight::Orbit, Flight::Turn] {
        let frames = Run::new(flight, DEFAULT_BUDGET_MB, SIZE).fly(0..200, 200);
        let most = |count: fn(&Figures) -> usize| frames.iter().map(count).max().unwrap();
        assert!(most(|f| f.cpu_bytes) + most(|f| f.gpu_bytes) <= 12 * most(Figures::heights), "{flight:?}");
    }
}

#[test]
fn under_a_small_budget_the_land_is_coarser_but_reaches_the_finest_cells_and_comes_to_rest() {
    for budget_mb in [MIN_BUDGET_MB, 32] {
        let mut run = Run::new(Flight::Descent, budget_mb, SIZE);
        run.fly(0..200, 200);
        run.scene.refine(&mut NoStore, SIZE, |_| ()).unwrap();
        let resting = run.step();
        assert!(resting.detail_share < 0.7 && resting.lag == 0.0 && run.scene.cell_underfoot_m() <= 0.5, "{resting:?}");
        assert!((0..60).all(|_| run.step().tiles_generated == resting.tiles_generated));
    }
}

#[test]
fn a_second_turn_makes_no_tile() {
    let mut run = Run::new(Flight::Turn, DEFAULT_BUDGET_MB, SIZE);
    // A quarter turn more brings in what was asked for at the end of the first.
    let made = run.fly(0..125, 200).pop().unwrap().tiles_generated;
    assert_eq!(run.fly(125..325, 200).pop().unwrap().tiles_generated, made);
}

#[test]
fn on_a_long_flight_nodes_and_memory_level_off() {
    let mut run = Run::new(Flight::Orbit, DEFAULT_BUDGET_MB, [640, 360]);
    let frames = run.fly(0..6000, 6000);
    let bytes = |frames: &[Figures]| frames.iter().map(|f| f.cpu_bytes + f.gpu_bytes).max().unwrap() as f64;
    assert!(frames[5999].tiles_generated > 5 * frames[5999].nodes as u64);
    assert!(bytes(&frames[5400..]) <= 1.2 * bytes(&frames[..600]), "{:?} and {:?}", frames[599], frames[5999]);
}

#[test]
fn a_flight_in_lockstep_repeats_exactly() {
    let [a, b] = [(); 2].map(|()| Run::new(Flight::Descent, 48, SIZE).fly(0..120, 120));
    assert!(a == b);
}

#[test]
fn another_planet_takes_over_whole_and_the_camera_keeps_its_altitude() {
    for budget_mb in [MIN_BUDGET_MB, DEFAULT_BUDGET_MB] {
        let mut run = Run::new(Flight::Turn, budget_mb, SIZE);
        let next = planet("mountains", 9);
        run.scene.lod.change_planet(planet("earthlike", 4), &mut NoStore).unwrap();
        run.step();
        run.scene.lod.change_planet(next.clone(), &mut NoStore).unwrap();
        assert!((0..100).any(|_| run.step().nodes > 0 && Arc::ptr_eq(run.scene.planet(), &next)));
        assert!(
            run.scene.lod.figures().per_level[0] == 6
                && (budget_mb == MIN_BUDGET_MB || run.scene.cell_underfoot_m() < 10.0),
            "{:?}",
            run.scene.lod.figures()
        );
        let ground_m = next.radius_m() + next.height_at(run.anchor.place).unwrap().max(0.0);
        assert!((run.scene.sight().unwrap().focus.length() - ground_m - run.anchor.altitude_m).abs() < 0.01);
    }
}

#[test]
fn a_stroke_remakes_only_the_tiles_that_it_touches_and_they_take_over_together() {
    for (budget_mb, radius_m) in [(DEFAULT_BUDGET_MB, 20.0), (64, 20.0), (DEFAULT_BUDGET_MB, 50e3)] {
        let mut run = Run::new(Flight::Turn, budget_mb, SIZE);
        let (before, up) = (run.step(), run.anchor.place.direction());
        let touches = vec![Touch { place: run.anchor.place, amount: 5.0, plane: [0.0; 3] }];
        let strokes = Arc::new(vec![Arc::new(Stroke { brush: Brush::Raise, radius_m, touches })]);
        let (shown, ground_m) = (run.scene.planet().clone(), run.scene.lod.ground_m(up));
        let next = Arc::new(Planet::after(Some(&shown), World { strokes, ..shown.world().clone() }).unwrap());
        run.scene.lod.change_planet(next.clone(), &mut NoStore).unwrap();
        let after = (0..100).map(|_| (run.step(), run.scene.lod.ground_m(up), Arc::ptr_eq(run.scene.planet(), &next)));
        let (figures, raised_m, _) =
            after.inspect(|frame| assert!(frame.2 || frame.1 == ground_m)).find(|frame| frame.2).unwrap();
        if radius_m < 100.0 {
            assert!(figures.tiles_generated - before.tiles_generated < 90 && figures.lag == before.lag, "{figures:?}");
            assert!((raised_m - ground_m - 5.0).abs() < 0.7, "{ground_m} and {raised_m}");
        }
    }
}

#[test]
fn a_workers_panic_is_reported_and_the_rest_of_the_land_goes_on() {
    let mut run = Run::new(Flight::Descent, DEFAULT_BUDGET_MB, [640, 360]);
    let under = TileId::containing(FacePoint::under(run.anchor.place.direction()), 12);
    let source = &mut run.scene.lod.shown.source;
    (source.panic_at, source.epoch) = (Some(under.neighbour(1, 0)), 1);
    run.fly(0..100, 100);
    assert!(run.scene.lod.take_failure().unwrap().to_string().contains("injected fault"));
    run.scene.refine(&mut NoStore, [640, 360], |_| ()).unwrap();
    assert!(run.scene.cell_underfoot_m() <= 0.5);
}

#[test]
fn the_papers_scene_takes_under_a_quarter_of_its_memory() {
    let (heights, bytes) = crate::measure::paper_scene().unwrap();
    assert!(heights >= 1_267_456 && bytes <= 25 * MB, "{heights} in {bytes}");
}

#[test]
fn ground_far_below_the_roots_is_still_refined() {
    let world = World::new("sea: false\naxiom: A(0, 1)\nA(h, d) : level == 10 -> A(h - 9000, d)");
    let pose = crate::world::Pose::new(crate::LatLon::default(), 2.0, 0.0, -10.0).unwrap();
    let (planet, sun) = (Arc::new(Planet::new(world).unwrap()), Sun::at(pose.place, 0.0, 30.0));
    let mut scene = Scene::new(planet, pose, sun, Options::new(Quality::Low), true).unwrap();
    scene.refine(&mut NoStore, [320, 180], |_| ()).unwrap();
    assert!(scene.cell_underfoot_m() <= 0.5, "{}", scene.cell_underfoot_m());
}
