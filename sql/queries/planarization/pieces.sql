-- An order's pieces, and whether each has a separator and the given number of nodes.
select
    separator_id, level, subgraph_size, coalesce(separator_size, 0) as separator_size,
    coalesce(parent_id, -1) as parent, not is_leaf and subgraph_size >= ? as chosen
from separators
where order_id = ?
order by separator_id
