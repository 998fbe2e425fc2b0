-- A row for each piece that either table of bounds names, with what the hierarchy says of it.
with members as (
    select separator_id, list(node order by node) as nodes
    from bound_nodes
    where order_id = $order
    group by separator_id
)

select
    separator_id, lower_bound, upper_bound, preset, checksum, nodes,
    subgraph_size, separator_size, balance
from (from separator_bounds where order_id = $order)
full join members using (separator_id)
left join (from separators where order_id = $order) using (separator_id)
order by separator_id
