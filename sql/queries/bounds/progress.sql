-- Each piece of an order, and whether it is optimal or one of the listed presets has worked on it.
select
    subgraph_size,
    coalesce(lower_bound = upper_bound or list_contains(?, preset), false) as is_done
from separators
left join separator_bounds using (order_id, separator_id)
where order_id = ?
order by separator_id
