<data_defined_properties>
  <Option type="Map">
    <Option name="properties" type="Map">
      <Option name="enabled" type="Map">
        <Option name="active" type="bool" value="true"/>
        <Option name="expression" type="QString" value="$expression"/>
        <Option name="type" type="int" value="3"/>
      </Option>
    </Option>
  </Option>
</data_defined_properties>
