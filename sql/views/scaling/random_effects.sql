create or replace macro random_effects(estimates) as table
-- Sums over sorted lists come out the same on any number of threads. The weights span too many
-- orders of magnitude for exact_sum.
with given as (
    select series, estimate, greatest(standard_error * standard_error, 1e-12) as variance
    from query_table(estimates)
    where estimate is not null and standard_error is not null
),

common_effect as (
    select
        series,
        count(*) as estimate_count,
        list_sum(list_sort(list(1 / variance))) as total,
        total - list_sum(list_sort(list(pow(variance, -2)))) / total as effective_total,
        list_sum(list_sort(list(estimate / variance))) / total as common_mean
    from given
    group by series
),

heterogeneity as (
    select
        series,
        estimate_count,
        estimate_count - 1 as freedom,
        list_sum(list_sort(list(pow(estimate - common_mean, 2) / variance))) as q,
        case when freedom > 0 then greatest((q - freedom) / effective_total, 0) else 0 end as between_variance
    from given
    join common_effect using (series)
    group by series, estimate_count, effective_total
),

weighted as (
    select
        series,
        estimate_count,
        freedom,
        q,
        between_variance,
        list_sum(list_sort(list(1 / (variance + between_variance)))) as total,
        list_sum(list_sort(list(estimate / (variance + between_variance)))) / total as mean,
        list_sum(list_sort(list(estimate * estimate / (variance + between_variance))))
            - total * mean * mean as scatter
    from given
    join heterogeneity using (series)
    group by series, estimate_count, freedom, q, between_variance
),

bounded as (
    select
        * replace (nullif(freedom, 0) as freedom),
        case when freedom > 0 then student_t975(freedom) * sqrt(greatest(scatter / freedom, 1) / total) end
            as margin
    from weighted
)

select
    series,
    estimate_count,
    mean,
    mean - margin as mean_low,
    mean + margin as mean_high,
    sqrt(1 / total) as standard_error,
    case when freedom > 0 then sqrt(between_variance) end as spread,
    q,
    -- The 95% quantile of chi-squared, by Wilson and Hilferty.
    q > freedom * pow(1 - 2 / (9 * freedom) + 1.644854 * sqrt(2 / (9 * freedom)), 3) as disagree
from bounded;

comment on macro table random_effects is 'One row is the random-effects mean of a series of estimates, by DerSimonian and Laird, with the 95% interval of Hartung and Knapp, whose variance is kept from falling below standard_error squared. spread is the standard deviation between the true values, and disagree says that Cochran''s q rejects one common value at 5%. estimates names a table or CTE with the columns series, estimate and standard_error.';
