"""The examples and notes that end each command's help."""

OVERVIEW = """\
examples:
  orbitloom example fewest | orbitloom optimize - --out fewest
  orbitloom example proof | orbitloom verify - --margins
  orbitloom example coverage > request.json
  orbitloom evaluate request.json --country Chile --out chile

exit codes:
  0 done, 1 the service failed, 2 bad input, 3 no service reached,
  4 no design met the constraints or a requirement failed, 5 one is undecided,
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
  orbitloom optimize search.json --verify-duration 7y --box along_track=0.5,raan=0.25
  orbitloom optimize search.json --checkpoint search.checkpoint   # again to resume
  orbitloom optimize search.json --catalog flying.tle             # add to a fleet
"""
VERIFY = """\
examples:
  orbitloom verify request.json --duration 7y --max-gap 3h --max-gap 1h@Portugal
  orbitloom verify request.json --max-gap 3h --box along_track=0.5,raan=0.25 --margins
  orbitloom verify study/recommended.json --lost-satellites 1

The exit code is 4 if a requirement failed, and otherwise 5 if one is undecided.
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
The mission's life is then the search's, or the span, unless --duration gives another.

examples:
  orbitloom example lifetime | orbitloom lifetime - --out life
  orbitloom lifetime study/recommended.json --duration 7y --solar-activity high
"""
