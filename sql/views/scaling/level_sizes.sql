create or replace macro level_sizes(largest_component := true, min_size := 128) as table
with levels as (
    select
        order_id,
        level,
        count(*) as pieces,
        avg(subgraph_size) as mean_subgraph_size,
        max(subgraph_size) as max_subgraph_size,
        avg(separator_size) as mean_separator_size,
        quantile_cont(separator_size, [0, 0.25, 0.5, 0.75, 1]) as quartiles,
        sum(separator_size)::bigint as node_total,
        avg((balance * pow(2, 48))::bigint) / pow(2, 48) as mean_balance,
        count(*) filter (balance <= 2 / 3) / count(*) as balanced_share
    from recursion_pieces(largest_component, min_size)
    group by order_id, level
)

select
    graphs.name as graph,
    orders.order_id,
    orders.name as order_name,
    orders.method,
    level,
    pieces,
    mean_subgraph_size,
    max_subgraph_size,
    mean_separator_size,
    quartiles[1]::integer as min_separator_size,
    quartiles[2] as q1_separator_size,
    quartiles[3] as median_separator_size,
    quartiles[4] as q3_separator_size,
    quartiles[5]::integer as max_separator_size,
    node_total as separator_nodes,
    mean_balance,
    balanced_share
from levels
join orders using (order_id)
join graphs using (graph_id)
order by graph, order_id, level;

comment on macro table level_sizes is 'The rows of scaling_by_level. The parameters are those of recursion_pieces.';
