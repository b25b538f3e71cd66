<symbol name="$name" type="$kind" alpha="$opacity" clip_to_extent="1">$layers</symbol>
