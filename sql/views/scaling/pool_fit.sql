create or replace macro pool_fit(
    members,
    estimator := 'unbinned',
    min_size := 128,
    max_size := 262144,
    bins := null,
    min_per_bin := null,
    max_balance := 1,
    min_pieces := 20,
    per_level := false
) as table
with pool_members as (
    select
        member.series as pool,
        dense_rank() over (order by member.series) as pool_number,
        count(*) over (partition by member.series) as networks,
        order_id,
        settings.setting,
        is_survey,
        planarized,
        synthetic,
        shape_points / greatest(node_count, 1) as shape_share
    from query_table(members) as member
    join order_settings as settings using (order_id)
    join graphs on graphs.graph_id = settings.graph_id
    join graph_lineage on graph_lineage.graph_id = settings.graph_id
),

-- One pass fits each pool and, under its negated order_id, each network that is not alone in one.
pools_and_networks as (
    select pool_number as series, order_id from pool_members
    union
    select -order_id, order_id from pool_members where networks > 1
),

all_fits as (
    from series_fit(
        'pools_and_networks', estimator, min_size, max_size, bins, min_per_bin, max_balance, min_pieces,
        per_level
    )
),

network_fits as (
    select
        {'pool_number': pool_number, 'level': level} as series,
        exponent as estimate,
        exponent_se as standard_error,
        verdict,
        pieces / nullif(sum(pieces) over one_pool, 0) as share,
        (sum(pieces) over (one_pool order by pieces desc, order_id) - pieces) * 4
            < sum(pieces) over one_pool * 3 as is_dominant
    from pool_members
    join all_fits on all_fits.series = case when networks > 1 then -order_id else pool_number end
    window one_pool as (partition by pool_number, level)
),

between_networks as (
    select series.pool_number, series.level, *
    from (
        select
            series,
            min(estimate) filter (standard_error is not null) as lowest,
            max(estimate) filter (standard_error is not null) as highest,
            -- The fewest networks that hold three quarters of the pieces.
            count(*) filter (is_dominant) as dominant,
            100 * exact_sum(case when is_dominant then share end) as dominant_share,
            list(verdict) filter (verdict <> 'too little data') as verdicts
        from network_fits
        group by series
    )
    left join random_effects('network_fits') using (series)
),

pools as (
    select
        pool,
        pool_number,
        networks,
        setting_of(list(setting)) as setting,
        bool_and(is_survey) as surveyed,
        100 * min(shape_share) as fewest,
        100 * max(shape_share) as most,
        case
            when min(synthetic) <> max(synthetic) then 'modelled differently: real and generated networks'
            when min(planarized) <> max(planarized) then 'modelled differently: only some are planarized'
        end as origin_caveat,
        case
            when min(synthetic) then null
            when most - fewest > 25
                then format('modelled differently: {:.0f}% to {:.0f}% of nodes are shape points', fewest, most)
            when most > 50 then format('{:.0f}% of nodes are shape points, which inflate n', most)
        end as shape_caveat
    from pool_members
    group by pool, pool_number, networks
)

select
    pool as series,
    fit.* exclude (series) replace (
        -- Networks can differ and still share a verdict.
        case
            when disagree and fit.verdict <> 'too little data' and not list_has_all([fit.verdict], verdicts)
                then 'networks disagree'
            else fit.verdict
        end as verdict
    ),
    setting,
    nullif(concat_ws(
        '; ',
        case when starts_with(setting, 'mixed') then 'settings are mixed' end,
        origin_caveat,
        shape_caveat,
        case when disagree then format('networks disagree: exponents from {:.2f} to {:.2f}', lowest, highest) end,
        case
            when dominant between 1 and networks / 2
                then format('{:.0f}% of the pieces come from {} of {} networks', dominant_share, dominant, networks)
        end
    ), '') as caveat,
    coalesce(estimate_count, 0) as fitted_networks,
    mean as mean_exponent,
    mean_low as mean_exponent_low,
    mean_high as mean_exponent_high,
    spread,
    surveyed
from pools
join all_fits as fit on fit.series = pools.pool_number
left join between_networks
    on between_networks.pool_number = pools.pool_number
    and between_networks.level is not distinct from fit.level;

comment on macro table pool_fit is 'One row is a series as in series_fit, with its setting, a caveat where its networks are modelled differently or disagree, and the random-effects mean of their exponents. The verdict is networks disagree if they do and one has another verdict than the pool.';
