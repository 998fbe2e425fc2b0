-- What is stored of the pieces in new_pieces.
select separator_id, lower_bound, list(node order by node)
from separator_bounds
semi join new_pieces using (separator_id)
join bound_nodes using (order_id, separator_id)
where order_id = ?
group by separator_id, lower_bound
