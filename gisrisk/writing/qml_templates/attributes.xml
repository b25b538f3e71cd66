<aliases>$aliases</aliases>
<customproperties>
  <Option type="Map">
    <Option name="$about_key" type="QString" value="$about"/>
  </Option>
</customproperties>
<mapTip enabled="1">$map_tip</mapTip>
