create or replace view network_properties as
-- Until a graph is measured, the top pieces of any of its orders give its components.
with top_pieces as (
    select order_id, count(*) as components, max(subgraph_size) as largest_component
    from separators
    where level = 0
    group by order_id
),

from_orders as (
    select graph_id, min(components) as components, max(largest_component) as largest_component
    from top_pieces
    join orders using (order_id)
    group by graph_id
),

known as (
    select
        graph_id,
        coalesce(measured.components, from_orders.components) as components,
        coalesce(measured.largest_component, from_orders.largest_component) as largest_component,
        max_degree,
        hop_diameter,
        hop_diameter_at_most
    from graph_properties as measured
    full join from_orders using (graph_id)
)

select
    graph_id,
    name as graph,
    country,
    node_count,
    edge_count,
    2 * edge_count / nullif(node_count, 0) as mean_degree,
    max_degree,
    case when node_count >= 3 then (edge_count - node_count + components) / (2 * node_count - 5) end
        as meshedness,
    components,
    largest_component,
    hop_diameter,
    hop_diameter_at_most,
    hop_diameter = hop_diameter_at_most as diameter_is_exact
from graphs
left join known using (graph_id)
order by graph;

comment on view network_properties is 'One row is a graph, with the properties that its separators may depend on.';
comment on column network_properties.mean_degree is 'The mean number of neighbours.';
comment on column network_properties.max_degree is 'The most neighbours that a node has; NULL until roadsep measure has run.';
comment on column network_properties.meshedness is 'Independent cycles over the most that a planar graph can have, (m - n + components) / (2n - 5): 0 for a tree, 1 for a triangulation.';
comment on column network_properties.components is 'The number of connected components; NULL until the graph is ordered or measured.';
comment on column network_properties.largest_component is 'The number of nodes in the largest one.';
comment on column network_properties.hop_diameter is 'The most edges on a shortest path in the largest component; a lower bound unless diameter_is_exact. NULL until roadsep measure has run.';
comment on column network_properties.hop_diameter_at_most is 'An upper bound on the hop diameter.';
comment on column network_properties.diameter_is_exact is 'True if the two bounds meet.';
