select
    graph,
    order_name as "order",
    seconds,
    cch_arcs,
    triangles,
    treewidth_bound,
    height,
    avg_search_nodes,
    avg_search_arcs
from order_quality
where list_contains(?, order_id)
