<category value="$value" label="$label" symbol="$symbol" render="true"/>
