select separator_id as "Piece", kind, level, subgraph_size, separator_size, expected_size, z_score
from scaling_outliers
where order_id = $order
order by subgraph_size desc, separator_id
limit 5
