"""Makes the generators of tests/differential and tests/fuzz importable."""
import sys

import support

sys.path += [str(support.SOURCE / "tests/differential"), str(support.SOURCE / "tests/fuzz")]

import dexfile  # noqa: E402
import extremes  # noqa: E402
import families  # noqa: E402
import folder  # noqa: E402
import mutants  # noqa: E402
import seeds  # noqa: E402
import trials  # noqa: E402

__all__ = ["dexfile", "extremes", "families", "folder", "mutants", "seeds", "trials"]
