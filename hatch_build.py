"""Builds the kernel into the wheel, where there is a compiler. Without one, the wheel is pure Python."""

import runpy
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_COMPILED = "pvclust_si/kernel/compiled"


class KernelHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        is_editable = version == "editable"
        self.scratch = Path(tempfile.mkdtemp())
        try:
            libraries = runpy.run_path(str(root / "pvclust_si/kernel/build.py"))["build"](self.scratch)
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"The kernel was not built, so runs will be slower: {error}")
            libraries = []
        if is_editable:
            shutil.rmtree(root / _COMPILED, ignore_errors=True)
            if libraries:
                shutil.copytree(self.scratch, root / _COMPILED, dirs_exist_ok=True)
        elif libraries:
            build_data["force_include"] |= {str(path): f"{_COMPILED}/{path.name}" for path in libraries}
            build_data["pure_python"] = False
            build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self.scratch)
