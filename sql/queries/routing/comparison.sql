-- A graph's samples of queries, as sample-routes prints them.
select
    order_name as "order",
    metric,
    perfect,
    shortcuts,
    triangles,
    query_nodes,
    customization_milliseconds as customization_ms,
    query_microseconds as query_us,
    dijkstra_microseconds as dijkstra_us,
    speedup
from routing_comparison
where graph = ? and route_sample_id is not null
