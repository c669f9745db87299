"""The examples and notes that end each command's help."""

OVERVIEW = """\
examples:
  orbitloom example fewest | orbitloom optimize - --out fewest
  orbitloom example proof | orbitloom verify - --max-gap 3h
  orbitloom example coverage > request.json
  orbitloom evaluate request.json --country Chile --out chile

exit codes:
  0 done, 1 the service failed, 2 bad input, 3 no service reached,
  4 no design met the constraints or the limit is refuted, 5 the limit is not proved,
  130 interrupted
"""
EVALUATE = """\
examples:
  orbitloom evaluate request.json
  orbitloom evaluate request.json --points cities.csv --json
  orbitloom evaluate request.json --country KE --catalog resource.tle \\
      --select 'SENTINEL-2*' --start 2026-04-27T00:00:00Z --duration 10d --out kenya
"""
OPTIMIZE = """\
examples:
  orbitloom optimize search.json --hull cities.csv --out study
  orbitloom optimize search.json --verify-duration 365d --lost-satellites 1
  orbitloom optimize search.json --checkpoint search.checkpoint   # again to resume
  orbitloom optimize search.json --catalog flying.tle             # add to a fleet
"""
VERIFY = """\
examples:
  orbitloom verify request.json --duration 365d
  orbitloom verify study/recommended.json --max-gap 1h --lost-satellites 1

with --max-gap, the exit code is 0 if it is proved, 4 if it is refuted, and 5 if neither.
"""
EXPORT = """\
examples:
  orbitloom export study/recommended.json --format stk --out orbits
  orbitloom export request.json --format czml --duration 3h --out scene
"""
SWEEP = """\
Any value of the constellation may be a list, such as "altitude_km": [500, 600, 700].

examples:
  orbitloom example trade | orbitloom sweep - --out trade
  orbitloom sweep trade.json --country Chile --metric mean_revisit_s
"""
LIFETIME = """\
The request may also be one for evaluate or verify, such as a search's recommended.json.
Its span is then the mission's life, unless --duration gives another.

examples:
  orbitloom example lifetime | orbitloom lifetime - --out life
  orbitloom lifetime study/recommended.json --duration 7y --solar-activity high
"""
