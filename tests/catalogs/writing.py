"""Writes one satellite's elements in each catalog format."""

import json
from datetime import datetime, timedelta

LANDSAT = {
    "OBJECT_NAME": "LANDSAT 8",
    "NORAD_CAT_ID": 39084,
    "EPOCH": "2026-03-20T06:00:00",
    "MEAN_MOTION": 14.571,
    "ECCENTRICITY": 0.00013,
    "INCLINATION": 98.22,
    "RA_OF_ASC_NODE": 150.5,
    "ARG_OF_PERICENTER": 93.8,
    "MEAN_ANOMALY": 266.3,
    "BSTAR": 5e-5,
}


def entry(**changes):
    return LANDSAT | {key.upper(): value for key, value in changes.items()}


def element_lines(fields):
    epoch = datetime.fromisoformat(fields["EPOCH"]).replace(tzinfo=None)
    day = 1 + (epoch - datetime(epoch.year, 1, 1)) / timedelta(days=1)
    digits, exponent = f"{abs(fields['BSTAR']):.4e}".replace(".", "").split("e")
    bstar = f"{'-' if fields['BSTAR'] < 0 else ' '}{digits}{max(int(exponent) + 1, -9):+d}"
    number = str(fields["NORAD_CAT_ID"]).zfill(5)
    lines = (
        f"1 {number}U 13008A   {epoch:%y}{day:012.8f}  .00000000  00000+0 {bstar} 0  999",
        f"2 {number} {fields['INCLINATION']:8.4f} {fields['RA_OF_ASC_NODE']:8.4f} "
        f"{round(fields['ECCENTRICITY'] * 1e7):07d} {fields['ARG_OF_PERICENTER']:8.4f} "
        f"{fields['MEAN_ANOMALY']:8.4f} {fields['MEAN_MOTION']:11.8f}    1",
    )
    sums = (sum(int(c) if c.isdigit() else c == "-" for c in line) for line in lines)
    return [f"{line}{total % 10}" for line, total in zip(lines, sums, strict=True)]


def as_tle(*entries):
    return "".join("\n".join([e["OBJECT_NAME"], *element_lines(e), ""]) for e in entries)


def as_json(*entries):
    return json.dumps(entries)


def as_csv(*entries):
    rows = [entries[0].keys(), *(e.values() for e in entries)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def as_kvn(*entries):
    messages = ({"CCSDS_OMM_VERS": "2.0"} | e for e in entries)
    return "".join(f"{key} = {value}\n" for m in messages for key, value in m.items())


def as_xml(*entries):
    segments = ("".join(f"<{key}>{value}</{key}>" for key, value in e.items()) for e in entries)
    messages = "".join(f"<omm><body><segment>{s}</segment></body></omm>" for s in segments)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<ndm>{messages}</ndm>'


FORMS = (as_tle, as_json, as_csv, as_kvn, as_xml)
