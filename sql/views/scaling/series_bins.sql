create or replace macro series_bins(
    members,
    min_size := 1,
    max_size := null,
    bins := null,
    scale := 'log',
    min_per_bin := 1,
    max_balance := 1,
    per_level := false,
    source := 'best_separators'
) as table
with binned_pieces as (
    from counted_pieces(source, per_level)
),

summary as (
    select
        series,
        level,
        bin,
        min(bin_width) as width,
        count(*) as pieces,
        avg(subgraph_size) as mean_subgraph_size,
        avg(separator_size) as mean_separator_size,
        quantile_cont(separator_size, [0, 0.25, 0.5, 0.75, 1]) as quartiles,
        -- Fixed point, as in exact_sum, but narrow enough to be quick on millions of pieces.
        avg((log2(subgraph_size) * pow(2, 48))::bigint) / pow(2, 48) as x,
        avg((log2(separator_size) * pow(2, 48))::bigint) / pow(2, 48) as y,
        avg((pow(log2(separator_size), 2) * pow(2, 48))::bigint) / pow(2, 48) as yy,
        greatest(yy - y * y, 0) / nullif(pieces - 1, 0) as y_variance
    from series_pieces(members, min_size, max_size, bins, scale, max_balance, per_level, 'binned_pieces')
    group by series, level, bin
)

select
    series,
    level,
    bin,
    case scale
        when 'linear' then min_size + bin * width
        when 'log' then min_size * pow(2, bin * width)
        else pow(2, bin * width)
    end as size_from,
    case when scale = 'linear' then size_from + width else size_from * pow(2, width) end as size_to,
    pieces,
    mean_subgraph_size,
    pow(2, x) as geomean_subgraph_size,
    mean_separator_size,
    pow(2, y) as geomean_separator_size,
    quartiles[1]::integer as min_separator_size,
    quartiles[2] as q1_separator_size,
    quartiles[3] as median_separator_size,
    quartiles[4] as q3_separator_size,
    quartiles[5]::integer as max_separator_size,
    (lead(y) over rising - y) / (lead(x) over rising - x) as local_slope,
    sqrt(lead(y_variance) over rising + y_variance) / (lead(x) over rising - x) as local_slope_se
from summary
where pieces >= min_per_bin
window rising as (partition by series, level order by bin);

comment on macro table series_bins is 'One row is a size bin of a series: count, means, quartiles, and the local slope from it to the next bin. Parameters as for series_pieces; bins with fewer than min_per_bin pieces are left out.';
