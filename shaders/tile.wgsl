// Places the vertices of a tile. `src/lod/pack.rs` and `src/lod/draws.rs` write what this reads.

@group(0) @binding(2) var meshes: texture_2d<u32>;

// In tile widths.
const SKIRT_LEAN = 0.001;

struct Instance {
    @location(0) origin: vec4f,
    @location(1) place: vec4f,
    @location(2) morph: vec4f,
    @location(3) code: vec4f,
    @location(4) numbers: vec4u,
}

struct Vertex {
    position: vec3f,
    // From 0 to 1 across the tile.
    within: vec2f,
    morph: f32,
    // The face's normal and axes, and the point on it.
    face: mat3x3f,
    on_cube: vec3f,
}

fn mesh_word(tile: Instance, nth: u32) -> u32 {
    let slot = tile.numbers.x & 0xffffu;
    let block = vec2u(slot % MESH_COLUMNS, slot / MESH_COLUMNS) * vec2u(MESH_WIDTH, frame.numbers.z);
    return textureLoad(meshes, block + vec2u(nth % MESH_WIDTH, nth / MESH_WIDTH), 0).x;
}

// The sea is the ground raised to its surface, so the two cannot fight over a pixel.
fn mesh_height(tile: Instance, nth: u32) -> f32 {
    return max(bitcast<f32>(mesh_word(tile, nth)), frame.planet.y);
}

// A Padé approximant: the built-in need not be precise near zero.
fn tangent(angle: vec2f) -> vec2f {
    let s = angle * angle;
    return angle * (945.0 + s * (s - 105.0)) / (945.0 + s * (15.0 * s - 420.0));
}

fn place_vertex(tile: Instance, number: u32, step: u32) -> Vertex {
    let first = (vec2u(tile.numbers.y) >> vec2u(8u, 16u)) & vec2u(255u);
    let at = first + vec2u(number % SKIRT % GRID, number % SKIRT / GRID);
    let within = vec2f(at) / f32(GRID - 1u);

    // Only differences from the tile's centre are formed: `normalize(p) * radius` is off by half a metre in f32.
    let centre = vec3f(1.0, tile.place.xy);
    // A skirt leans out under its neighbour, so that it also hides the seam from straight above it.
    let lean = f32(number / SKIRT) * SKIRT_LEAN * trunc(2.0 * within - 1.0);
    let turn = tangent((within + lean - 0.5) * tile.place.z);
    let offset = vec3f(0.0, turn * (1.0 + centre.yz * centre.yz) / (1.0 - centre.yz * turn));
    let lengths = vec2f(length(centre), length(centre + offset));
    let shrink = dot(2.0 * centre + offset, offset) / (lengths.x * (lengths.x + lengths.y));
    let face = FACES[tile.numbers.y & 255u];
    let swing = face * ((offset - centre * shrink) / lengths.y);
    let up = face * ((centre + offset) / lengths.y);

    let before = at / (2u * step) * step;
    let after = (at + 2u * step - 1u) / (2u * step) * step;
    let parents = GRID * GRID + vec2u(before.y, after.y) * PARENT_GRID + vec2u(before.x, after.x);
    let coarse = 0.5 * (mesh_height(tile, parents.x) + mesh_height(tile, parents.y));
    let on_parent = tile.origin.xyz + swing * (radius() + tile.origin.w) + up * (coarse - tile.origin.w);
    let morph = max(saturate((distance(on_parent, frame.focus.xyz) - tile.morph.x) * tile.morph.y), tile.morph.z);
    let own = select(1.0 - morph, 1.0, tile.morph.y == 0.0) * (mesh_height(tile, at.y * GRID + at.x) - coarse);
    let position = on_parent + up * (own - f32(number / SKIRT) * tile.morph.w);
    return Vertex(position, within, morph, face, centre + offset);
}

// The vertex of a binary triangle tree at this place in a bundle. Places past the end collapse.
fn bundle_vertex(tile: Instance, index: u32) -> u32 {
    let triangle = mesh_word(tile, FIRST_TRIANGLE + tile.numbers.z + min(index / 3u, tile.numbers.w - 1u));
    return select(0u, (triangle >> (index % 3u * VERTEX_BITS)) % (1u << VERTEX_BITS), index / 3u < tile.numbers.w);
}
