"""WGSL, and SPIR-V made from HLSL, on a wgpu device."""

from math import ceil
from typing import Any

import wgpu  # type: ignore[import-untyped, unused-ignore]
from wgpu.backends.wgpu_native.extras import set_instance_extras  # type: ignore[import-untyped, unused-ignore]

from job import Scene, Texture, read

# WebGPU's core formats, which are all that WGSL may use.
FORMATS = {
    "R8_UNORM": "r8unorm",
    "R8_SNORM": "r8snorm",
    "R8G8_SNORM": "rg8snorm",
    "R8G8B8A8_UNORM": "rgba8unorm",
    "R8G8B8A8_SRGB": "rgba8unorm-srgb",
    "R16_SFLOAT": "r16float",
    "R16G16_SFLOAT": "rg16float",
    "R32_SFLOAT": "r32float",
}
NATIVE_FORMATS = {"R16_UNORM": "r16unorm", "R16G16_UNORM": "rg16unorm", "BC5_SNORM_BLOCK": "bc5-rg-snorm"}
FEATURES = ["shader-f16", "texture-compression-bc", "texture-format16bit-norm"]
STAGES = "VERTEX|FRAGMENT"
# A binding's layout, and what is bound there.
Bound = tuple[dict[str, Any], Any]


class Wgpu:
    def __init__(self) -> None:
        # Its OpenGL backend would take the thread's context from Gles.
        set_instance_extras(backends=["Vulkan"])
        adapter = wgpu.gpu.request_adapter_sync()
        self.device: Any = adapter.request_device_sync(required_features=FEATURES)

    def compile(self, path: str) -> Any:
        code = read(path)
        return self.device.create_shader_module(code=code if path.endswith(".spv") else code.decode())

    def texture(self, given: Texture, formats: dict[str, str]) -> list[Bound]:
        (width, height), layers = given["size"], given["layers"]
        texture = self.device.create_texture(
            size=(width, height, layers),
            format=formats[given["format"]],
            mip_level_count=len(given["levels"]),
            usage="TEXTURE_BINDING|COPY_DST",
        )
        for level, path in enumerate(given["levels"]):
            data, side = read(path), 4 if given["format"].endswith("_BLOCK") else 1
            columns, rows = (ceil(max(length >> level, 1) / side) for length in (width, height))
            layout = {"bytes_per_row": len(data) // (rows * layers), "rows_per_image": rows}
            size = (columns * side, rows * side, layers)
            self.device.queue.write_texture({"texture": texture, "mip_level": level}, data, layout, size)
        dimension, linear = "2d-array" if layers > 1 else "2d", given["linear"]
        wrap = "clamp-to-edge" if given["clamps"] else "repeat"
        sampler = self.device.create_sampler(
            address_mode_u=wrap,
            address_mode_v=wrap,
            mag_filter="linear" if linear else "nearest",
            min_filter="linear" if linear else "nearest",
            mipmap_filter="linear" if given["linear_mips"] else "nearest",
        )
        kind = {"sample_type": "float" if linear else "unfilterable-float", "view_dimension": dimension}
        return [
            ({"binding": given["binding"], "texture": kind}, texture.create_view(dimension=dimension)),
            ({"binding": given["sampler"], "sampler": {"type": "filtering" if linear else "non-filtering"}}, sampler),
        ]

    def groups(self, scene: Scene, formats: dict[str, str]) -> list[list[Bound]]:
        groups: list[list[Bound]] = [[], []]
        for block in scene["blocks"]:
            buffer = self.device.create_buffer_with_data(data=read(block["data"]), usage="UNIFORM")
            groups[block["group"]].append(({"binding": block["binding"], "buffer": {}}, {"buffer": buffer}))
        for texture in scene["textures"]:
            groups[texture["group"]] += self.texture(texture, formats)
        return groups

    def draw(self, shaders: list[str], scene: Scene) -> bytes:
        formats = FORMATS | NATIVE_FORMATS if shaders[0].endswith(".spv") else FORMATS
        device, size, groups = self.device, (*scene["size"], 1), self.groups(scene, formats)
        layouts = [
            device.create_bind_group_layout(entries=[{"visibility": STAGES, **entry} for entry, _ in group])
            for group in groups
        ]
        attributes = [
            {"shader_location": one["location"], "offset": one["offset"], "format": f"float32x{one['floats']}"}
            for one in scene["attributes"]
        ]
        pipeline = device.create_render_pipeline(
            layout=device.create_pipeline_layout(bind_group_layouts=layouts),
            vertex={
                "module": self.compile(shaders[0]),
                "entry_point": "main",
                "buffers": [{"array_stride": scene["stride"], "attributes": attributes}],
            },
            fragment={"module": self.compile(shaders[1]), "entry_point": "main", "targets": [{"format": "rgba32float"}]},
            depth_stencil={"format": "depth32float", "depth_write_enabled": True, "depth_compare": "greater"},
        )
        color = device.create_texture(size=size, format="rgba32float", usage="RENDER_ATTACHMENT|COPY_SRC")
        depth = device.create_texture(size=size, format="depth32float", usage="RENDER_ATTACHMENT")
        encoder, vertices = device.create_command_encoder(), read(scene["vertices"])
        drawing = encoder.begin_render_pass(
            color_attachments=[
                {"view": color.create_view(), "clear_value": (0, 0, 0, 0), "load_op": "clear", "store_op": "store"}
            ],
            depth_stencil_attachment={
                "view": depth.create_view(),
                "depth_clear_value": 0.0,
                "depth_load_op": "clear",
                "depth_store_op": "store",
            },
        )
        drawing.set_pipeline(pipeline)
        for index, (layout, group) in enumerate(zip(layouts, groups)):
            entries = [{"binding": entry["binding"], "resource": resource} for entry, resource in group]
            drawing.set_bind_group(index, device.create_bind_group(layout=layout, entries=entries))
        drawing.set_vertex_buffer(0, device.create_buffer_with_data(data=vertices, usage="VERTEX"))
        drawing.draw(len(vertices) // scene["stride"])
        drawing.end()
        device.queue.submit([encoder.finish()])
        return bytes(device.queue.read_texture({"texture": color}, {"bytes_per_row": 16 * size[0]}, size))
