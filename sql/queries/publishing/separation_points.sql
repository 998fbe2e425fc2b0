-- The nodes of a separation's separator, with their positions.
select node, source_id, separation_id, algorithm, separator_size, size_a, size_b, x, y
from separations
join separation_nodes using (separation_id)
join nodes using (graph_id, node)
where separation_id = ?
order by node
