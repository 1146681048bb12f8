"""The example system, and a look inside ODEX files."""
import json
import shutil
import struct
import zipfile
from pathlib import Path

import support

EXAMPLES = support.BUILD / "examples"
CORE, FRAMEWORK, APP = "/system/framework/core.jar", "/system/framework/framework.jar", "/system/app/Hello.apk"
BOOT_CLASSPATH = f"{CORE}:{FRAMEWORK}"


class Odex:
    def __init__(self, path):
        self.path, self.data = Path(path), Path(path).read_bytes()
        dex_at, dex_size, self.table_at, _, chunks_at = struct.unpack_from("<5I", self.data, 8)
        self.dex, self.has_maps = self.data[dex_at:dex_at + dex_size], b"PAMR" in self.data[chunks_at:]
        self.time, self.checksum, self.vm_build, count = struct.unpack_from("<4I", self.data, self.table_at)
        self.dependencies, at = [], self.table_at + 16
        for _ in range(count):
            size, = struct.unpack_from("<I", self.data, at)
            self.dependencies.append(self.data[at + 4:at + 3 + size].decode())
            at += 4 + size + 20

    def overwrite(self, at, data):
        self.path.write_bytes(self.data[:at] + data + self.data[at + len(data):])


def write_archive(path, entries):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return path


class Case(support.Case):
    """Each test has its own copy of the example system in `self.root`."""

    def setUp(self):
        super().setUp()
        self.root = shutil.copytree(EXAMPLES / "root", self.scratch / "example")
        self.out = self.scratch / "out.odex"

    def host(self, device_path):
        return self.root / device_path.lstrip("/")

    def sibling(self, device_path):
        return self.host(device_path).with_suffix(".odex")

    def json(self, *words, **options):
        return json.loads(self.ctl(*words, "--json", **options).stdout)

    def config(self, text):
        path = self.scratch / "dexoptd.conf"
        path.write_text(text)
        return path

    def set_properties(self, *lines, root=None):
        ((root or self.root) / "system/build.prop").write_text("\n".join(lines))
