-- An order's hierarchy as arrays by piece, with no NULL.
select coalesce(parent_id, -1) as parent, level, subgraph_size as size,
    coalesce(separator_size, 0) as separator_size
from separators
where order_id = ?
order by separator_id
