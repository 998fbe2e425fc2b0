-- The carries to a planar graph, each with the graph that it starts from.
select carry_id, order_id, separation_id, min_size, skip_uncut,
    coalesce(orders.graph_id, separations.graph_id)
from carries
left join orders using (order_id)
left join separations using (separation_id)
where carries.graph_id = ?
order by carry_id
