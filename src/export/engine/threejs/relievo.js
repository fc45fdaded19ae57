// A MeshStandardMaterial with relievo's parallax and normal mapping. relievo.md says how to use it.
import * as THREE from 'three';
import { dataMaps, glsl, images, settings, uniforms } from './relievo_data.js';

// Replaces three.js's albedo lookup. It finds where the view ray hits the height field.
const PARALLAX_AND_ALBEDO = `
    #ifdef RELIEVO_USES_TANGENTS
        float handedness = dot(cross(vNormal, vTangent), vBitangent) < 0.0 ? -1.0 : 1.0;
        vec4 vertex_tangent = vec4(vTangent, handedness);
    #else
        vec4 vertex_tangent = vec4(0.0);
    #endif
    vec3 to_eye = isOrthographic ? vec3(0.0, 0.0, 1.0) : normalize(vViewPosition);
    RelievoSurface surface = relievo_surface(
        -vViewPosition, to_eye, vNormal, vertex_tangent, vNormalMapUv, gl_FrontFacing ? 1.0 : -1.0);
    #ifdef USE_MAP
        diffuseColor *= textureGrad(map, surface.uv, surface.duv_dx, surface.duv_dy);
    #endif`;

const ROUGHNESS = `
    float roughnessFactor = roughness;
    #ifdef USE_ROUGHNESSMAP
        roughnessFactor *= textureGrad(roughnessMap, surface.uv, surface.duv_dx, surface.duv_dy).g;
    #endif`;

const METALNESS = `
    float metalnessFactor = metalness;
    #ifdef USE_METALNESSMAP
        metalnessFactor *= textureGrad(metalnessMap, surface.uv, surface.duv_dx, surface.duv_dy).b;
    #endif`;

// A geometry without tangents gets its TBN basis from screen-space derivatives.
const USE_TANGENTS = '#ifdef USE_TANGENT\n#define RELIEVO_USES_TANGENTS\n#endif\n';

// Byte offsets in a KTX2 file, and the format's number for two half floats.
const KTX2 = { format: 12, width: 20, height: 24, levelCount: 40, levels: 80, levelEntry: 24 };
const R16G16_SFLOAT = 83;

// Reads one of the uncompressed half-float maps. KTX2Loader would need a renderer and a transcoder.
async function loadDataMap({ url, wrapS, wrapT, magFilter, minFilter }) {
    const file = await new THREE.FileLoader().setResponseType('arraybuffer').loadAsync(url.href);
    const header = new DataView(file);
    const word = offset => header.getUint32(offset, true);

    const mipmaps = [];
    for (let level = 0; level < word(KTX2.levelCount); level++) {
        // An entry starts with the level's offset and its length in bytes, in 64 bits each.
        const entry = KTX2.levels + level * KTX2.levelEntry;
        mipmaps.push({
            data: new Uint16Array(file, word(entry), word(entry + 8) / 2),
            width: Math.max(word(KTX2.width) >> level, 1),
            height: Math.max(word(KTX2.height) >> level, 1),
        });
    }
    const { data, width, height } = mipmaps[0];
    const format = word(KTX2.format) === R16G16_SFLOAT ? THREE.RGFormat : THREE.RedFormat;
    const texture = new THREE.DataTexture(data, width, height, format, THREE.HalfFloatType);
    return Object.assign(texture, { mipmaps, wrapS, wrapT, minFilter, magFilter, needsUpdate: true });
}

// Every map is uploaded top row first, so the shader needs v to run down the image. With flipY,
// the textures' transform reverses the geometry's v.
async function loadImage({ url, wrapS, wrapT }, { flipY, uvScale, uvOffset }) {
    const texture = await new THREE.TextureLoader().loadAsync(url.href);
    texture.repeat.set(uvScale[0], flipY ? -uvScale[1] : uvScale[1]);
    texture.offset.set(uvOffset[0], flipY ? uvOffset[1] + uvScale[1] : uvOffset[1]);
    return Object.assign(texture, { wrapS, wrapT, flipY: false, anisotropy: settings.anisotropy });
}

async function loadAll(maps, load) {
    const loadEntry = async ([name, map]) => [name, await load(map)];
    return Object.fromEntries(await Promise.all(Object.entries(maps).map(loadEntry)));
}

function replaceChunk(source, name, code) {
    const include = `#include <${name}>`;
    if (!source.includes(include)) {
        throw new Error(`relievo: this version of three.js has no ${include}`);
    }
    return source.replace(include, () => code);
}

function patchFragmentShader(source) {
    const declarations = (settings.usesTangents ? USE_TANGENTS : '') + glsl;
    const lastDeclarations = 'clipping_planes_pars_fragment';
    source = replaceChunk(source, lastDeclarations, `#include <${lastDeclarations}>\n${declarations}`);
    source = replaceChunk(source, 'map_fragment', PARALLAX_AND_ALBEDO);
    source = replaceChunk(source, 'roughnessmap_fragment', ROUGHNESS);
    source = replaceChunk(source, 'metalnessmap_fragment', METALNESS);
    return replaceChunk(source, 'normal_fragment_maps', 'normal = surface.normal;');
}

/**
 * Loads the textures, and returns the material.
 *
 * @param {object} [options]
 * @param {boolean} [options.flipY] True if the geometry's v runs up the image, as in three.js's own
 *     geometries and in OBJ and FBX files. False for a mesh from GLTFLoader.
 * @param {number[]} [options.uvScale] How often the textures repeat along u and v.
 * @param {number[]} [options.uvOffset] Their shift, with v running down the image.
 * @returns {Promise<THREE.MeshStandardMaterial>}
 */
export async function createMaterial(options = {}) {
    const [textures, dataTextures] = await Promise.all([
        loadAll(images, image => loadImage(image, { ...settings, ...options })),
        loadAll(dataMaps, loadDataMap),
    ]);
    if (textures.albedo_map) {
        textures.albedo_map.colorSpace = THREE.SRGBColorSpace;
    }
    const material = new THREE.MeshStandardMaterial({
        color: new THREE.Color(...settings.color),
        opacity: settings.opacity,
        metalness: settings.metalness,
        roughness: settings.roughness,
        alphaTest: settings.alphaTest,
        side: settings.doubleSided ? THREE.DoubleSide : THREE.FrontSide,
        map: textures.albedo_map ?? null,
        normalMap: textures.normal_map,
        roughnessMap: textures.metal_rough_map ?? null,
        metalnessMap: textures.metal_rough_map ?? null,
    });

    const values = { ...uniforms, ...dataTextures, normal_map: textures.normal_map };
    material.relievo = {};
    for (const [name, value] of Object.entries(values)) {
        material.relievo[name] = { value };
    }
    material.onBeforeCompile = shader => {
        Object.assign(shader.uniforms, material.relievo);
        shader.fragmentShader = patchFragmentShader(shader.fragmentShader);
    };
    // Without this, two exported materials with different modes would share one program.
    material.customProgramCacheKey = () => glsl;
    return material;
}
