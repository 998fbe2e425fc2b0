-- The orders of graphs beside those of their planar graphs.
with newest as (
    select graph_id, name, parent_graph_id, origin, method, order_id
    from scaling_series('graph') join graphs using (graph_id)
),
pairs as (
    select original, planar
    from newest as original
    join newest as planar
        on planar.parent_graph_id = original.graph_id and planar.method = original.method
    where planar.origin = 'planarize' and list_has_any(?, [original.graph_id, planar.graph_id])
    order by original.name, original.method, planar.name
)
select unnest([original, planar]) from pairs
