// Arithmetic that stands for the rest of an engine's shader. It changes no image.

// Four multiply-adds. From a start in -2..2, the values stay in -2..2. No compiler can fold two
// steps into one.
vec4 ballast_step(vec4 x) {
    return fma(x, x, vec4(-2.0));
}

// Returns 1, after about BALLAST instructions. Ten or so of them are outside the loops.
float ballast_alpha() {
    int steps = max(BALLAST - 8, 0) / 4;
    // The start is below 2 in any image, but a compiler must not be able to prove it. Otherwise its
    // range analysis knows the result, and removes everything.
    vec4 x = gl_FragCoord.x * vec4(1e-5, 2e-5, 3e-5, 4e-5);
    // Eight steps per iteration keep the loop's own cost small, if a driver does not unroll it.
    [[unroll]] for (int i = 0; i < steps / 8; i++) {
        x = ballast_step(ballast_step(ballast_step(ballast_step(x))));
        x = ballast_step(ballast_step(ballast_step(ballast_step(x))));
    }
    [[unroll]] for (int i = 0; i < steps % 8; i++) {
        x = ballast_step(x);
    }
    return x.x + x.y + x.z + x.w > 9.0 ? 0.0 : 1.0;
}
