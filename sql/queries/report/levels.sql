select level as "Level", pieces as "Pieces", mean_subgraph_size as "Mean piece",
    min_separator_size as "Smallest separator", median_separator_size as "Median",
    mean_separator_size as "Mean", max_separator_size as "Largest", mean_balance as "Mean balance"
from level_sizes(largest_component := true)
where order_id = $order and level < 10
