"""The commands and their flags."""

import argparse
from pathlib import Path
from typing import Any, get_args

from orbitloom._cli.arguments import epilogs, values
from orbitloom._cli.starters import STARTERS
from orbitloom._client import DEFAULT_TIMEOUT_S
from orbitloom._models.states import Frame
from orbitloom._orbit_files.export import FORMATS
from orbitloom._version import __version__


class _Once(argparse.Action):
    """argparse would keep the last of two, where the user meant both."""

    def __call__(self, parser: Any, namespace: Any, given: Any, option_string: Any = None) -> None:
        if getattr(namespace, self.dest) is not None:
            parser.error(f"{option_string} is given twice. Join the two in one file, or run twice.")
        setattr(namespace, self.dest, given)


def make_parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="orbitloom",
        description="Evaluate and design the coverage of satellite constellations.",
        epilog=epilogs.OVERVIEW,
        formatter_class=layout,
    )
    parser.add_argument("--version", action="version", version=f"orbitloom {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, purpose: str, epilog: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            epilog=epilog,
            formatter_class=layout,
            allow_abbrev=False,
        )

    evaluate = command(
        "evaluate", "compute a constellation's coverage of a region", epilogs.EVALUATE
    )
    _add_shared(evaluate, catalog_is="the constellation")

    verify = command("verify", "check requirements over a whole region", epilogs.VERIFY)
    _add_shared(verify, catalog_is="the constellation")
    proof = _add_conditions(verify)
    proof.add_argument(
        "--margins",
        action="store_const",
        const=True,
        help="say how far satellites may stray with the limits on the gap still proved",
    )
    proof.add_argument(
        "--tolerance",
        metavar="SHARE",
        type=float,
        help="how close the bound must come to the gap found (0.01)",
    )

    optimize = command("optimize", "search for the best constellations", epilogs.OPTIMIZE)
    _add_shared(optimize, catalog_is="the satellites already flying")
    proof = _add_conditions(optimize)
    proof.add_argument(
        "--verify-duration",
        metavar="SPAN",
        type=values.seconds,
        help="how long the constraints must hold, such as 365d (the scenario's span)",
    )
    proof.add_argument(
        "--min-separation",
        dest="min_separation_km",
        metavar="KM",
        type=float,
        help="how far apart the designed satellites must stay (10)",
    )
    proof.add_argument(
        "--no-verify", action="store_true", help="prove nothing: check the grid's points only"
    )
    optimize.add_argument(
        "--checkpoint",
        metavar="FILE",
        type=Path,
        help="keep the search's state in this file, and resume from it if it exists",
    )

    sweep = command("sweep", "evaluate every combination of some values", epilogs.SWEEP)
    _add_shared(sweep, catalog_is="the constellation", writes="the result, a CSV and a plot")
    sweep.add_argument(
        "--metric",
        metavar="NAME",
        type=values.summary_figure,
        default="max_revisit_s",
        help="the summary figure to list first and to plot (%(default)s)",
    )

    export = command("export", "write orbits for STK, GMAT or Cesium", epilogs.EXPORT)
    _add_shared(export, catalog_is="the constellation", writes=None)
    files = export.add_argument_group("output")
    files.add_argument(
        "--format",
        choices=FORMATS,
        required=True,
        help="a CCSDS OEM or an STK .e file for each satellite, or one CZML scene",
    )
    files.add_argument("--out", metavar="DIR", type=Path, required=True, help="where to write")
    files.add_argument(
        "--step", dest="step_s", metavar="SPAN", type=values.seconds, help="between states (60s)"
    )
    files.add_argument("--frame", choices=get_args(Frame), help="of OEM and STK files (j2000)")

    lifetime = command("lifetime", "work out decay, station-keeping and disposal", epilogs.LIFETIME)
    parts = _add_request(lifetime)
    _add_span(parts, duration_is="the mission's life, such as 90d or 7y")
    parts.add_argument(
        "--disposal-years",
        metavar="YEARS",
        type=float,
        help="the time allowed for re-entry after the mission (5)",
    )
    _add_output_and_service(lifetime, "the result, a CSV and a plot")

    listing = "".join(f"  {name:<10}{purpose}\n" for name, (purpose, _) in STARTERS.items())
    example = command("example", "print a starter request", f"names:\n{listing}")
    example.add_argument("name", metavar="NAME", nargs="?", help="leave out to list the names")
    return parser


def _add_shared(
    parser: argparse.ArgumentParser,
    *,
    catalog_is: str,
    writes: str | None = "the result, tables, pictures and a report",
) -> None:
    parts = _add_request(parser)
    region = parts.add_mutually_exclusive_group()
    region.add_argument(
        "--hull", action=_Once, metavar="FILE", help="region: the convex hull of a file's points"
    )
    region.add_argument(
        "--points",
        action=_Once,
        metavar="FILE",
        help="region: the points of a table, workbook or map layer",
    )
    region.add_argument(
        "--region",
        action=_Once,
        metavar="FILE",
        help="region: the polygons of a GeoJSON, KML, KMZ, WKT or shapefile",
    )
    region.add_argument(
        "--country",
        action="append",
        metavar="NAME",
        help="region: a country, by name (in quotes) or ISO code; may be repeated",
    )
    parts.add_argument("--weight-column", metavar="NAME", help="the column that weighs --points")
    parts.add_argument(
        "--edges",
        choices=("short_way", "straight"),
        help="how the region's edges of more than 180° of longitude run (short_way)",
    )
    parts.add_argument(
        "--catalog", action=_Once, metavar="FILE", help=f"element sets or OMM, as {catalog_is}"
    )
    parts.add_argument(
        "--select",
        metavar="NAME",
        action="append",
        help="keep this name (* is a wildcard) or number of --catalog; may be repeated",
    )
    parts.add_argument(
        "--ephemeris",
        metavar="FILE",
        action="append",
        help=f"an OEM, OPM or STK .e file, as {catalog_is}; may be repeated",
    )
    parts.add_argument(
        "--stations", action=_Once, metavar="FILE", help="ground stations, in a file like --points"
    )
    _add_span(parts, duration_is="such as 90min, 6h or 10d")
    parts.add_argument(
        "--station-keeping",
        action="store_const",
        const=True,
        help="satellites with drag hold their orbits",
    )
    _add_output_and_service(parser, writes)


def _add_request(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    parser.add_argument("request", metavar="REQUEST.json", help="the request body; - for stdin")
    parts = parser.add_argument_group("filling in or replacing parts of the request")
    parts.add_argument("--encoding", metavar="NAME", help="of files in a code page, such as cp949")
    return parts


def _add_span(parts: "argparse._ArgumentGroup", *, duration_is: str) -> None:
    parts.add_argument("--start", metavar="TIME", help="such as 2026-04-27T00:00:00Z")
    parts.add_argument("--duration", metavar="SPAN", type=values.seconds, help=duration_is)
    parts.add_argument(
        "--solar-activity",
        metavar="LEVEL",
        type=values.solar_activity,
        help="for drag: low, mean, high, cycle, or a steady F10.7",
    )


def _add_output_and_service(parser: argparse.ArgumentParser, writes: str | None) -> None:
    if writes is not None:
        output = parser.add_argument_group("output")
        output.add_argument(
            "--json", action="store_true", help="print the response and nothing else"
        )
        output.add_argument("--out", metavar="DIR", type=Path, help=f"write {writes}")

    service = parser.add_argument_group("service (its token is read from ORBITLOOM_API_TOKEN)")
    service.add_argument("--url", help="default: ORBITLOOM_URL, or else a private local service")
    service.add_argument(
        "--timeout",
        metavar="SPAN",
        type=values.seconds,
        default=DEFAULT_TIMEOUT_S,
        help="how long to wait while the service sends nothing (15min)",
    )


def _add_conditions(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    proof = parser.add_argument_group("what to prove")
    proof.add_argument(
        "--max-gap",
        metavar="SPAN[@PLACE]",
        action="append",
        type=values.gap_limit,
        help="a limit on the gap, such as 2h, 0 (continuous), 1h@Kenya or 1h@sites.csv; "
        "may be repeated",
    )
    proof.add_argument(
        "--box",
        dest="station_keeping_box",
        metavar="WIDTHS",
        type=values.station_keeping_box,
        help=f"how far satellites may stray from their slots, in ° and km: any of {values.BOX}",
    )
    proof.add_argument(
        "--lost-satellites", metavar="N", type=int, help="1: whichever one satellite is lost (0)"
    )
    proof.add_argument(
        "--pointing-error",
        dest="pointing_error_deg",
        metavar="DEG",
        type=float,
        help="however the sensors err by this angle (0)",
    )
    return proof
