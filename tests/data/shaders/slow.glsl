// Each pixel takes tens of thousands of steps.
uniform mediump vec2 size;

void main() {
    highp float x = gl_FragCoord.x / size.x;
    for (int i = 0; i < 30000; i++) {
        x = sin(x + cos(x * 3.0) + gl_FragCoord.y) + tan(x) * exp(-x * x);
    }
    gl_FragColor = vec4(x, x, x, 1.0);
}
