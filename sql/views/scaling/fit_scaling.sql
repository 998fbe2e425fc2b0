create or replace macro fit_scaling(
    per := 'order',
    estimator := 'unbinned',
    min_size := 128,
    max_size := 262144,
    bins := null,
    min_per_bin := null,
    max_balance := 1,
    min_pieces := 20,
    per_level := false,
    only_graphs := null,
    only_orders := null
) as table
with fitted_orders as (
    from scaling_series(per, only_graphs, only_orders)
),

described as (
    select
        series,
        label,
        method,
        count(*) as networks,
        sum(node_count)::bigint as nodes,
        list(name order by name) as graphs,
        list(order_id order by name) as order_ids,
        per = 'method' and min(list(name order by name)) over alike <> max(list(name order by name)) over alike as is_unmatched
    from fitted_orders
    join graphs using (graph_id)
    group by series, label, method
    window alike as (partition by label)
)

select * exclude (series, is_unmatched) replace (
    case when is_unmatched then concat_ws('; ', caveat, 'methods ran on different networks') else caveat end
        as caveat
)
from described
join pool_fit(
    'fitted_orders', estimator, min_size, max_size, bins, min_per_bin, max_balance, min_pieces, per_level
) using (series)
order by per = 'country' and not surveyed, label, method, level, series;

comment on macro table fit_scaling is 'One row is the power-law fit of a series, per order, graph, country, method or planarity; see scaling_series and pool_fit.';
