"""Each piece of work that is timed: how ours, the floor and the peer do it, and whether they agree."""
import contextlib
import functools
import shutil
import socket
import struct
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from timing import (BUILD, DEXOPTCTL, FLAGS, KITKAT, Command, Cost, Runner, environment, measure, total,
                    two_at_once)

FRAMEWORK, SERVICES = "system/framework/framework.jar", "system/framework/services.jar"
CALCULATOR, HTML_VIEWER = "system/app/Calculator.apk", "system/app/HTMLViewer.apk"
N_FRESH_ENTRIES = 1000
PEER = "reference"


def must_match(made: Path, source: str) -> None:
    """Android's dexopt made the corpus's files, so two outputs that equal one are identical."""
    if made.read_bytes() != (KITKAT / source).with_suffix(".odex").read_bytes():
        raise SystemExit(f"{made} differs from Android's ODEX of {source}")


def copy_system(root: Path) -> None:
    shutil.copytree(KITKAT / "system", root / "system", copy_function=shutil.copyfile)
    for folder in (root / "system", *root.glob("system/*/")):
        folder.chmod(0o755)
    for name in ("data/app", "data/dalvik-cache"):
        (root / name).mkdir(parents=True)


@dataclass
class Bench:
    scratch: Path
    reference: Path | None  # a root that tools/reference has staged

    @functools.cached_property
    def root(self) -> Path:
        copy_system(self.scratch / "root")
        return self.scratch / "root"

    def in_reference(self, *words: str) -> Command:
        assert self.reference
        return ["unshare", "-npf", "--kill-child", self.reference / "enter", self.reference, *words]

    def place_in_reference(self, source: str) -> str:
        """A boot jar must be named as on the boot classpath, where the staged root has it."""
        assert self.reference
        if (self.reference / source).exists():
            return f"/{source}"
        shutil.copyfile(KITKAT / source, self.reference / "w" / Path(source).name)
        return f"/w/{Path(source).name}"

    def reference_dexopt(self, sources: Sequence[str], run: Callable[[list[Command]], Cost]) -> Cost:
        assert self.reference
        outputs = [f"w/bench-{number}.odex" for number in range(len(sources))]
        cost = run([self.in_reference("/system/bin/dexopt", "--preopt", self.place_in_reference(source), f"/{output}",
                                      FLAGS) for source, output in zip(sources, outputs)])
        for source, output in zip(sources, outputs):
            must_match(self.reference / output, source)
            (self.reference / output).unlink()
        return cost

    def peers(self, sources: Sequence[str]) -> dict[str, Runner]:
        def floor() -> Cost:
            outputs = [self.scratch / f"floor-{number}.dex" for number in range(len(sources))]
            pairs = [path for source, output in zip(sources, outputs) for path in (self.root / source, output)]
            cost = measure([BUILD / "bench/floor", *pairs])
            for output in outputs:
                output.unlink()
            return cost

        def reference() -> Cost:
            return self.reference_dexopt(sources, lambda commands: total([measure(each) for each in commands]))

        return {"floor": floor} | ({PEER: reference} if self.reference else {})

    def optimize(self, source: str, *options: str) -> dict[str, Runner]:
        def ours() -> Cost:
            out = self.scratch / "out.odex"
            cost = measure([DEXOPTCTL, "optimize", "--root", self.root, "--arch", "x86", "--flags", FLAGS,
                            self.root / source, "-o", out, *options])
            must_match(out, source)
            out.unlink()
            return cost

        return {"ours": ours} | self.peers([source])

    def preopt(self) -> dict[str, Runner]:
        root = self.scratch / "preopt"
        copy_system(root)
        sources = [str(path.relative_to(root)) for path in sorted(root.glob("system/*/*"))
                   if path.suffix != ".odex" and path.with_suffix(".odex").exists()]

        def ours() -> Cost:
            for odex in root.glob("system/*/*.odex"):
                odex.unlink()
            cost = measure([DEXOPTCTL, "preopt", root, "--flags", FLAGS, "--jobs", "2"])
            for source in sources:
                must_match((root / source).with_suffix(".odex"), source)
            return cost

        two = {"two references": lambda: self.reference_dexopt(sources, two_at_once)} if self.reference else {}
        return {"ours": ours} | self.peers(sources) | two

    @contextlib.contextmanager
    def daemon(self) -> Iterator[Callable[[str], Cost]]:
        """Gives a function that times one request on the installd socket, from sending to reply."""
        with socket.socket(socket.AF_UNIX) as listener, socket.socket(socket.AF_UNIX) as link:
            listener.bind(str(self.scratch / "installd"))
            listener.listen()
            android = {"ANDROID_SOCKET_installd": str(listener.fileno()), "ANDROID_ROOT": "/system",
                       "ANDROID_DATA": "/data", "ASEC_MOUNTPOINT": "/mnt/asec"}
            process = subprocess.Popen([BUILD / "dexoptd", "--root", self.root], env=environment() | android,
                                       pass_fds=[listener.fileno()], stderr=subprocess.DEVNULL)
            link.connect(str(self.scratch / "installd"))
            link.settimeout(120)

            def ask(request: str) -> Cost:
                start = time.perf_counter()
                link.sendall(struct.pack("<H", len(request)) + request.encode())
                if link.recv(64) != b"\x01\x000":
                    raise SystemExit(f"the daemon refused: {request}")
                return Cost(time.perf_counter() - start)

            try:
                yield ask
            finally:
                process.terminate()
                process.wait(60)

    def install(self, ask: Callable[[str], Cost]) -> dict[str, Runner]:
        shutil.copyfile(KITKAT / HTML_VIEWER, self.root / "data/app/viewer.apk")
        entry = self.root / "data/dalvik-cache/data@app@viewer.apk@classes.dex"

        def ours() -> Cost:
            entry.unlink(missing_ok=True)
            time.sleep(0.2)  # installs do not come back to back, so the next worker is ready
            cost = ask("dexopt /data/app/viewer.apk 1000 1")
            must_match(entry, HTML_VIEWER)
            return cost

        return {"ours": ours} | self.peers([HTML_VIEWER])

    def fresh_request(self, ask: Callable[[str], Cost]) -> dict[str, Runner]:
        shutil.copyfile(KITKAT / CALCULATOR, self.root / "data/app/calculator.apk")

        def ours() -> Cost:
            time.sleep(0.2)
            return ask("dexopt /data/app/calculator.apk 1000 1")

        return {"ours": ours}

    def fresh_requests(self, ask: Callable[[str], Cost]) -> dict[str, Runner]:
        for number in range(N_FRESH_ENTRIES):
            shutil.copyfile(KITKAT / HTML_VIEWER, self.root / f"data/app/{number}.apk")
        return {"ours": lambda: total([ask(f"dexopt /data/app/{number}.apk 1000 1")
                                       for number in range(N_FRESH_ENTRIES)])}

    def fresh_scan(self, *verb: str, n_entries: int = N_FRESH_ENTRIES) -> dict[str, Runner]:
        root = self.scratch / f"fresh-{n_entries}"
        if not root.exists():
            copy_system(root)
            for path in [*root.glob("system/app/*"), *root.glob("system/priv-app/*")]:
                path.unlink()
            for number in range(n_entries):
                shutil.copyfile(KITKAT / HTML_VIEWER, root / f"data/app/{number}.apk")
                entry = root / f"data/dalvik-cache/data@app@{number}.apk@classes.dex"
                shutil.copyfile((KITKAT / HTML_VIEWER).with_suffix(".odex"), entry)
                with contextlib.suppress(PermissionError):
                    shutil.chown(entry, 1000, 1000)
        return {"ours": lambda: measure([DEXOPTCTL, *verb, "--root", root])}

    def dump(self, *flags: str) -> dict[str, Runner]:
        odex = Path(SERVICES).with_suffix(".odex")
        peer = {PEER: lambda: measure(self.in_reference("/system/xbin/dexdump", *flags, f"/{odex}"))}
        ours: dict[str, Runner] = {"ours": lambda: measure([DEXOPTCTL, "dump", *flags, self.root / odex])}
        return ours | (peer if self.reference else {})

    def deodex(self) -> dict[str, Runner]:
        odex, out, text = (self.root / SERVICES).with_suffix(".odex"), self.scratch / "out.dex", self.scratch / "smali"

        def ours() -> Cost:
            out.unlink(missing_ok=True)
            return measure([DEXOPTCTL, "deodex", "--root", self.root, odex, "-o", out])

        def smali() -> Cost:
            shutil.rmtree(text, ignore_errors=True)
            return total([measure(["baksmali", "deodex", "-a", "18", "-d", odex.parent, odex, "-o", text]),
                          measure(["smali", "assemble", "-a", "18", text, "-o", out])])

        return {"ours": ours} | ({"baksmali and smali": smali} if shutil.which("baksmali") else {})
