with members as (select unnest($series) as series, unnest($orders) as order_id)
from series_fit('members', estimator := $estimator, min_size := $min_size, max_size := $max_size,
    bins := $bins, min_per_bin := $min_per_bin, max_balance := $max_balance)
order by series
