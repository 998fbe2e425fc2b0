-- The order's own cuts of the pieces in new_pieces, with their bounds: all, or just the optimal.
select separator_id, lower_bound, list(node order by node)
from cut_bounds
semi join new_pieces using (separator_id)
join separator_nodes using (order_id, separator_id)
where order_id = ?
group by separator_id, lower_bound
having ? or count(*) = lower_bound
order by separator_id
