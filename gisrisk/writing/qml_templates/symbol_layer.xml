<layer class="Simple$kind" enabled="1">
  <Option type="Map">$options</Option>
  $condition
</layer>
