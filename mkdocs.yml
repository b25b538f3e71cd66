site_name: gisrisk
site_description: Risk maps for utility networks
copyright: gisrisk is under the GPL, version 2 or later.
site_dir: dist/docs

# Pages link to each other's .html files, so that the built folder also works without a server.
use_directory_urls: false

theme:
  name: readthedocs
  # The theme would load its highlighter from another host.
  highlightjs: false
  navigation_depth: 2
extra_css:
  - tables.css

markdown_extensions:
  - toc:
      toc_depth: 2

hooks:
  - scripts/docs_hooks.py

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# scripts/docs_hooks.py adds the tools' pages at the end.
nav:
  - Home: index.md
  - Glossary: glossary.md
  - Tutorial:
      - tutorial.md
      - tutorial.pt_BR.md
  - How to start:
      - how-to/install.md
      - how-to/match-your-data.md
      - how-to/use-bdgd.md
      - how-to/run-the-service.md
  - How to rank:
      - how-to/rank-vaults.md
      - how-to/use-past-events.md
      - how-to/rank-lines-by-lightning.md
      - how-to/long-stroke-records.md
      - how-to/rank-cables.md
      - how-to/rank-pipelines.md
      - how-to/rank-a-network.md
      - how-to/estimate-line-reliability.md
      - how-to/score-any-layer.md
  - How to use a ranking:
      - how-to/explore-a-ranking.md
      - how-to/set-prices-and-weights.md
      - how-to/interview-a-manager.md
      - how-to/check-robustness.md
      - how-to/test-a-ranking.md
      - how-to/plan-a-budget.md
      - how-to/total-by-district.md
      - how-to/make-a-report.md
      - how-to/export.md
  - Methods:
      - methods/loss.md
      - methods/vaults.md
      - methods/lightning.md
      - methods/cables.md
      - methods/pipelines.md
      - methods/networks.md
      - methods/decisions.md
      - methods/history.md
      - methods/preferences.md
  - Reference:
      - reference/input.md
      - reference/stroke-formats.md
      - reference/network-formats.md
      - reference/settings.md
      - reference/output.md
      - reference/report-contents.md
      - reference/qgis.md
      - reference/command-line.md
      - reference/python.md
      - reference/service.md
      - reference/editions.md
      - reference/compatibility.md
      - performance.md
