# `make docs` builds this into site/. Neither the build nor the pages use the network.
site_name: manyways
site_description: k good solutions that really differ, with a proof of how diverse they are
strict: true
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Getting started: index.md
  - Guides:
      - guides/streets.md
      - guides/loading.md
      - guides/backup.md
      - guides/staff.md
      - guides/energy.md
      - guides/points.md
  - Reference:
      - api.md
      - cli.md
      - batch.md
      - models.md
      - matroids.md
      - oracles.md
      - formats.md
      - openstreetmap.md
      - tables.md
      - gis.md
      - output.md
      - guarantees.md
      - methods.md
      - limits.md
      - benchmarks.md
  - development.md

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra_css: [theme/site.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # The same anchors as on GitHub, so that a link works in both places.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [docs/theme/docstrings.py]
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            separate_signature: true
            show_attribute_values: false
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
