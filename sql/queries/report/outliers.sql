select kind as "Kind", level as "Level",
    subgraph_size as "Piece", separator_size as "Separator",
    expected_size as "Expected", z_score as "z", source_id as "Node", x, y
from scaling_outliers
where order_id = $order
order by subgraph_size desc, separator_id
limit 5
