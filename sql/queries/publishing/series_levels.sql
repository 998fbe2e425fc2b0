with members as (select unnest($series) as series, unnest($orders) as order_id)
from members join scaling_by_level using (order_id)
order by series, level
