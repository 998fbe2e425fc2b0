-- The series of fit_scaling, in the order of its rows.
select coalesce(label, 'no country'), list(order_id order by order_id), pooled.method, pooled.setting
from scaling_series($per, $graphs, $orders) as pooled
join order_settings using (order_id)
group by series, label, pooled.method, pooled.setting
order by $per = 'country' and not bool_and(is_survey), label, pooled.method
