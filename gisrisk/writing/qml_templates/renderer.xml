<renderer-v2 type="$kind" attr="$expression" enableorderby="$is_ordered">
  $classes
  <symbols>$symbols</symbols>
  $order
</renderer-v2>
