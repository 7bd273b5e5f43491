"""Builds the command with the .NET SDK, and puts it in the wheel with its own .NET.

DDRAM_CUDA=1 builds the wheel for NVIDIA GPUs.
"""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    # Before setuptools 70.1, the command was in a package of its own.
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent
IS_CUDA = os.environ.get("DDRAM_CUDA", "") not in ("", "0")


def version() -> str:
    properties = CHECKOUT / "Directory.Build.props"
    if not properties.exists():
        sys.exit("This folder builds only within a clone of Ddram, since it needs the C# sources beside it.")
    return f"{ElementTree.parse(properties).findtext('.//Version')}{'+cuda' if IS_CUDA else ''}"


def runtime() -> str:
    """.NET's name for this system and processor."""
    system = {"win32": "win", "darwin": "osx"}.get(sys.platform, "linux")
    processor = "arm64" if platform.machine().lower() in ("arm64", "aarch64") else "x64"
    return f"{system}-{processor}"


def publish(folder: Path) -> None:
    if shutil.which("dotnet") is None:
        sys.exit("Building Ddram needs the .NET 10 SDK, and 'dotnet' is not on the path. A built wheel needs none.")
    shutil.rmtree(folder, ignore_errors=True)
    # This build gets a folder of its own, so that it does not disturb the usual one.
    with tempfile.TemporaryDirectory() as scratch:
        command = ["dotnet", "publish", "src/Ddram.Cli", "-c", "Release", "--output", str(folder.resolve())]
        command += ["--runtime", runtime(), "--self-contained", "--disable-build-servers"]
        command += [f"-p:OnnxRuntime={'Gpu' if IS_CUDA else 'Cpu'}", f"-p:ArtifactsPath={scratch}"]
        # Precompiled code starts sooner, and every call from Python starts the command anew.
        command += ["-p:PublishReadyToRun=true", "-p:RunAnalyzers=false"]
        variables = {**os.environ, "DOTNET_CLI_TELEMETRY_OPTOUT": "1", "DOTNET_NOLOGO": "1"}
        subprocess.run(command, cwd=CHECKOUT, env=variables, check=True)
    for pattern in ("*.pdb", "*.lib", "*.xml"):
        for file in folder.glob(pattern):
            file.unlink()
    shutil.copy(CHECKOUT / "LICENSE", folder)


class BuildWithCommand(build_py):
    def run(self) -> None:
        super().run()
        publish((HERE if self.editable_mode else Path(self.build_lib)) / "ddram" / "_bin")


class NativeDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    """The command is for one system, but is no extension of Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    version=version(),
    distclass=NativeDistribution,
    cmdclass={"build_py": BuildWithCommand, "bdist_wheel": WheelForAnyPython},
)
