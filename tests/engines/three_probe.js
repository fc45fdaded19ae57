// Draws exported materials for tests/it/real_engines, and posts the images to the test's server.
import * as THREE from 'three';

// What replaces the lit colour, by the name of a probe.
const PROBES = {
    offset: 'vec3((surface.uv - vNormalMapUv) * map_size / 256.0 + 0.5, 0.0)',
    normal: '(vec4(normal, 0.0) * viewMatrix).xyz * 0.5 + 0.5',
};

const post = (name, body) => fetch(name, { method: 'POST', body });
const problems = [];
console.error = (...parts) => problems.push(parts.join(' '));

// The exported material, with one line added at the end of main() to show the probe.
async function probeMaterial({ folder, probe }) {
    const { createMaterial } = await import(`./${folder}/relievo.js`);
    const material = await createMaterial();
    const patch = material.onBeforeCompile;
    material.onBeforeCompile = shader => {
        patch(shader);
        const line = `gl_FragColor = vec4(${PROBES[probe]}, 1.0);`;
        shader.fragmentShader = shader.fragmentShader.replace(/}\s*$/, `${line}\n}`);
    };
    material.customProgramCacheKey = () => folder + probe;
    return material;
}

async function drawAll({ size: [width, height], fov, draws }) {
    const renderer = new THREE.WebGLRenderer({ alpha: true });
    const target = new THREE.WebGLRenderTarget(width, height, { type: THREE.FloatType });
    renderer.setRenderTarget(target);
    const quad = new THREE.PlaneGeometry(2, 2);
    quad.computeTangents();
    for (const draw of draws) {
        const camera = new THREE.PerspectiveCamera(fov, width / height, 0.05, 20);
        camera.position.set(...draw.eye);
        camera.lookAt(0, 0, 0);
        renderer.render(new THREE.Mesh(quad, await probeMaterial(draw)), camera);

        // WebGL reads the bottom row first.
        const pixels = new Float32Array(4 * width * height);
        renderer.readRenderTargetPixels(target, 0, 0, width, height, pixels);
        const rows = [];
        for (let y = height - 1; y >= 0; y--) {
            rows.push(pixels.subarray(4 * width * y, 4 * width * (y + 1)));
        }
        await post(draw.output, new Blob(rows));
    }
}

try {
    await drawAll(await (await fetch('job.json')).json());
} catch (error) {
    problems.push(error.stack ?? `loading failed: ${error.target?.src ?? error}`);
}
await post('problems.txt', problems.join('\n'));
