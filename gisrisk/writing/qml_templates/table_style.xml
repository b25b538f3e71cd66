<qgis version="3.22.0" styleCategories="Fields|CustomProperties|MapTips">
  $attributes
</qgis>
