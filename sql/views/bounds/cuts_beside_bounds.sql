create or replace view cuts_beside_bounds as
with cuts as (
    select
        order_id,
        separator_size,
        lower_bound,
        upper_bound,
        -- From 2/3 on, components within the limit always make two sides within it.
        balance <= balance_limit and balance_limit >= 2 / 3 as is_balanced,
        count(*) over one_doubling / nullif(count(upper_bound) over one_doubling, 0) as weight
    from certifications
    join separators using (order_id)
    left join separator_bounds using (order_id, separator_id)
    where subgraph_size >= min_size and not is_leaf
    window one_doubling as (partition by order_id, floor(log2(subgraph_size)))
),

weighted as (
    select *, case when is_balanced then weight end as compared
    from cuts
    where upper_bound is not null
),

sums as (
    select
        order_id,
        count(*) as pieces,
        coalesce(exact_sum(compared), 0) / exact_sum(weight) as share_balanced,
        exact_sum(compared * (separator_size = lower_bound)::integer) / exact_sum(compared)
            as share_optimal,
        exact_sum(compared * (separator_size > upper_bound)::integer) / exact_sum(compared)
            as share_beaten,
        pow(2, exact_sum(compared * log2(separator_size / upper_bound)) / exact_sum(compared))
            as to_optimum_min,
        pow(2, exact_sum(compared * log2(separator_size / lower_bound)) / exact_sum(compared))
            as to_optimum_max,
        exact_sum(weight * (separator_size < lower_bound)::integer) / exact_sum(weight)
            as share_below_bound
    from weighted
    group by order_id
)

select
    graphs.name as graph,
    orders.order_id,
    orders.name as order_name,
    orders.method,
    certifications.balance_limit,
    sums.* exclude (order_id)
from sums
join certifications using (order_id)
join orders using (order_id)
join graphs using (graph_id)
order by graph, order_id;

comment on view cuts_beside_bounds is 'One row is a certified order, with how far its own cuts are from the smallest balanced separators of the same pieces. Only cuts that meet the balance are compared, and none below a balance of 2/3, where separators.balance does not tell. An order stored with a balance has no other cuts.';
comment on column cuts_beside_bounds.balance_limit is 'The balance that the bounds are for.';
comment on column cuts_beside_bounds.pieces is 'The number of pieces with a cut and with bounds. In a sample, each stands for the others of its doubling.';
comment on column cuts_beside_bounds.share_balanced is 'The share of those cuts that meet the balance, and are compared.';
comment on column cuts_beside_bounds.share_optimal is 'The share of the compared cuts that are proven optimal.';
comment on column cuts_beside_bounds.share_beaten is 'The share of the compared cuts for which a smaller one was found.';
comment on column cuts_beside_bounds.to_optimum_min is 'The compared cuts are at least this many times the optimum: the geometric mean of separator_size / upper_bound.';
comment on column cuts_beside_bounds.to_optimum_max is 'They are at most this many times the optimum: the geometric mean of separator_size / lower_bound.';
comment on column cuts_beside_bounds.share_below_bound is 'The share of all cuts that are smaller than any balanced separator can be, by giving up the balance.';
