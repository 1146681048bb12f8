"""A trial is an input and a way to optimize it. Its name, KIND-SEED, is all that is needed to make it again."""
import hashlib
import itertools
import zipfile
from random import Random
from typing import NamedTuple

import dexfile
import families
import mutants

CORE = "/system/framework/core.jar"
ALL_FLAGS = [f"v={v},o={o},m={m},u={u}" for v, o, m, u in itertools.product("nra", "nvaf", "yn", "yn")]
SMALL_FILES = ["framework/bu.jar", "framework/wm.jar", "framework/svc.jar", "framework/com.android.nfc_extras.jar",
               "app/PacProcessor.apk", "framework/core-junit.jar"]


class Trial(NamedTuple):
    archive: bytes
    flags: str
    boot: str  # the elements before the input
    is_boot_element: bool = False
    n_programs: int = 1  # classes that were generated or changed


def dex_of(path):
    with zipfile.ZipFile(path) as archive:
        return archive.read("classes.dex") if "classes.dex" in archive.namelist() else None


def any_flags(random):
    work = random.choice(["v=a,o=v"] * 5 + ["v=a,o=a"] * 3 + ["v=a,o=n", "v=n,o=a"])
    return f"{work},m={random.choice('yyn')},u={random.choice('nny')}"


def generated(random, n_families, oddity, flags=None, is_boot_element=None):
    classes = families.generate(random, n_families, oddity)
    return Trial(dexfile.archive(dexfile.write(classes)), flags or any_flags(random), CORE,
                 random.random() < 0.2 if is_boot_element is None else is_boot_element, len(classes))


def pack(random, seed, corpus):
    """Hundreds of classes in one file."""
    return generated(random, 50, random.choice([0, 0, 0.01, 0.02, 0.05]))


def family(random, seed, corpus):
    """One family alone, where a single lookup decides whether the order of the classes matters."""
    return generated(random, 1, random.choice([0.02, 0.04, 0.08]))


def flags(random, seed, corpus):
    """Each 96 seeds take one input through all flags, as an app and as a boot element."""
    return generated(Random(seed // 96), 4, 0.03, ALL_FLAGS[seed % 48], seed % 96 >= 48)


def code(random, seed, corpus):
    """A real jar or app with a change in nearly every class."""
    boot = (corpus / "bootclasspath").read_text().strip()
    paths = [path for path in sorted(corpus.glob("system/*/*"))
             if path.suffix in (".jar", ".apk") and 80_000 < path.with_suffix(".odex").stat().st_size < 2_000_000]
    path = random.choice(paths)
    before, is_element, _ = boot.partition(f":/{path.relative_to(corpus)}")
    dex, n_changed = mutants.change_classes(random, dex_of(path))
    return Trial(dexfile.archive(dex), any_flags(random), before, bool(is_element), n_changed)


def structure(random, seed, corpus):
    dex = mutants.change_structure(random, dex_of(corpus / "system" / random.choice(SMALL_FILES)))
    return Trial(dexfile.archive(dex), random.choice(["v=n,o=n,m=y,u=n", "v=a,o=v,m=y,u=n"]), CORE)


def zip_records(random, seed, corpus):
    original = (corpus / "system" / random.choice(SMALL_FILES[:4])).read_bytes()
    stored = dexfile.archive(dex_of(corpus / "system" / SMALL_FILES[0]))
    return Trial(mutants.change_archive(random, random.choice([original, stored])), "v=n,o=n,m=n,u=n", CORE)


KINDS = {"pack": pack, "family": family, "flags": flags, "code": code, "structure": structure, "zip": zip_records}


def make(name, corpus):
    kind, seed = name.split("-")
    return KINDS[kind](Random(name), int(seed), corpus)


def digest(data):
    return hashlib.sha256(data).hexdigest()[:16]
