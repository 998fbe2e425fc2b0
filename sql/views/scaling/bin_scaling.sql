create or replace macro bin_scaling(
    per := 'order',
    min_size := 1,
    max_size := null,
    bins := null,
    scale := 'log',
    min_per_bin := 1,
    max_balance := 1,
    per_level := false,
    only_graphs := null,
    only_orders := null
) as table
with binned_orders as (
    from scaling_series(per, only_graphs, only_orders)
)

select * exclude (series, setting), setting
from (select distinct series, label, method, setting from binned_orders)
join series_bins(
    'binned_orders', min_size, max_size, bins, scale, min_per_bin, max_balance, per_level
) using (series)
order by label, method, series, level, bin;

comment on macro table bin_scaling is 'One row is a size bin of a series, per order, graph, country, method or planarity; see scaling_series and series_bins.';
