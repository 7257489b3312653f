"""Hatch's build hook. It puts the browser libraries in static/, which the wheel then carries."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class LibrariesHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # A build has no folder of ours on its import path.
        script = runpy.run_path(str(Path(self.root, "scripts", "fetch_libraries.py")))
        for warning in script["fetch"]():
            self.app.display_warning(warning)
