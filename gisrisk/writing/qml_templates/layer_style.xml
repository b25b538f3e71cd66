<qgis version="3.22.0" styleCategories="Fields|CustomProperties|MapTips|Symbology|Rendering|Temporal$more_categories"
      labelsEnabled="$has_labels" hasScaleBasedVisibilityFlag="$has_scales" minScale="$farthest" maxScale="$closest">
  $attributes
  $renderer
  <layerGeometryType>$geometry</layerGeometryType>
  $temporal
  $labels
</qgis>
