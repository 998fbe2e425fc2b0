-- An order's pieces from the top down, so that a GIS draws parts over the piece that they are in.
select separator_id, parent_id, level, subgraph_size, separator_size, balance, is_leaf,
    lower_bound, upper_bound
from separators
left join separator_bounds using (order_id, separator_id)
where order_id = $order and subgraph_size >= $min_size
    and ($levels::bigint is null or level < $levels)
order by level, separator_id
