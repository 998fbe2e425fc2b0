-- The pieces of an order's top levels, without the small side branches that would clutter a map.
select separator_id, level
from recursion_pieces(min_size := $min_size)
where order_id = $order and level < $levels
order by level, separator_id
