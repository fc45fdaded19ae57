"""Draws exported kits on APIs other than relievo's own. tests/it/engines writes the jobs.

    draw.py JOBS.json

A job with no scene only compiles its shaders. Each picture is RGBA floats, the top row first.
"""

import json
import sys
from pathlib import Path

from job import Job
from on_gles import Gles
from on_wgpu import Wgpu


def main() -> None:
    jobs: list[Job] = json.loads(Path(sys.argv[1]).read_text())
    gles = Gles() if any(job["api"] == "gles" for job in jobs) else None
    wgpu = Wgpu() if any(job["api"] == "wgpu" for job in jobs) else None
    for job in jobs:
        engine = gles if job["api"] == "gles" else wgpu
        assert engine
        print(*job["shaders"], flush=True)
        if scene := job["scene"]:
            Path(scene["picture"]).write_bytes(engine.draw(job["shaders"], scene))
        else:
            for path in job["shaders"]:
                engine.compile(path)


main()
