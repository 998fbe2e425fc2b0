-- By doubling, the geometric means of the bounds of each series whose orders are all certified alike.
with members as (select unnest($series) as series, unnest($orders) as order_id),

certified as (
    select series, any_value(balance_limit) as balance_limit
    from members
    left join certifications using (order_id)
    group by series
    having count(balance_limit) = count(*) and count(distinct balance_limit) = 1
)

select series, balance_limit, sum(pieces) < sum(all_pieces) as sampled,
    pow(2, weighted_avg(log2(mean_size), all_pieces)) as mean_size,
    pow(2, weighted_avg(log2(mean_lower), all_pieces)) as mean_lower,
    pow(2, weighted_avg(log2(mean_upper), all_pieces)) as mean_upper
from certified
join members using (series)
join bounds_by_size using (order_id)
group by series, balance_limit, size_from
order by series, size_from
