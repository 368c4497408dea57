// What covers the land: climate decides between forest, grass, desert, tundra and snow; slope decides on rock.
// Every term averages out as its detail fades, so a place keeps its colour from any distance.
// The constants are those of `src/world/cover.rs`, which finds the same cover for maps and for planting.

struct Pattern {
    // Four roughly independent values.
    provinces: vec4f,
    patches: vec4f,
    grain: vec4f,
    specks: vec4f,
    // Light and dark of single trees, and of the cracks in a rock face.
    canopy: f32,
    cracks: f32,
    // Streams run where this is zero.
    meander: f32,
    // Slopes of tree crowns, of boulders, and of the small things.
    crowns: vec3f,
    stones: vec3f,
    // From 0 to 1: how much of the patches is too fine to see.
    blur: f32,
}

fn pattern_at(position: vec3f, finest: f32) -> Pattern {
    var pattern: Pattern;
    for (var octave = 1u; octave < OCTAVES && f32(octave) < finest; octave += OCTAVE_STEP) {
        let seen = saturate(finest - f32(octave)) * sqrt(f32(OCTAVE_STEP));
        let wave = noise(octave, position, 0.0) * seen;
        if octave < PATCHES {
            pattern.provinces += wave * 0.6;
        } else if octave < GRAIN {
            pattern.patches += wave * 0.42;
        } else if octave < SPECKS {
            pattern.grain += wave * 0.55;
        } else {
            pattern.specks += wave * (0.3 + 0.16 * f32(octave - SPECKS));
        }
        pattern.canopy += wave.w * f32(octave > GRAIN && octave < SPECKS) * select(0.6, 1.0, octave == GRAIN + 1u);
        // Folded noise has creases. Its mean is taken off, so that fading it out changes no colour.
        pattern.cracks += (min(abs(wave.w), 0.25 * seen) - 0.172 * seen) * f32(octave >= GRAIN - 2u);
        pattern.meander += wave.w * (f32(octave == GRAIN - 3u) + 0.3 * f32(octave == GRAIN - 2u) + 0.04 * f32(octave == GRAIN - 1u));
        pattern.crowns += wave.xyz * f32(octave > GRAIN && octave < SPECKS);
        pattern.stones += wave.xyz * f32(octave >= GRAIN - 1u);
    }
    pattern.blur = sqrt(saturate((f32(GRAIN) - finest) / f32(GRAIN - PATCHES)));
    return pattern;
}

fn temperature(ground: Ground, pattern: Pattern) -> f32 {
    let polar = pow(abs(ground.up.z), 3.2);
    return frame.planet.z + TROPICS - POLAR_COOLING * polar - LAPSE_RATE * max(ground.height, 0.0) + 3.5 * pattern.provinces.x;
}

struct Cover {
    albedo: vec3f,
    // Added to the ground's gradient.
    bumps: vec3f,
    // The share of the pixel that a stream takes.
    water: f32,
    // The share that lies under real trees, whose leaves pass some of the sun on.
    woods: f32,
}

// The share of a pixel, `distance` from a line, that lies within `half_width` of it.
fn band(distance: f32, half_width: f32, pixel: f32) -> f32 {
    return saturate((min(distance + pixel, half_width) - max(distance - pixel, -half_width)) / (2.0 * pixel));
}

fn cover_at(ground: Ground, pattern: Pattern, climate_moisture: f32) -> Cover {
    let patches = pattern.patches;
    let grain = pattern.grain;
    let specks = pattern.specks;
    let valley = ground.valley;
    let rain = frame.planet.w;
    let warm = temperature(ground, pattern);
    // Coarse cells smooth the slopes away, so they count for more.
    let slope = length(ground.gradient) * (1.0 + 0.13 * max(log2(ground.cell_m / 12.0), 0.0));
    // Slopes that face the pole stay damp and cold.
    let shady = clamp(-ground.gradient.z * ground.up.z, -0.6, 0.6);
    // Cool places need less rain.
    let damp = rain * (climate_moisture + 0.17 * pattern.provinces.w + 0.07 * patches.w + 0.11 * valley + 0.12 * shady
        + 0.009 * clamp(16.0 - warm, 0.0, 14.0));

    let desert = ramp(pattern.provinces.y + 0.6 * patches.y + 0.3 * valley - 2.5 * slope + 0.4 - clamp(ground.height / 1500.0, -1.5, 0.5), 0.55);
    var albedo = mix(frame.soil.rgb, frame.sand.rgb, desert) * (1.0 + 0.22 * patches.z + 0.2 * grain.w + 0.45 * specks.w);
    // Frost leaves grey scree where heat leaves sand.
    albedo = mix(albedo, frame.rock.rgb * luminance(albedo) / (luminance(frame.sand.rgb + frame.soil.rgb) + 1e-4) * 2.4, ramp(-warm, 6.0) * saturate(rain) * 0.8);
    let pebbles = ramp(specks.y + 0.5 * grain.x - 0.45, 0.04);
    albedo = mix(albedo, frame.rock.rgb * (1.3 + specks.z), pebbles);

    let straw = mix(frame.grass.rgb, frame.sand.rgb, 0.36) * vec3f(1.0, 0.92, 0.72);
    let tundra = mix(frame.grass.rgb, frame.soil.rgb, 0.55) * 0.85;
    var turf = mix(straw, frame.grass.rgb, ramp(damp - 0.47 + 0.1 * patches.x + 0.16 * grain.x + 0.3 * specks.x, 0.15));
    turf = mix(tundra, turf, ramp(warm + 1.0 + 2.0 * valley + 3.0 * grain.y, 3.5)) * (1.0 + 0.22 * patches.z + 0.4 * grain.w + 1.25 * specks.w);
    let alive = ramp(warm - SNOW_LINE + 2.0 * patches.x + 2.0 * grain.z + valley, 2.0);
    albedo = mix(albedo, turf, ramp(min(damp, 0.62) - 0.32 + 0.14 * grain.z + 0.25 * specks.z, 0.07) * alive);
    var bumps = pattern.stones * 0.11 + specks.xyz * 0.3;

    // The flat floors of valleys are meadows.
    let meadow = ramp(valley - 0.25, 0.3) * ramp(0.2 - slope, 0.14);
    let wooded = min(damp - 0.56, 0.12) + 0.3 * patches.y + 0.06 * grain.y + 0.07 * pattern.canopy - 0.24 * meadow - 0.01;
    let below_tree_line = ramp(warm - TREE_LINE + 3.0 * patches.z + 1.6 * grain.x + 1.2 * valley, 0.5 + 1.5 * pattern.blur);
    let forest = ramp(wooded, 0.02 + 0.13 * pattern.blur) * below_tree_line * ramp(damp - 0.35, 0.1);
    let leaves = frame.forest.rgb * mix(vec3f(0.8, 0.82, 1.0), vec3f(1.12, 1.15, 0.9), ramp(warm - 10.0 + 9.0 * patches.x, 8.0));
    // Close by, the painted crowns give way to the forest's floor, on which the real trees cast their own shade.
    let crowns = smoothstep(0.02, 0.3, ground.pixel_m.x);
    let canopy = leaves * max(1.0 + 0.35 * patches.w + 0.3 * grain.w + mix(0.4, 1.3, crowns) * pattern.canopy + 1.3 * specks.w, 0.25);
    let litter = mix(albedo, frame.soil.rgb * (0.55 + 0.9 * specks.w), ramp(grain.z + specks.x + 0.1, 0.4) * 0.75);
    albedo = mix(albedo, mix(litter, canopy, mix(0.12, 1.0, crowns)), forest);
    bumps += pattern.crowns * mix(0.1, 0.55, crowns) * forest;

    let shore = f32(frame.planet.y == 0.0) * ramp(BEACH_M * (1.0 + patches.x + 0.5 * grain.x) - ground.height, 0.5);
    let wet = mix(0.62, 1.0, smoothstep(0.1, 0.5, ground.height));
    albedo = mix(albedo, frame.sand.rgb * wet * (1.0 + 0.15 * grain.w + 0.2 * specks.w), shore * saturate(1.5 - ground.pixel_m.x / 200.0));

    // Without plants to hold it, soil leaves gentler slopes too.
    let bare = 1.0 - alive * saturate(damp * 2.2);
    let rock = ramp(slope - ROCK_SLOPE * (1.0 - 0.42 * bare) + 0.16 * patches.w + 0.3 * grain.z + 0.12 * specks.y - 0.12 * valley - 0.2 * forest, 0.05 + 0.2 * pattern.blur);
    let strata = sin(ground.height * 0.11 + 7.0 * patches.x + 2.0 * grain.x) * saturate(1.0 - ground.pixel_m.x / 14.0);
    let stone = mix(frame.rock.rgb, frame.soil.rgb, saturate(0.12 + 0.5 * patches.y + 0.3 * grain.y));
    albedo = mix(albedo, stone * max(1.0 + 0.45 * patches.z + 0.3 * grain.w + 0.5 * specks.w + 1.35 * pattern.cracks + 0.09 * strata, 0.25), rock);
    bumps = mix(bumps, pattern.stones * 0.42, rock);

    // Where the flow has gathered at every scale lies a flood plain, and streams wind through it between gravel banks.
    let plain = smoothstep(FLOOD_PLAIN - 0.35, FLOOD_PLAIN + 0.25, valley) * ramp(damp - 0.5, 0.1) * ramp(0.35 - slope, 0.15);
    let astray = abs(pattern.meander + 0.025 * grain.y) * MEANDER_M;
    let banks = band(astray, STREAM_M * plain * (2.0 + 1.5 * grain.z), 2.0 + ground.pixel_m.y) * ramp(ground.height - 2.0, 1.0);
    let stream = band(astray, STREAM_M * plain, 0.3 + ground.pixel_m.y) * ramp(ground.height - 2.0, 1.0);
    let resolved = saturate(2.0 - ground.pixel_m.y / 40.0);
    albedo = mix(albedo, frame.rock.rgb * (1.35 + specks.w + 0.6 * pebbles), banks * resolved * 0.85);

    // Polar lowlands have summers that high tropical peaks lack.
    let frost = SNOW_LINE - 7.0 * pow(abs(ground.up.z), 6.0) - warm + 2.2 * min(valley, 1.6 - valley) + 3.0 * shady + 2.5 * patches.w + 1.2 * grain.x;
    let holds = ramp(SNOW_SLOPE * clamp(0.62 + frost * 0.05, 0.0, 1.2) - slope + 0.22 * valley + 0.2 * grain.y + 0.2 * patches.z, 0.05 + 0.2 * pattern.blur);
    let snow = ramp(frost, 0.35 + 1.6 * pattern.blur) * holds * saturate(rain * 4.0);
    return Cover(mix(max(albedo, vec3f(0.0)), frame.snow.rgb, snow), mix(bumps, pattern.stones * 0.05, snow), stream * resolved * (1.0 - snow), forest * (1.0 - crowns));
}
