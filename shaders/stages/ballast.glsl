// Arithmetic that stands for the rest of an engine's shader. It changes no image.

// Four multiply-adds. From a start in -1..1, the values stay in -1..1. No compiler can know that,
// or fold two steps into one.
vec4 ballast_step(vec4 x) {
    return fma(x, x, vec4(-1.0));
}

// Returns 1, after about BALLAST instructions. Ten or so of them are outside the loops.
float ballast_alpha() {
    int steps = max(BALLAST - 8, 0) / 4;
    vec4 x = fract(gl_FragCoord.x * 0.01) * vec4(0.2, 0.4, 0.6, 0.8);
    // Eight steps per iteration keep the loop's own cost small, if a driver does not unroll it.
    [[unroll]] for (int i = 0; i < steps / 8; i++) {
        x = ballast_step(ballast_step(ballast_step(ballast_step(x))));
        x = ballast_step(ballast_step(ballast_step(ballast_step(x))));
    }
    [[unroll]] for (int i = 0; i < steps % 8; i++) {
        x = ballast_step(x);
    }
    return x.x + x.y + x.z + x.w > 5.0 ? 0.0 : 1.0;
}
