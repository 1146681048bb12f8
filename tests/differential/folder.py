"""
A folder of trials: NAME.jar for each, and the table `trials.tsv`. run-reference adds `results.tsv`, and
NAME.odex for each input that it accepted.
"""
import os
import shutil
import subprocess
from typing import NamedTuple

import trials

REFUSED = "refused"


class Row(NamedTuple):
    name: str
    flags: str
    bootclasspath: str
    n_programs: int


def add(folder, name, trial):
    (folder / f"{name}.jar").write_bytes(trial.archive)
    row = Row(name, trial.flags, trial.boot + f":/w/{name}.jar" * trial.is_boot_element, trial.n_programs)
    with open(folder / "trials.tsv", "a") as table:
        print(*row, sep="\t", file=table)
    return row


def rows(folder):
    lines = (line.split("\t") for line in (folder / "trials.tsv").read_text().splitlines())
    return [Row(*cells[:3], int(cells[3])) for cells in lines]


def reference_results(folder):
    """A digest or REFUSED for each trial on which the reference ended normally."""
    statuses = dict(line.split("\t") for line in (folder / "results.tsv").read_text().splitlines())
    return {name: REFUSED if status == "255" else trials.digest((folder / f"{name}.odex").read_bytes())
            for name, status in statuses.items() if status in ("0", "255")}


def make_root(root, corpus):
    shutil.copytree(corpus / "system/framework", root / "system/framework")
    (root / "w").mkdir()


def our_result(dexoptctl, root, folder, row, jobs):
    """Returns the result in the terms of reference_results, and the messages. The ODEX is left in root/w/out."""
    source, output = root / f"w/{row.name}.jar", root / "w/out"
    shutil.copyfile(folder / source.name, source)
    output.unlink(missing_ok=True)
    done = subprocess.run([dexoptctl, "optimize", source, "-o", output, "--root", root, "--release", "4.4.2",
                           "--arch", "x86", "--flags", row.flags, "--bootclasspath", row.bootclasspath,
                           "--jobs", str(jobs), "--config", os.devnull],
                          capture_output=True, errors="replace", timeout=300)
    source.unlink()
    if done.returncode == 0:
        return trials.digest(output.read_bytes()), done.stderr
    is_refusal = done.returncode == 1 and "Sanitizer" not in done.stderr and "runtime error" not in done.stderr
    return REFUSED if is_refusal else f"exit status {done.returncode}", done.stderr
