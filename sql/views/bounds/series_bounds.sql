create or replace macro series_bounds(members, min_size := 128, max_size := 262144, min_pieces := 20) as table
with eligible as (
    select
        member.series,
        piece.subgraph_size,
        bounds.lower_bound,
        bounds.upper_bound,
        certified.finished,
        orders.method = 'minimum' and orders.balance_limit = certified.balance_limit as is_own_cut,
        log2(piece.subgraph_size) as x,
        log2(coalesce(piece.separator_size, 1)) as own,
        -- The pieces that a bounded one stands for: 1 without sampling, NULL if none is bounded.
        count(*) over one_doubling / nullif(count(bounds.upper_bound) over one_doubling, 0) as weight
    from query_table(members) as member
    join orders using (order_id)
    join certifications as certified using (order_id)
    join separators as piece using (order_id)
    left join separator_bounds as bounds using (order_id, separator_id)
    where piece.subgraph_size
        between greatest(min_size, certified.min_size) and coalesce(max_size, 2147483647)
    window one_doubling as (partition by member.series, order_id, floor(log2(piece.subgraph_size)))
),

centres as (
    select series, exact_sum(x) / count(*) as x_mean
    from eligible
    group by series
),

terms as (
    select
        *,
        x - x_mean as centred,
        -- Every piece has a cut of its own, so a sample need only tell how the best ones differ.
        own + coalesce(weight * (log2(upper_bound) - own), 0) as y,
        -- The slope is linear in y. It is least with the large pieces at their lower bound and the
        -- small ones at their upper, and greatest the other way round.
        coalesce(weight * centred * log2(lower_bound / upper_bound), 0) as shift
    from eligible
    join centres using (series)
),

sums as (
    select
        series,
        count(*) as all_pieces,
        count(upper_bound) as pieces,
        exact_sum(weight * (lower_bound = upper_bound)::integer) / count(*) as share_optimal,
        min(subgraph_size) as smallest,
        max(subgraph_size) as largest,
        bool_and(upper_bound is not null or (finished and weight is not null)) as is_covered,
        bool_and(is_own_cut) as has_interval,
        any_value(x_mean) as x_mean,
        exact_sum(y) / count(*) as y_mean,
        exact_sum(centred * centred) as xx,
        exact_sum(centred * y) as xy,
        exact_sum(least(shift, 0)) as fall,
        exact_sum(greatest(shift, 0)) as rise
    from terms
    group by series
),

judged as (
    select
        *,
        case
            when not is_covered then 'certify was interrupted: run it again'
            when coalesce(all_pieces, 0) < greatest(min_pieces, 3) then format(
                'too few pieces: {}, and a fit needs {}', coalesce(all_pieces, 0), greatest(min_pieces, 3)
            )
            when largest < 2 * smallest::bigint
                then 'too narrow a range: the largest piece is not twice the smallest'
        end as no_fit,
        case when no_fit is null then xy / xx end as slope
    from (select distinct series from query_table(members)) as wanted
    left join sums using (series)
)

select
    series,
    coalesce(judged.pieces, 0) as pieces,
    case when is_covered then share_optimal end as share_optimal,
    slope as exponent,
    slope + fall / xx as exponent_min,
    slope + rise / xx as exponent_max,
    case when has_interval then slope + fit.exponent_low - fit.exponent end as exponent_low,
    case when has_interval then slope + fit.exponent_high - fit.exponent end as exponent_high,
    pow(2, y_mean - slope * x_mean) as coefficient,
    judged.smallest,
    judged.largest,
    coalesce(judged.pieces < all_pieces, false) as sampled,
    case
        when no_fit is not null then no_fit
        when not has_interval then 'only an order by minimum at the same balance has an interval'
        when fit.exponent_low is null then fit.reason
    end as reason
from judged
left join series_fit(members, min_size := min_size, max_size := max_size, min_pieces := min_pieces) as fit
    using (series);

comment on macro table series_bounds is 'One row is a series of certified orders, with the figures of scaling_bounds. members names a table or CTE with the columns series and order_id.';
