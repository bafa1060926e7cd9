site_name: benchkit
site_description: Benchmark instances, an independent schedule checker and an evaluation harness
site_dir: build/manual
use_directory_urls: false  # so that the pages also work from disk
strict: true

theme:
  name: material
  font: false  # web fonts would be fetched from another host
  features: [content.code.copy, navigation.sections, navigation.footer]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: blue grey
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: blue grey

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

exclude_docs: |
  *.py
  __pycache__/
not_in_nav: |
  source/

hooks: [docs/generated_pages.py]

markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 2}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_options: {warn_missing_types: false}
            extensions: ["docs/generated_pages.py:DoctestSections"]
            heading_level: 2
            inherited_members: true
            filters: ["!^_", "!^restore$"]
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Start: index.md
  - Tutorials:
      - tutorials/reproduce.md
      - tutorials/solver.md
      - tutorials/referee.md
      - tutorials/family.md
  - How to:
      - library.md
      - certificates.md
      - collections.md
      - checking.md
      - harness.md
      - plugins.md
      - other-solvers.md
      - resuming.md
      - outputs.md
      - clusters.md
      - reports.md
      - tuning.md
      - reproduce.md
      - generators.md
      - site.md
      - simulation.md
      - python.md
  - Reference:
      - claims.md
      - problems.md
      - model.md
      - shops.md
      - formats.md
      - solvers.md
      - commands.md
      - api.md
      - glossary.md
  - About:
      - measured.md
      - performance.md
      - architecture.md

extra_css: [manual.css]
