<Option name="$name" type="QString" value="$value"/>
