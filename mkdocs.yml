site_name: pasgal-ti
site_description: Fast shortest paths, centrality and components for Python
site_dir: build/site
# Links name their .html files, so the site also opens from disk, without a server.
use_directory_urls: false

theme:
  name: material
  # The reader's own fonts are used, so that no page needs the network.
  font: false
  features: [navigation.sections, navigation.footer]
extra_css: [site/style.css]
exclude_docs: site/*.py

nav:
  - Overview: index.md
  - Guide:
      - guide/first-graph.md
      - guide/comparison.md
      - guide/many-searches.md
      - guide/delivery.md
      - guide/fifteen-minutes.md
      - guide/flood.md
      - guide/traffic.md
      - guide/centrality.md
      - guide/own-rules.md
      - guide/terrain.md
      - guide/other-libraries.md
      - example.md
  - Reference:
      - api.md
      - streets.md
      - grids.md
      - csgraph.md
      - reference/graphs.md
      - reference/streets.md
      - reference/grids.md
      - reference/algorithms.md
      - reference/results.md
      - reference/methods.md
      - cli.md
      - formats.md
      - migrating.md
      - glossary.md
      - limits.md
  - Background:
      - algorithms.md
      - performance.md
      - evaluation.md
      - extending.md

# With --strict, a page outside the navigation or a link to a missing heading fails the build.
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

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            # The source is read and never imported, so the build compiles no kernel.
            allow_inspection: false
            docstring_style: numpy
            extensions: [docs/site/properties.py]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            line_length: 90
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
