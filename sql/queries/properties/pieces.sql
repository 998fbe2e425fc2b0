-- A component stands as its own parent.
select
    level,
    coalesce(parent_id, separator_id) as parent_id,
    hop_diameter,
    hop_diameter_at_most,
    diameter_start
from separators
left join piece_diameters using (order_id, separator_id)
where order_id = $order
order by separator_id
