<categories>$entries</categories>
