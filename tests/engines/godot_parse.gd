extends SceneTree
## Parses every file of the libraries in res://libraries, and prints whether each passed.


func _initialize() -> void:
	for library in DirAccess.get_directories_at("res://libraries"):
		var folder := "res://libraries".path_join(library)
		for file in DirAccess.get_files_at(folder):
			if file.ends_with(".glsl"):
				_parse(folder.path_join(file))
	quit()


func _parse(path: String) -> void:
	# A shader that fails to parse has no uniforms.
	var code := FileAccess.get_file_as_string(path)
	var shader := Shader.new()
	shader.code = "shader_type spatial;\n%s\nuniform float parsed;\n" % code
	print("failed " if shader.get_shader_uniform_list().is_empty() else "parsed ", path)
