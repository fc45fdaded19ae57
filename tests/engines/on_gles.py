"""GLSL ES on an OpenGL ES context from EGL, with no window."""

from ctypes import CDLL, byref, c_char_p, c_float, c_int, c_uint, c_void_p, create_string_buffer
from typing import Any

from job import Scene, Texture, read

PLATFORM_SURFACELESS, CONTEXT_MAJOR_VERSION, EGL_NONE = 0x31DD, 0x3098, 0x3038
VERTEX_SHADER, FRAGMENT_SHADER, COMPILE_STATUS, LINK_STATUS = 0x8B31, 0x8B30, 0x8B81, 0x8B82
ARRAY_BUFFER, UNIFORM_BUFFER, STATIC_DRAW = 0x8892, 0x8A11, 0x88E4
TEXTURE_2D, TEXTURE_2D_ARRAY, TEXTURE0, UNPACK_ALIGNMENT = 0x0DE1, 0x8C1A, 0x84C0, 0x0CF5
MAG_FILTER, MIN_FILTER, WRAP_S, WRAP_T, MAX_LEVEL = 0x2800, 0x2801, 0x2802, 0x2803, 0x813D
NEAREST, NEAREST_MIPMAP_NEAREST, REPEAT, CLAMP_TO_EDGE = 0x2600, 0x2700, 0x2901, 0x812F
FRAMEBUFFER, RENDERBUFFER, COLOR_ATTACHMENT, DEPTH_ATTACHMENT = 0x8D40, 0x8D41, 0x8CE0, 0x8D00
RGBA32F, DEPTH32F, DEPTH_TEST, GREATER, COLOR_AND_DEPTH, TRIANGLES = 0x8814, 0x8CAC, 0x0B71, 0x0204, 0x4100, 4
RED, RG, RGBA, BYTE, UNSIGNED_BYTE, FLOAT, HALF_FLOAT = 0x1903, 0x8227, 0x1908, 0x1400, 0x1401, 0x1406, 0x140B
# Only those of OpenGL ES 3.0 itself.
FORMATS = {
    "R8_UNORM": (0x8229, RED, UNSIGNED_BYTE),
    "R8_SNORM": (0x8F94, RED, BYTE),
    "R8G8_SNORM": (0x8F95, RG, BYTE),
    "R8G8B8A8_UNORM": (0x8058, RGBA, UNSIGNED_BYTE),
    "R8G8B8A8_SRGB": (0x8C43, RGBA, UNSIGNED_BYTE),
    "R16_SFLOAT": (0x822D, RED, HALF_FLOAT),
    "R16G16_SFLOAT": (0x822F, RG, HALF_FLOAT),
    "R32_SFLOAT": (0x822E, RED, FLOAT),
}


def made(generate: Any) -> int:
    name = c_uint()
    generate(1, byref(name))
    return name.value


class Gles:
    def __init__(self) -> None:
        egl = CDLL("libEGL.so.1")
        egl.eglGetPlatformDisplay.restype = egl.eglCreateContext.restype = c_void_p
        display = c_void_p(egl.eglGetPlatformDisplay(PLATFORM_SURFACELESS, None, None))
        assert egl.eglInitialize(display, None, None), "EGL has no display"
        context = c_void_p(egl.eglCreateContext(display, None, None, (c_int * 3)(CONTEXT_MAJOR_VERSION, 3, EGL_NONE)))
        assert egl.eglMakeCurrent(display, None, None, context), "EGL has no OpenGL ES 3"
        self.gl = CDLL("libGLESv2.so.2")
        self.gl.glPixelStorei(UNPACK_ALIGNMENT, 1)

    def check(self, name: int, get: Any, status: int, get_log: Any) -> None:
        succeeded, log = c_int(), create_string_buffer(8192)
        get(name, status, byref(succeeded))
        get_log(name, len(log), None, log)
        assert succeeded.value, log.value.decode()

    def compile(self, path: str) -> int:
        gl = self.gl
        shader: int = gl.glCreateShader(VERTEX_SHADER if path.endswith(".vert") else FRAGMENT_SHADER)
        gl.glShaderSource(shader, 1, byref(c_char_p(read(path))), None)
        gl.glCompileShader(shader)
        self.check(shader, gl.glGetShaderiv, COMPILE_STATUS, gl.glGetShaderInfoLog)
        return shader

    def buffer(self, target: int, data: bytes) -> int:
        buffer = made(self.gl.glGenBuffers)
        self.gl.glBindBuffer(target, buffer)
        self.gl.glBufferData(target, c_void_p(len(data)), data, STATIC_DRAW)
        return buffer

    def texture(self, given: Texture) -> None:
        gl, (stored, channels, kind), layers = self.gl, FORMATS[given["format"]], given["layers"]
        target = TEXTURE_2D_ARRAY if layers > 1 else TEXTURE_2D
        gl.glBindTexture(target, made(gl.glGenTextures))
        for level, path in enumerate(given["levels"]):
            size = [max(side >> level, 1) for side in given["size"]]
            if layers > 1:
                gl.glTexImage3D(target, level, stored, *size, layers, 0, channels, kind, read(path))
            else:
                gl.glTexImage2D(target, level, stored, *size, 0, channels, kind, read(path))
        wrap = CLAMP_TO_EDGE if given["clamps"] else REPEAT
        for name, value in [
            (MAG_FILTER, NEAREST + given["linear"]),
            (MIN_FILTER, NEAREST_MIPMAP_NEAREST + given["linear"] + 2 * given["linear_mips"]),
            (MAX_LEVEL, len(given["levels"]) - 1),
            (WRAP_S, wrap),
            (WRAP_T, wrap),
        ]:
            gl.glTexParameteri(target, name, value)

    def draw(self, shaders: list[str], scene: Scene) -> bytes:
        gl, (width, height), vertices = self.gl, scene["size"], read(scene["vertices"])
        program = gl.glCreateProgram()
        for path in shaders:
            gl.glAttachShader(program, self.compile(path))
        gl.glLinkProgram(program)
        self.check(program, gl.glGetProgramiv, LINK_STATUS, gl.glGetProgramInfoLog)
        gl.glUseProgram(program)
        for unit, block in enumerate(scene["blocks"]):
            if (index := gl.glGetUniformBlockIndex(program, block["name"].encode())) >= 0:
                gl.glUniformBlockBinding(program, index, unit)
                gl.glBindBufferBase(UNIFORM_BUFFER, unit, self.buffer(UNIFORM_BUFFER, read(block["data"])))
        for unit, texture in enumerate(scene["textures"]):
            gl.glActiveTexture(TEXTURE0 + unit)
            self.texture(texture)
            gl.glUniform1i(gl.glGetUniformLocation(program, texture["name"].encode()), unit)
        gl.glBindVertexArray(made(gl.glGenVertexArrays))
        self.buffer(ARRAY_BUFFER, vertices)
        for one in scene["attributes"]:
            gl.glEnableVertexAttribArray(one["location"])
            gl.glVertexAttribPointer(one["location"], one["floats"], FLOAT, 0, scene["stride"], c_void_p(one["offset"]))

        gl.glBindFramebuffer(FRAMEBUFFER, made(gl.glGenFramebuffers))
        for stored, attachment in [(RGBA32F, COLOR_ATTACHMENT), (DEPTH32F, DEPTH_ATTACHMENT)]:
            gl.glBindRenderbuffer(RENDERBUFFER, image := made(gl.glGenRenderbuffers))
            gl.glRenderbufferStorage(RENDERBUFFER, stored, width, height)
            gl.glFramebufferRenderbuffer(FRAMEBUFFER, attachment, RENDERBUFFER, image)
        gl.glViewport(0, 0, width, height)
        gl.glEnable(DEPTH_TEST)
        gl.glDepthFunc(GREATER)
        gl.glClearDepthf(c_float(0))
        gl.glClear(COLOR_AND_DEPTH)
        gl.glDrawArrays(TRIANGLES, 0, len(vertices) // scene["stride"])
        row, pixels = 16 * width, create_string_buffer(16 * width * height)
        gl.glReadPixels(0, 0, width, height, RGBA, FLOAT, pixels)
        assert gl.glGetError() == 0
        return b"".join(pixels.raw[y * row : (y + 1) * row] for y in reversed(range(height)))
