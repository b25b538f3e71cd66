<ranges>$entries</ranges>
