create or replace macro series_replicates(
    members, estimator, min_size, max_size, bins, min_per_bin, max_balance, per_level,
    source := 'best_separators'
) as table
with points as (
    select
        piece.series,
        piece.level,
        piece.subgraph_size,
        (block.order_id::bigint << 32) + block.separator_id as block,
        log2(piece.subgraph_size) as x,
        log2(piece.separator_size) as y,
        piece.bin,
        case when estimator = 'thesis-script' then (piece.bin + 0.5) * piece.bin_width end as centre
    from series_pieces(
        members, min_size, max_size, bins, estimator_scale(estimator, bins), max_balance, per_level,
        source
    ) as piece
    asof join series_blocks(members, min_size, source) as block
        on block.series = piece.series
        and block.order_id = piece.order_id
        and block.separator_id <= piece.separator_id
),

cells as (
    select
        series,
        level,
        bin,
        block,
        grouping(block) = 1 as is_total,
        min(centre) as centre,
        min(subgraph_size) as smallest,
        max(subgraph_size) as largest,
        count(*) as n,
        exact_sum(x) as x,
        exact_sum(y) as y,
        exact_sum(x * x) as xx,
        exact_sum(x * y) as xy,
        exact_sum(y * y) as yy
    from points
    group by series, level, bin, rollup (block)
),

totals as (
    from cells
    where is_total and n >= coalesce(min_per_bin, case when estimator = 'binned' then 10 else 1 end)
),

remainders as (
    select
        totals.series,
        totals.level,
        replicate.block,
        totals.smallest,
        totals.largest,
        coalesce(gone.n, 0) as removed,
        totals.n - removed as kept,
        -- A bin counts once for each of its pieces, or once in all.
        case when estimator = 'unbinned' then kept else least(kept, 1) end as weight,
        coalesce(totals.centre, (totals.x - coalesce(gone.x, 0)) / greatest(kept, 1)) as mean_x,
        (totals.y - coalesce(gone.y, 0)) / greatest(kept, 1) as mean_y,
        totals.xx - coalesce(gone.xx, 0) as sum_xx,
        totals.xy - coalesce(gone.xy, 0) as sum_xy,
        totals.yy - coalesce(gone.yy, 0) as sum_yy
    from totals
    join (select distinct series, level, block from cells) as replicate
        on replicate.series = totals.series and replicate.level is not distinct from totals.level
    left join cells as gone
        on gone.series = totals.series
        and gone.level is not distinct from totals.level
        and gone.bin = totals.bin
        and gone.block = replicate.block
),

sums as (
    select
        series,
        level,
        block,
        sum(removed)::bigint as removed_pieces,
        sum(kept)::bigint as pieces,
        sum(weight)::bigint as point_count,
        min(smallest) as smallest,
        max(largest) as largest,
        exact_sum(weight * mean_x) / nullif(point_count, 0) as x_mean,
        exact_sum(weight * mean_y) / nullif(point_count, 0) as y_mean,
        exact_sum(case estimator when 'unbinned' then sum_xx else weight * mean_x * mean_x end) as xx,
        exact_sum(case estimator when 'unbinned' then sum_xy else weight * mean_x * mean_y end) as xy,
        exact_sum(case estimator when 'unbinned' then sum_yy else weight * mean_y * mean_y end) as yy
    from remainders
    group by series, level, block
)

select * replace (
    xx - point_count * x_mean * x_mean as xx,
    xy - point_count * x_mean * y_mean as xy,
    yy - point_count * y_mean * y_mean as yy
)
from sums
where block is null or removed_pieces > 0;

comment on macro table series_replicates is 'One row holds the means and centred sums of squares of x = log2 subgraph size and y = log2 separator size for a series with one block left out, or with none where block is NULL. It serves series_fit.';
