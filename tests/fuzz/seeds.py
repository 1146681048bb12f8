"""seeds.py BUILD FOLDER: writes the first inputs of each fuzz target to FOLDER/TARGET, from the project's examples."""
import os
import re
import shutil
import struct
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

SOURCE = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("DEXOPTD_SHARED", SOURCE.parent / "shared"))
sys.path.append(str(SOURCE / "tests/differential"))

import dexfile  # noqa: E402
import families  # noqa: E402

RELEASES = ["4.4", "4.2", "4.0.3", "2.3.7", "2.2"]
N_PROFILES, CORE_LIBRARY = 8, 2
INSTALLD_REQUESTS = [b"ping", b"dexopt /data/app/a.apk 10001 1", b"install com.example 10001 10001 default",
                     b"movedex /data/app/a.apk /data/app/b.apk", b"getsize com.example 0 /data/app/a.apk ! ! !",
                     b"linklib com.example /data/app-lib/a 0", b"freecache 1024", b"mkuserdata com.example 1010001 10"]


def with_choices(dex, profile=0, flags=0, role=0, at=0):
    """See example.h."""
    return dex[:at + 12] + bytes([profile, flags, role, 0]) + dex[at + 16:]


def example_odexes(build):
    """For each release, the ODEX files of the example system."""
    with tempfile.TemporaryDirectory() as scratch:
        for release in RELEASES:
            root = shutil.copytree(build / "examples/root", Path(scratch, release))
            subprocess.run([build / "dexoptctl", "preopt", root, "--release", release, "--config", os.devnull],
                           env={}, capture_output=True, check=True, timeout=120)
            yield {path.stem: path.read_bytes() for path in root.rglob("*.odex")}


def small_shared_files(pattern, limit):
    paths = sorted(SHARED.glob(pattern))
    return [path.read_bytes() for path in paths if path.is_file() and path.stat().st_size < limit]


def all_seeds(build):
    core, app = ((build / f"examples/{name}.dex").read_bytes() for name in ("core", "app"))
    systems = list(example_odexes(build))
    odexes = [odex for system in systems for odex in system.values()]
    generated = [dexfile.write(families.generate(Random(seed), 1, seed % 4 / 40)) for seed in range(4 * N_PROFILES)]
    annotated = [odex[40:40 + struct.unpack_from("<I", odex, 12)[0]]
                 for odex in small_shared_files("cases/structure/*/expected.odex", 8192)]
    apps = [with_choices(dex, profile) for profile in range(N_PROFILES)
            for dex in (app, *generated[profile::N_PROFILES])]
    configuration = (SOURCE / "conf/dexoptd.conf").read_bytes()
    oats = [file for file in small_shared_files("corpus/oat/**/*", 60_000) if file[:4] in (b"\x7fELF", b"art\n")]
    return {
        "archive": [dexfile.archive(app[:200]), dexfile.archive(app[:900], 8),
                    (build / "examples/root/system/framework/framework.jar").read_bytes()],
        "boot-element": [with_choices(system["core"], number, at=40) for number, system in enumerate(systems)],
        "boot-files": [(SOURCE / "examples" / name).read_bytes() for name in ("build.prop", "init.environ.rc")],
        "dex": [*apps, *map(with_choices, annotated), with_choices(core, role=CORE_LIBRARY),
                with_choices(systems[0]["Hello"][40:40 + len(app)], flags=8)],
        "deodex": [system["core"] for system in systems] + oats,
        "dex-to-oat": [app, *generated[:8]],
        "dump": [app, *odexes[:3], *generated[:2], *annotated[:2]],
        "history": [b"dexoptd background 1\n" + bytes(range(48))],
        "installd": [struct.pack("<H", len(request)) + request for request in INSTALLD_REQUESTS],
        "oat": oats or [b"\x7fELF\1\1\1" + bytes(57)],
        "odex": odexes,
        "recognition": odexes,
        "round-trip": apps,
        "settings": [configuration, re.sub(rb"(?m)^#(?=\w+ *=)|^# .*\n", b"", configuration)],
        "text": [b"v=a,o=v,m=y,u=n", b"/data/app/a.apk:/b.dex", b"4.4.2",
                 "é\u202e\x1b".encode() + b"\xed\xa0\xbd\xed\xb8\x80"],
    }


def write_seeds(build, folder):
    for target, seeds in all_seeds(build).items():
        (folder / target).mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds):
            (folder / target / f"seed-{number}").write_bytes(seed)


if __name__ == "__main__":
    write_seeds(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
