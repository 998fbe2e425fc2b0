create or replace view bounds_by_size as
with doublings as (
    select
        order_id,
        (1 << floor(log2(subgraph_size))::integer) as size_from,
        count(upper_bound) as pieces,
        count(*) as all_pieces,
        avg((lower_bound = upper_bound)::integer) as share_optimal,
        exact_sum(lower_bound / upper_bound) / pieces as lower_to_upper,
        pow(2, exact_sum(case when upper_bound > 0 then log2(subgraph_size) end) / pieces) as mean_size,
        pow(2, exact_sum(log2(lower_bound)) / pieces) as mean_lower,
        pow(2, exact_sum(log2(upper_bound)) / pieces) as mean_upper
    from certifications
    join separators using (order_id)
    left join separator_bounds using (order_id, separator_id)
    where subgraph_size >= min_size
    group by order_id, size_from
)

select graphs.name as graph, orders.name as order_name, doublings.*
from doublings
join orders using (order_id)
join graphs using (graph_id)
where pieces > 0
order by graph, order_id, size_from;

comment on view bounds_by_size is 'One row is a certified order and a doubling of piece size, with how close its bounds are.';
comment on column bounds_by_size.size_from is 'The pieces have at least this many nodes, and fewer than twice as many.';
comment on column bounds_by_size.pieces is 'The number of those that have bounds.';
comment on column bounds_by_size.all_pieces is 'The number of all of them, which is higher if a sample was certified.';
comment on column bounds_by_size.share_optimal is 'The share of bounded pieces whose bounds meet.';
comment on column bounds_by_size.lower_to_upper is 'The mean of lower_bound / upper_bound.';
comment on column bounds_by_size.mean_size is 'The geometric mean of the bounded pieces'' nodes.';
comment on column bounds_by_size.mean_lower is 'The geometric mean of lower_bound.';
comment on column bounds_by_size.mean_upper is 'The geometric mean of upper_bound.';
