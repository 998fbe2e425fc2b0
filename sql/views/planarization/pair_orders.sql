create or replace macro pair_orders(candidates) as table
with alike as (
    select settings.*, orders.preset
    from order_settings as settings
    join orders using (order_id)
    semi join query_table(candidates) as candidate using (order_id)
    qualify row_number() over (
        partition by settings.graph_id, settings.method, setting order by preference
    ) = 1
)

select
    original.name as graph,
    planar.name as planar_graph,
    of_original.method,
    of_original.preset,
    of_original.order_id,
    of_planar.order_id as planar_order_id,
    original.node_count,
    planar.node_count as planar_node_count,
    of_original.setting,
    row_number() over (
        partition by planar.graph_id, of_original.method order by of_original.preference
    ) as preference
from graphs as planar
join graphs as original on original.graph_id = planar.parent_graph_id
join alike as of_original on of_original.graph_id = original.graph_id
join alike as of_planar
    on of_planar.graph_id = planar.graph_id
    and of_planar.method = of_original.method
    and of_planar.options = of_original.options
where planar.origin = 'planarize';

comment on macro table pair_orders is 'The rows of planar_order_pairs among some orders. candidates names a table or CTE with the column order_id.';
