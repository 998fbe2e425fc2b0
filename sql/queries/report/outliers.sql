select order_id, separator_id::varchar as "Piece", kind, level, subgraph_size, separator_size,
    expected_size, z_score
from scaling_outliers
where order_id in $orders
qualify row_number() over (partition by order_id order by subgraph_size desc, separator_id) <= 5
order by subgraph_size desc, separator_id
