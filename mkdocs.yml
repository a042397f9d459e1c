site_name: geoitu
site_description: Terrain-aware spectrum sharing between fixed microwave links and satellites
use_directory_urls: false  # so that site/index.html opens from a folder

theme:
  name: material
  font: false  # no page asks another host for anything
  features: [content.code.copy, navigation.sections, navigation.footer]

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      # The same anchors as plain Markdown gets on a git host
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - tutorial.md
  - Guides: [zones.md, sites.md, earth-stations.md, licensing.md]
  - More studies: [check.md, links.md, screen.md, loss.md, heo.md, simulate.md]
  - Inputs: [registers.md, regulators.md, antennas.md, terrain.md, copernicus.md]
  - Results: [output.md, reports.md, assumptions.md, models.md]
  - Ways to run it: [qgis.md, python.md, postgis.md, cluster.md]
  - Reference: [reference/commands.md, reference/functions.md, reference/formulas.md, reference/columns.md, reference/layers.md, glossary.md]
  - Verifying it: [methods.md, testing.md, performance.md, architecture.md]
