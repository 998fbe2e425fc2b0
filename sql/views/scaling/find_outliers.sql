create or replace macro find_outliers(
    per := 'order',
    min_z_score := 2.5,
    min_size := 128,
    max_size := 262144,
    max_balance := 1,
    only_graphs := null,
    only_orders := null
) as table
with judged_orders as (
    from scaling_series(per, only_graphs, only_orders)
)

select label, method, graphs.name as graph, outlier.* exclude (series), setting
from series_outliers('judged_orders', min_z_score, min_size, max_size, max_balance) as outlier
join judged_orders using (series, order_id)
join graphs using (graph_id)
order by label, method, series, subgraph_size desc, order_id, separator_id;

comment on macro table find_outliers is 'One row is a separator far off the fit of its order, graph, country, method or planarity; see scaling_series and series_outliers.';
