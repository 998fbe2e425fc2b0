create or replace macro series_inheritance(weighted_pieces, source := 'best_separators') as table
with recursive trends as (
    select
        series,
        exact_sum(x) / count(*) as x_mean,
        exact_sum(y) / count(*) as y_mean,
        exact_sum(x * y) / count(*) as xy_mean,
        exact_sum(x * x) / count(*) as xx_mean
    from query_table(weighted_pieces)
    group by series
),

residuals as (
    select
        series,
        order_id,
        separator_id,
        parent_id,
        y - y_mean - (x - x_mean) * (xy_mean - x_mean * y_mean) / greatest(xx_mean - x_mean * x_mean, 1e-9)
            as residual
    from query_table(weighted_pieces)
    join trends using (series)
),

moments as (
    select
        child.series,
        count(parent.residual) as pairs,
        exact_sum(child.residual * child.residual) / greatest(count(*) - 2, 1) as variance,
        exact_sum(child.residual * parent.residual) / nullif(exact_sum(parent.residual * parent.residual), 0)
            as regression
    from residuals as child
    left join residuals as parent
        on parent.series = child.series
        and parent.order_id = child.order_id
        and parent.separator_id = child.parent_id
    group by child.series
),

models as (
    select
        series,
        variance,
        least(greatest(coalesce(regression, 0), -0.95), 0.95) as seen,
        -- Fitting the line absorbs some of what is inherited, so the correlation seen is too low.
        -- One standard error is added.
        least(greatest(seen + sqrt((1 - seen * seen) / greatest(pairs, 1)), 0), 0.95) as correlation,
        variance * (1 - seen * seen) as fresh_variance
    from moments
),

-- Each piece's weight goes up to its ancestors, fading at each step. Whole numbers add exactly.
passed_up as (
    select
        series,
        level,
        correlation,
        order_id,
        separator_id,
        parent_id,
        (slope_weight * pow(2, 50))::bigint as slope_weight,
        (mean_weight * pow(2, 50))::bigint as mean_weight
    from query_table(weighted_pieces)
    join models using (series)

    union all

    select
        child.series,
        child.level,
        child.correlation,
        child.order_id,
        parent.separator_id,
        parent.parent_id,
        (child.correlation * sum(child.slope_weight))::bigint,
        (child.correlation * sum(child.mean_weight))::bigint
    from passed_up as child
    join query_table(source) as parent
        on parent.order_id = child.order_id and parent.separator_id = child.parent_id
    group by child.series, child.level, child.correlation, child.order_id, parent.separator_id, parent.parent_id
),

-- How much each piece's fresh noise moves the fit. Nothing of a component's own is inherited.
influences as (
    select
        series,
        level,
        case when parent_id is null then 1 / (1 - correlation * correlation) else 1 end as noise,
        sum(slope_weight) / pow(2, 40) as on_slope,
        sum(mean_weight) / pow(2, 40) as on_mean
    from passed_up
    group by series, level, correlation, order_id, separator_id, parent_id
)

select
    series,
    level,
    correlation,
    fresh_variance * exact_sum(noise * on_slope * on_slope) / pow(2, 20) as slope_variance,
    fresh_variance * exact_sum(noise * on_mean * on_mean) / pow(2, 20) as mean_variance,
    fresh_variance * exact_sum(noise * on_slope * on_mean) / pow(2, 20) as covariance
from influences
join models using (series)
group by series, level, correlation, fresh_variance;

comment on macro table series_inheritance is 'One row holds the variances of the slope and the mean of a series, if each piece''s residual is correlation times its parent''s plus fresh noise. weighted_pieces names a table or CTE with the rows of series_pieces, x and y, and the weight of y in the slope and in the mean. It serves series_fit.';
