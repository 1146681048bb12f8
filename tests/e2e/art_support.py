"""An Android 5.1 root made of the corpus's boot image, and a look inside OAT files."""
import json
import shutil
import struct
import zipfile

import support

SAMPLES = support.SHARED / "corpus/oat"
MADE = SAMPLES / "045/made-arm"
IMAGE, CACHE = "/system/framework/arm/boot.art", "/data/dalvik-cache/arm"
CACHED_IMAGE = f"{CACHE}/system@framework@boot.art"
RETRY, VERIFIED, INITIALIZED = 6, 8, 10


def word(data, at):
    return struct.unpack_from("<I", data, at)[0]


def descriptor(dex, class_index):
    at = word(dex, word(dex, 60) + 4 * word(dex, word(dex, 68) + 4 * word(dex, word(dex, 100) + 32 * class_index)))
    while dex[at] & 0x80:
        at += 1
    return dex[at + 1:dex.index(b"\0", at + 1)].decode(errors="surrogateescape")


class Oat:
    """A file of version 045. `statuses` has a dictionary for each DEX."""

    def __init__(self, path):
        data = path.read_bytes()[4096:]
        self.isa, self.features = word(data, 12), word(data, 16)
        self.patch_delta, self.image_checksum, self.image_address, size = struct.unpack_from("<iIII", data, 68)
        texts = data[84:84 + size].decode().split("\0")
        self.store = dict(zip(texts[::2], texts[1::2]))
        self.locations, self.dex, self.statuses, at = [], [], [], 84 + size
        for _ in range(word(data, 20)):
            self.locations.append(data[at + 4:at + 4 + word(data, at)].decode())
            at += 12 + word(data, at)
            start = word(data, at - 4)
            dex = data[start:start + word(data, start + 32)]
            self.dex.append(dex)
            self.statuses.append({descriptor(dex, i): data[word(data, at + 4 * i)] for i in range(word(dex, 96))})
            at += 4 * word(dex, 96)


def dex_files(archive_path):
    with zipfile.ZipFile(archive_path) as archive:
        return [archive.read(name) for name in sorted(archive.namelist()) if name.endswith(".dex")]


def write_multidex(path, files):
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("AndroidManifest.xml", "")
        for number, dex in enumerate(files, 1):
            archive.writestr(f"classes{number if number > 1 else ''}.dex", dex)


def add_to_word(path, at, amount):
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, at, (word(data, at) + amount) % 2**32)
    path.write_bytes(data)


class ArtRoot:
    """For a test case that has `self.root`."""

    def host(self, path):
        return self.root / path.lstrip("/")

    def put(self, path, model):
        self.host(path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(model, self.host(path))
        return path

    def set_release(self, release, sdk, abi="armeabi-v7a"):
        self.host("system").mkdir(parents=True, exist_ok=True)
        self.host("system/build.prop").write_text(
            f"ro.build.version.release={release}\nro.build.version.sdk={sdk}\nro.product.cpu.abi={abi}\n")

    def install_image(self, isa="arm"):
        self.put(f"/system/framework/{isa}/boot.art", MADE / "boot.art.head")
        self.put(f"/system/framework/{isa}/boot.oat", MADE / "boot.oat")

    def become_lollipop(self):
        shutil.rmtree(self.root, ignore_errors=True)
        self.set_release("5.1.1", 22)
        self.install_image()
        for folder in ("data/data", "data/app", "data/dalvik-cache"):
            self.host(folder).mkdir(parents=True)

    def relocate_image(self, delta=0x10000):
        self.put(CACHED_IMAGE, self.host(IMAGE))
        for at in (32, 44):
            add_to_word(self.host(CACHED_IMAGE), at, delta)

    def oat_entry(self, source, isa="arm"):
        return self.host(f"/data/dalvik-cache/{isa}/{source[1:].replace('/', '@')}@classes.dex")


class Case(ArtRoot, support.Case):
    def setUp(self):
        super().setUp()
        self.root = self.scratch / "root"
        self.become_lollipop()

    def json(self, *words, **options):
        return json.loads(self.ctl(*words, "--root", self.root, "--json", **options).stdout)
