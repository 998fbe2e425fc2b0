create or replace view search_space_bound as
with fits as (
    select order_id, coefficient, exponent, smallest, largest, reason from scaling_fit
),

shapes as (
    select
        order_id,
        -- Shares multiply from level to level, so their mean is the geometric one.
        pow(2, exact_sum(case when fitted then log2(balance) else 0 end)
            / nullif(count(*) filter (fitted), 0)) as mean_balance,
        max(balance) as max_balance,
        -- A search may pass through all of a leaf piece.
        max(coalesce(separator_size, subgraph_size) / pow(subgraph_size, exponent)) as max_coefficient
    from (
        select *, not is_leaf and subgraph_size between smallest and largest as fitted
        from separators
        join fits using (order_id)
        where exponent > 0
    )
    group by order_id
),

sampled as (
    select
        order_id,
        avg((forward_nodes + backward_nodes) / 2) as sampled_nodes,
        max(greatest(forward_nodes, backward_nodes)) as sampled_max_nodes
    from route_queries
    join route_samples using (route_sample_id)
    group by order_id
)

select
    quality.graph,
    quality.order_id,
    quality.order_name,
    quality.method,
    graphs.node_count,
    fits.coefficient,
    fits.exponent,
    shapes.mean_balance as balance,
    coefficient * pow(node_count, exponent) / (1 - pow(mean_balance, exponent)) as bound,
    quality.avg_search_nodes,
    quality.height,
    sampled.sampled_nodes,
    sampled.sampled_max_nodes,
    quality.avg_search_nodes / bound as share_of_bound,
    shapes.max_coefficient,
    shapes.max_balance,
    max_coefficient * pow(node_count, exponent) / (1 - pow(max_balance, exponent)) as strict_bound,
    case
        when exponent is null then fits.reason
        when exponent <= 0 then 'the exponent is not positive, so the series does not converge'
    end as reason
from order_quality as quality
join graphs on graphs.name = quality.graph
left join fits using (order_id)
left join shapes using (order_id)
left join sampled using (order_id)
order by graph, order_id;

comment on view search_space_bound is 'One row is an order, with the nodes of one upward search beside the bound c * n^beta / (1 - alpha^beta) of Born (2025), section 2.3.';
comment on column search_space_bound.node_count is 'n: the number of nodes in the graph.';
comment on column search_space_bound.coefficient is 'c: the coefficient of the order''s scaling_fit.';
comment on column search_space_bound.exponent is 'beta: the exponent of the order''s scaling_fit.';
comment on column search_space_bound.balance is 'alpha: the geometric mean of the balance of the pieces in that fit.';
comment on column search_space_bound.bound is 'The formula with these typical values. Separators scatter around the fit, so a search can exceed it.';
comment on column search_space_bound.avg_search_nodes is 'The mean number of nodes in an upward search, over all nodes.';
comment on column search_space_bound.height is 'The number of nodes in the largest upward search.';
comment on column search_space_bound.sampled_nodes is 'The mean number of nodes in an upward search of the sampled queries; NULL without a sample.';
comment on column search_space_bound.sampled_max_nodes is 'The number of nodes in the largest of those searches.';
comment on column search_space_bound.share_of_bound is 'avg_search_nodes divided by bound.';
comment on column search_space_bound.max_coefficient is 'The least c with separator_size <= c * subgraph_size^beta in every piece. A leaf counts as its own separator.';
comment on column search_space_bound.max_balance is 'The largest balance of any piece.';
comment on column search_space_bound.strict_bound is 'The formula with max_coefficient and max_balance, which no search exceeds.';
comment on column search_space_bound.reason is 'Why the bounds are NULL.';
