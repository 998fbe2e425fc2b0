-- Each algorithm's Pareto front of separator size against balance, and whether it swept balances.
with best as (
    select algorithm, balance, min(separator_size) as separator_size,
        bool_or(bool_or(pareto)) over (partition by algorithm) as swept
    from separations
    where graph_id = ? and balance is not null and weight_a is null
    group by algorithm, balance
)
from best
qualify separator_size < coalesce(min(separator_size) over (
    partition by algorithm order by balance rows between unbounded preceding and 1 preceding
), 2147483647)
order by algorithm, balance
