# The manual as a site. With the extra `docs`: `mkdocs serve` to read it, `mkdocs build --strict` to check it.
site_name: neurosculpt
site_description: Prune, grow and measure the dendrites and spines of live NEURON models
site_dir: build/site
# The pages then also open straight from the disk. Only the search needs a server.
use_directory_urls: false

theme:
  name: readthedocs
  # The theme's highlighter would come from the network.
  highlightjs: false
  navigation_depth: 3
  # Otherwise the sidebar scrolls the search box out of sight.
  sticky_navigation: false
extra_css: [site.css]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      custom_templates: docs/templates
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            # A plot method describes the options that it passes on.
            docstring_options: {warn_unknown_params: false}
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - index.md
  - Tutorial:
      - tutorial.md
  - How to:
      - how-to/load-my-files.md
      - how-to/use-my-model.md
      - how-to/remove-or-grow-dendrite.md
      - how-to/add-or-remove-spines.md
      - how-to/measure-anatomy.md
      - how-to/how-far-do-signals-travel.md
      - how-to/does-atrophy-change-firing.md
      - how-to/what-does-a-synapse-do.md
      - how-to/run-an-experiment.md
      - how-to/what-causes-the-effect.md
      - how-to/do-groups-differ.md
      - how-to/do-spines-cluster.md
      - how-to/do-inputs-cluster.md
      - how-to/do-spine-types-differ.md
      - how-to/share-a-report.md
      - how-to/work-in-hoc.md
  - Methods and validation:
      - methods/papers.md
      - methods/reading-files.md
      - methods/live-models.md
      - methods/sculpting.md
      - methods/anatomy.md
      - methods/scaling.md
      - methods/signals.md
      - methods/firing.md
      - methods/synapses.md
      - methods/experiments.md
      - methods/comparing-groups.md
      - methods/c-score.md
      - methods/k-function.md
      - methods/input-clusters.md
      - methods/spine-types.md
      - methods/calibration.md
      - methods/performance.md
  - Reference:
      - reference/python.md
      - reference/commands.md
      - reference/formats.md
      - reference/experiment-folder.md
      - architecture.md
