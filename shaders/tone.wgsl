// From radiance, in units of the sun's irradiance, to the screen. Each pass ends with this, so that
// samples are averaged after the curve and bright edges stay smooth.

// A shoulder that never clips, and a short toe for contrast.
fn film(light: vec3f) -> vec3f {
    let lifted = light * (light + 0.016) / (light + 0.06);
    return lifted * inverseSqrt(lifted * lifted + 0.8);
}

fn to_screen(radiance: vec3f, pixel: vec2f) -> vec4f {
    let light = max(radiance * frame.sun.w, vec3f(0.0));
    // What is far too bright in one colour spills into the others, as on film.
    let linear = film(min(light + max(luminance(light) - 1.0, 0.0) * 0.12, vec3f(1e3)));
    let encoded = select(1.055 * pow(linear, vec3f(1.0 / 2.4)) - 0.055, linear * 12.92, linear <= vec3f(0.0031308));
    // One step of dither hides the bands. The two numbers are those of Roberts's R2 sequence.
    let dither = fract(dot(pixel, vec2f(0.7548777, 0.5698403))) - 0.5;
    return vec4f(encoded + dither / 255.0, 1.0);
}
