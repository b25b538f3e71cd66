<labeling type="simple">
  <settings>
    <text-style fieldName="$column" fontSize="8" fontSizeUnit="Point" textColor="51,51,51,255"/>
    <placement placement="3" placementFlags="2" maxCurvedCharAngleIn="25" maxCurvedCharAngleOut="-25"/>
    <rendering drawLabels="1" mergeLines="1" scaleVisibility="1" scaleMin="0" scaleMax="$from_scale" obstacle="0"/>
  </settings>
</labeling>
