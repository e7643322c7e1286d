site_name: qcc_sim
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/site_hooks.py]
plugins: [search]
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, search.highlight]
extra_css: [site.css]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}
nav:
  - Start: index.md
  - Guides:
      - guides/choosing-a-code.md
      - guides/own-circuits.md
      - guides/fitting.md
      - guides/fitting-events.md
      - guides/monte-carlo.md
      - guides/plots.md
      - guides/ranking.md
      - guides/orders.md
      - guides/burst-limits.md
      - guides/distance.md
      - guides/outside-decoders.md
      - guides/hardware.md
      - guides/hardware-runs.md
      - guides/encoders.md
  - Findings:
      - findings/gate-noise.md
      - findings/device-bursts.md
      - findings/markov-fidelity.md
      - findings/decoder-comparison.md
      - findings/degeneracy.md
      - findings/hardware-forecasts.md
      - findings/fits.md
      - findings/performance.md
      - findings/misprints.md
  - Reference:
      - reference/conventions.md
      - reference/families.md
      - reference/channels.md
      - reference/noisy-rounds.md
      - reference/decoders.md
      - reference/decoding-rounds.md
      - reference/decoding-circuits.md
      - reference/file-formats.md
      - reference/code-files.md
      - reference/shot-files.md
      - reference/hardware-files.md
      - reference/paper.md
      - reference/api.md
  - architecture.md
