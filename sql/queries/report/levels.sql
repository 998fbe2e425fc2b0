select order_id, level, pieces, mean_subgraph_size, mean_separator_size, max_separator_size,
    mean_balance
from scaling_by_level
where order_id in $orders and level < 10
