extends SceneTree
## Draws exported materials for tests/it/real_engines. job.json lists the images to make.

## What replaces the lit colour, by the name of a probe. Each stays within 0 to 1.
const PROBES := {
	"offset": "vec3((surface.uv - uv) * map_size / 256.0 + 0.5, 0.0)",
	"normal": "(INV_VIEW_MATRIX * vec4(NORMAL, 0.0)).xyz * 0.5 + 0.5",
}


func _initialize() -> void:
	var job: Dictionary = JSON.parse_string(FileAccess.get_file_as_string("res://job.json"))
	var size := Vector2i(job.size[0], job.size[1])
	for draw: Dictionary in job.draws:
		var image := await _draw(_probe_scene(draw, job.fov), size, true)
		image.convert(Image.FORMAT_RGBAF)
		FileAccess.open("res://" + draw.output, FileAccess.WRITE).store_buffer(image.get_data())
	for folder: String in job.folders:
		var scene: PackedScene = load("res://%s/relievo.tscn" % folder)
		var image := await _draw(scene.instantiate(), Vector2i(960, 540), false)
		image.save_png("res://%s.png" % folder)
	quit()


## The exported material, with one line added at the end of fragment() to show the probe.
func _probe_material(draw: Dictionary) -> ShaderMaterial:
	var material: ShaderMaterial = load("res://%s/relievo.tres" % draw.folder).duplicate()
	var code := material.shader.code.strip_edges().trim_suffix("}")
	code = code.replace("render_mode ", "render_mode unshaded, ")
	var shader := Shader.new()
	shader.code = code + "ALBEDO = %s;\n}\n" % PROBES[draw.probe]
	material.shader = shader
	return material


func _probe_scene(draw: Dictionary, fov: float) -> Node3D:
	var quad := QuadMesh.new()
	quad.size = Vector2(2, 2)
	quad.material = _probe_material(draw)
	var instance := MeshInstance3D.new()
	instance.mesh = quad

	var eye := Vector3(draw.eye[0], draw.eye[1], draw.eye[2])
	var camera := Camera3D.new()
	camera.fov = fov
	camera.transform = Transform3D(Basis.looking_at(-eye), eye)
	instance.add_child(camera)
	return instance


func _draw(scene: Node, size: Vector2i, is_linear: bool) -> Image:
	var viewport := SubViewport.new()
	viewport.size = size
	viewport.own_world_3d = true
	viewport.use_hdr_2d = is_linear
	viewport.transparent_bg = is_linear
	viewport.render_target_update_mode = SubViewport.UPDATE_ALWAYS
	viewport.add_child(scene)
	root.add_child(viewport)
	for frame in 2:
		await RenderingServer.frame_post_draw
	var image := viewport.get_texture().get_image()
	viewport.queue_free()
	return image
