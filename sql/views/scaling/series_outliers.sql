create or replace macro series_outliers(
    members, min_z_score := 2.5, min_size := 128, max_size := 262144, max_balance := 1
) as table
with points as (
    select
        member.series,
        piece.*,
        log2(piece.subgraph_size) as log_size,
        log2(piece.separator_size) as log_separator,
        piece.subgraph_size <= coalesce(max_size, 2147483647) as is_fitted
    from query_table(members) as member
    join best_separators as piece using (order_id)
    where not piece.is_leaf and piece.subgraph_size >= min_size and piece.balance <= max_balance
),

lines as (
    select series, exponent, coefficient
    from series_fit(members, min_size := min_size, max_size := max_size, max_balance := max_balance)
    where exponent is not null
),

residuals as (
    select *, log_separator - log2(coefficient) - exponent * log_size as residual
    from points
    join lines using (series)
),

spreads as (
    select series, sqrt(exact_sum(residual * residual) / (count(*) - 2)) as spread
    from residuals
    where is_fitted
    group by series
),

outliers as (
    select residuals.*, graph_id, residual / spread as z_score
    from residuals
    join spreads using (series)
    join orders using (order_id)
    where spread > 1e-6 and abs(residual) >= min_z_score * spread
)

select
    series,
    order_id,
    separator_id,
    case when z_score < 0 then 'bottleneck' else 'dense' end as kind,
    level,
    subgraph_size,
    separator_size,
    coefficient * pow(subgraph_size, exponent) as expected_size,
    z_score,
    balance,
    nodes.source_id,
    nodes.x,
    nodes.y
from outliers
join nodes on nodes.graph_id = outliers.graph_id and nodes.node = outliers.top_node;

comment on macro table series_outliers is 'One row is a separator that lies at least min_z_score standard deviations off its series'' unbinned fit, on the log scale. Pieces above max_size are judged but not fitted. members is as for series_pieces.';
