site_name: pydiscon
site_description: A self-tuning wind turbine controller, loaded as a DISCON library
site_dir: out/site
# So that the site also opens from the disk.
use_directory_urls: false
exclude_docs: |
  /tools/
  /__init__.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: material
  font: false
  palette:
    primary: blue grey
  icon:
    logo: material/wind-turbine
  features:
    - navigation.footer
extra:
  generator: false
extra_css:
  - style.css
extra_javascript:
  - search.js
hooks:
  - docs/tools/typesetting.py
markdown_extensions:
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
nav:
  - Contents: index.md
  - Getting started:
      - getting-started/install.md
      - getting-started/first-run.md
      - getting-started/field-log.md
      - getting-started/from-rosco.md
      - getting-started/glossary.md
  - How to:
      - how-to/set-up-a-deck.md
      - how-to/fix-loading.md
      - how-to/keep-your-controller.md
      - how-to/run-a-farm.md
      - how-to/use-bladed.md
      - how-to/run-in-real-time.md
      - how-to/simulate-a-fault.md
      - how-to/compare-controllers.md
      - how-to/run-load-cases.md
      - how-to/use-a-cluster.md
      - how-to/measure-margins.md
      - how-to/tune-the-pitch-loop.md
      - how-to/identify-a-drivetrain.md
      - how-to/follow-a-trend.md
      - how-to/trim-a-blade.md
      - how-to/act-on-ice.md
      - how-to/study-ice.md
      - how-to/find-ice-losses.md
      - how-to/train-the-observer.md
      - how-to/add-a-plug-in.md
      - how-to/call-from-python.md
  - Theory:
      - theory/overview.md
      - theory/baseline.md
      - theory/tuning.md
      - theory/supervisor.md
      - theory/damper.md
      - theory/margins.md
      - theory/calibration.md
      - theory/imbalance.md
      - theory/wind-observer.md
      - theory/ice.md
      - theory/ice-study.md
      - theory/scada.md
      - theory/models.md
      - theory/statistics.md
      - theory/sources.md
  - Reference:
      - reference/commands.md
      - reference/configuration.md
      - reference/cases.md
      - reference/sweeps.md
      - reference/load-cases.md
      - reference/decks.md
      - reference/hosts.md
      - reference/farms.md
      - reference/bridge.md
      - reference/logs.md
      - reference/scada.md
      - reference/results.md
      - reference/python.md
      - reference/files.md
  - Validation:
      - validation/index.md
      - validation/control.md
      - validation/load-cases.md
      - validation/damper.md
      - validation/margins.md
      - validation/monitors.md
      - validation/ice.md
      - validation/ice-study.md
      - validation/scada.md
      - validation/simulator.md
      - validation/speed.md
  - Development:
      - development/architecture.md
      - development/checks.md
      - development/extending.md
      - development/manual.md
