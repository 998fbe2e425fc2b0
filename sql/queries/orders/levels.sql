select
    order_id,
    level,
    pieces,
    round(mean_subgraph_size, 1) as mean_nodes,
    min_separator_size as min_separator,
    round(mean_separator_size, 1) as mean_separator,
    max_separator_size as max_separator,
    round(mean_balance, 2) as mean_balance
from scaling_by_level
where order_id in {orders}
order by order_id, level
