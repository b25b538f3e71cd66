<orderby>
  <orderByClause asc="1" nullsFirst="0">$expression</orderByClause>
</orderby>
