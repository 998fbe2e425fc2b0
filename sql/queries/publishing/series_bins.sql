with members as (select unnest($series) as series, unnest($orders) as order_id)
from series_bins('members', min_size := $min_size, max_size := $max_size, bins := $bins,
    max_balance := $max_balance, scale := estimator_scale($estimator, $bins))
order by series, bin
