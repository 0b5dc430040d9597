"""What our own EDF files say that the format has no field for.

EDF has no missing value and only whole records. In each signal that we write, the transducer
field gives our format version and the true number of samples, and the lowest digital value
stands for a missing sample.
"""

import re
from datetime import datetime

from osa.errors import InputError

FORMAT_VERSION = 1
# The date that EDF+ prescribes for a recording whose date is not given.
NO_START = datetime(1985, 1, 1)


def stamp(samples: int) -> str:
    return f"osa-bench format_version={FORMAT_VERSION} samples={samples}"


def stamped_samples(transducer: str) -> int | None:
    """The true length of one of our signals, or None for anyone else's."""
    version = re.match(r"osa-bench format_version=([0-9]+)", transducer)
    if version and int(version[1]) > FORMAT_VERSION:
        raise InputError(
            f"has format version {version[1]}, and this osa-bench reads up to {FORMAT_VERSION}. "
            "Upgrade osa-bench"
        )
    samples = re.search(r"samples=([0-9]+)", transducer)
    return int(samples[1]) if version and samples else None
