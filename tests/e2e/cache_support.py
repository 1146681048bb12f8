"""What the tests of the cache share: a copy of the example system, and ways to change and damage its files."""
import fcntl
import json
import os
import shutil
import struct
import zipfile
import zlib

import support

EXAMPLES = support.BUILD / "examples"
CORE, FRAMEWORK = "/system/framework/core.jar", "/system/framework/framework.jar"
HELLO, APP = "/system/app/Hello.apk", "/data/app/a.apk"
PLACEHOLDER = b"\xff" * 8 + struct.pack("<I", 40) + b"\xff" * 28


def example_dex(name="app"):
    return (EXAMPLES / f"{name}.dex").read_bytes()


def mend_dex(dex):
    return bytes(dex[:8]) + struct.pack("<I", zlib.adler32(dex[12:])) + bytes(dex[12:])


def other_version(dex):
    """The same classes under another SHA-1, and so another CRC."""
    return mend_dex(dex[:12] + bytes(byte ^ 1 for byte in dex[12:32]) + dex[32:])


def change_odex(path, change):
    """Let `change` edit the bytes of an ODEX, then mend both checksums."""
    odex = bytearray(path.read_bytes())
    change(odex)
    start, size, tail = struct.unpack_from("<3I", odex, 8)
    odex[start:start + size] = mend_dex(odex[start:start + size])
    struct.pack_into("<I", odex, 36, zlib.adler32(odex[tail:]))
    path.write_bytes(odex)


def dependency_names(path):
    odex = path.read_bytes()
    at, = struct.unpack_from("<I", odex, 16)
    count, = struct.unpack_from("<I", odex, at + 12)
    names, at = [], at + 16
    for _ in range(count):
        size, = struct.unpack_from("<I", odex, at)
        names.append(odex[at + 4:at + 3 + size].decode())
        at += 24 + size
    return names


def entry_path(source):
    return "/data/dalvik-cache/" + source[1:].replace("/", "@") + ("" if source.endswith(".dex") else "@classes.dex")


def sibling_path(source):
    return source.rsplit(".", 1)[0] + ".odex"


def snapshot(folder):
    """What changes if any file under `folder` is written, replaced, added or removed."""
    return {path: (status.st_ino, status.st_size, status.st_ctime_ns)
            for path in folder.rglob("*") if not path.is_dir() for status in [path.lstat()]}


class CacheCase(support.Case):
    """`self.root` starts as the example system, with no ODEX."""

    def setUp(self):
        super().setUp()
        self.addCleanup(os.umask, os.umask(0o022))
        self.root = self.scratch / "root"
        shutil.copytree(EXAMPLES / "root", self.root, copy_function=shutil.copyfile)
        self.cache = self.at("/data/dalvik-cache")

    def at(self, device_path):
        return self.root / device_path[1:]

    def entry(self, source):
        return self.at(entry_path(source))

    def sibling(self, source):
        return self.at(sibling_path(source))

    def pack(self, source, dex=None, year=2014):
        """Write an archive with the example app's code, with `dex`, or with b"" one that is stripped."""
        self.at(source).parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(self.at(source), "w") as archive:
            archive.writestr("AndroidManifest.xml", "")
            if dex != b"":
                archive.writestr(zipfile.ZipInfo("classes.dex", (year, 1, 1, 0, 0, 0)), dex or example_dex(),
                                 zipfile.ZIP_DEFLATED)

    def change_boot_jar(self, jar):
        self.pack(jar, other_version(example_dex(self.at(jar).stem)))

    def lock(self, path):
        """Hold the lock as a VM does, until the file is closed."""
        file = open(path, "rb")
        self.addCleanup(file.close)
        fcntl.flock(file, fcntl.LOCK_EX)
        return file

    def verb(self, *words, **options):
        return self.ctl(*words, "--root", self.root, **options)

    def json(self, *words, **options):
        return json.loads(self.verb(*words, "--json", **options).stdout)

    def install(self, source=APP, *words):
        self.pack(source)
        self.verb("optimize", self.at(source), *words)
        return self.entry(source)

    def preopt(self, *words, **options):
        return self.json("preopt", self.root, *words, **options)
