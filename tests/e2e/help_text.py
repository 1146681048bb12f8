"""The verbs and options that the programs' --help describes."""
import re

import support


def verbs():
    return re.findall(r"^  ([a-z]+) ", support.run("dexoptctl", "--help").stdout, re.MULTILINE)


def options(program, *words):
    text = support.run(program, *words, "--help").stdout
    return {name for names in re.findall(r"^ +(-[\w-]+(?:, -[\w-]+)*)", text, re.MULTILINE)
            for name in names.split(", ")}
