-- The nodes of an order's top separators.
-- Small components and side branches have top separators too, which would only clutter the map.
select level, node
from separators
join separator_nodes using (order_id, separator_id)
where order_id = $order and level < $levels and not is_leaf
    and subgraph_size >= 0.05 * pow(0.5, level) * (
        select max(subgraph_size) from separators where order_id = $order and level = 0
    )
order by level, node
