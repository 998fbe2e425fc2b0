create or replace macro pool_orders(candidates) as table
with offered as (
    select
        candidate.pool,
        settings.*,
        count(distinct settings.graph_id) over (partition by candidate.pool, settings.method, settings.setting)
            as graphs_alike
    from query_table(candidates) as candidate
    join order_settings as settings using (order_id)
),

preferred as (
    from offered
    qualify row_number() over (
        partition by pool, method, graph_id order by not is_survey, not is_default, graphs_alike desc, preference
    ) = 1
),

described as (
    select
        pool,
        method,
        graph_id,
        order_id,
        setting,
        -- A trial on a copy or a part must not displace a default order either.
        4 * planarized::integer + 2 * (not is_survey)::integer + (not is_default)::integer as standing,
        node_count - shape_points as junctions,
        shape_points / greatest(node_count, 1) as shape_share,
        (standing, -junctions, node_count, graph_id) as precedence
    from preferred
    join graphs using (graph_id)
    join graph_lineage using (graph_id)
),

rivals as (
    select
        one.pool,
        one.order_id,
        other.order_id as other_order_id,
        other.precedence < one.precedence as is_outranked,
        -- Shape points leave the number of junctions alone, so that tells a copy from a part.
        other.junctions >= 0.75 * one.junctions
            and (other.standing, other.shape_share + 0.05) < (one.standing, one.shape_share)
            as has_better_copy
    from described as one
    join graph_overlaps as overlap on overlap.graph_id = one.graph_id
    join described as other
        on other.graph_id = overlap.other_graph_id
        and other.pool is not distinct from one.pool
        and other.method = one.method
),

-- Worse copies go first, so that two graphs never put each other out.
covered as (
    select one.pool, one.order_id
    from rivals as one
    left join rivals as other
        on other.order_id = one.other_order_id
        and other.pool is not distinct from one.pool
        and other.has_better_copy
    where one.has_better_copy or (one.is_outranked and other.order_id is null)
)

select
    dense_rank() over (order by described.pool, method) as series,
    described.pool,
    method,
    graph_id,
    described.order_id,
    setting_of(list(setting) over (partition by described.pool, method)) as setting
from described
anti join covered
    on covered.order_id = described.order_id and covered.pool is not distinct from described.pool;

comment on macro table pool_orders is 'One row is an order that counts in a pool, with the setting of its series. candidates names a table or CTE with the columns pool (any value) and order_id. A series is a pool and a method. It takes each graph''s order at the default settings, or else at those that most of its graphs have. Of graphs that overlap it takes the unplanarized one, a survey, a default order before a trial, the copy with fewer shape points, and the whole before a part.';
