-- The matched orders of graphs and of their planar graphs: those named, or else the preferred.
select pairs.order_id, pairs.planar_order_id, pairs.method, pairs.setting, original.graph_id,
    planar.graph_id
from planar_order_pairs as pairs
join orders as original using (order_id)
join orders as planar on planar.order_id = pairs.planar_order_id
where list_has_any($graphs, [original.graph_id, planar.graph_id]) and case
    when len($orders::integer[]) = 0 then preference = 1
    else list_has_any($orders::integer[], [pairs.order_id, pairs.planar_order_id])
end
order by graph, pairs.method, pairs.order_id, planar_graph
