"""The command ``bdexact prove``."""

from argparse import Namespace

from ..arithmetic.reading import read_number
from ..core import limits
from ..objects.identity import prove
from ..output import identities
from ..output.tables.frames import read_format
from .options import split_at_commas


def prove_identity(arguments: Namespace) -> int:
    typed = "latex" if arguments.standalone and arguments.format == "text" else arguments.format
    style = read_format(typed, ("text", "json", "latex", "python"), arguments.standalone)
    seconds = limits.IDENTITY_SECONDS if arguments.seconds is None else float(read_number(arguments.seconds, "seconds"))
    assuming = [part for text in arguments.assuming or () for part in split_at_commas(text)]
    claim = prove(" ".join(arguments.words), integers=arguments.integers, assuming=assuming, seconds=seconds)
    if style == "latex":
        written = claim.to_latex(standalone=arguments.standalone)
    else:
        written = (
            identities.text(claim) if style == "text" else claim.to_json() if style == "json" else claim.to_python()
        )
    print(written.rstrip("\n"))
    return 0 if claim.ok else 1
