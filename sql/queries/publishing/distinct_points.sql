-- The subgraph and separator sizes of an order.
-- Of pieces that would be drawn on one spot, the largest stands for all.
select max(subgraph_size) as subgraph_size, separator_size
from best_separators
where order_id = $order and not is_leaf and balance <= $max_balance
group by subgraph_size::bigint * 1000 // $nodes, separator_size
order by all
