"""What draw.py is asked to do. Data comes as the paths of files that hold its bytes."""

from pathlib import Path
from typing import Literal, TypedDict


class Attribute(TypedDict):
    location: int
    offset: int
    floats: int


class Block(TypedDict):
    name: str
    group: int
    binding: int
    data: str


class Texture(TypedDict):
    name: str
    group: int
    binding: int
    sampler: int
    # As Vulkan spells it.
    format: str
    size: tuple[int, int]
    layers: int
    levels: list[str]
    linear: bool
    linear_mips: bool
    clamps: bool


class Scene(TypedDict):
    size: tuple[int, int]
    # Three for each triangle.
    vertices: str
    stride: int
    attributes: list[Attribute]
    blocks: list[Block]
    textures: list[Texture]
    picture: str


class Job(TypedDict):
    api: Literal["gles", "wgpu"]
    # The vertex shader and then the fragment shader, if there is a scene.
    shaders: list[str]
    scene: Scene | None


def read(path: str) -> bytes:
    return Path(path).read_bytes()
