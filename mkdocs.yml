site_name: Orbitloom
site_description: Coverage, proofs and design search for satellite constellations
hooks: [scripts/site_hooks.py]
watch: [README.md, CONTRIBUTING.md, examples]

theme:
  name: material
  font: false  # The site then fetches nothing from elsewhere.
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # The same anchors as a git host makes.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

nav:
  - Home: index.md
  - tutorial.md
  - How to:
      - optimization.md
      - sensors.md
      - orbits.md
      - files.md
      - lifetime.md
      - cli.md
      - report.md
      - sdk.md
      - api.md
      - examples/README.md
  - Background:
      - verification.md
      - metrics.md
      - method.md
      - validation.md
      - performance.md
  - deployment.md
  - glossary.md
  - upgrading.md
  - CONTRIBUTING.md
  - Reference:
      - reference/http.md
      - reference/python.md
      - reference/commands.md
      - reference/warnings.md
