<alias field="$column" name="$title"/>
