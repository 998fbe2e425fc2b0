-- By doubling, the pieces that diameter_scaling fits: geometric means of size and hop diameter.
with members as (select unnest($series) as series, unnest($orders) as order_id)
select series, geomean(subgraph_size) as size, geomean(hop_diameter) as diameter
from members
join piece_diameters using (order_id)
join separators using (order_id, separator_id)
where not is_leaf and subgraph_size between $min_size and $max_size
group by series, floor(log2(least(subgraph_size, $max_size - 1)))
order by series, size
