create or replace macro diameter_fit(
    members, estimator := 'unbinned', min_size := 128, max_size := 262144
) as table
with measured_pieces as (
    select piece.* replace (hop_diameter as separator_size), hop_diameter, hop_diameter_at_most
    from separators as piece
    join piece_diameters using (order_id, separator_id)
    where order_id in (select order_id from query_table(members)) and subgraph_size >= min_size
),

exactness as (
    select
        member.series,
        avg((hop_diameter = hop_diameter_at_most)::integer) as share_exact,
        max(hop_diameter_at_most / hop_diameter) - 1 as widest_gap
    from query_table(members) as member
    join measured_pieces using (order_id)
    where not is_leaf and subgraph_size <= coalesce(max_size, 2147483647)
    group by member.series
),

fits as (
    from series_fit(members, estimator, min_size, max_size, source := 'measured_pieces')
)

select
    series,
    exponent,
    exponent_low,
    exponent_high,
    coefficient,
    r2,
    pieces,
    smallest,
    largest,
    share_exact,
    widest_gap,
    -- The other reasons are about the verdict on separators.
    case when exponent_low is null then reason end as reason,
    case when widest_gap > 0 then format(
        'some diameters may be up to {:.1f}% larger than fitted; more sweeps close the gap',
        100 * widest_gap
    ) end as caveat,
    exponent_se,
    log2_coefficient_se,
    covariance
from fits
left join exactness using (series);

comment on macro table diameter_fit is 'One row is the power law hop_diameter = coefficient * subgraph_size ^ exponent of a series, fitted as series_fit fits separators, to the same pieces. members names a table or CTE with the columns series and order_id; orders that were not measured add nothing.';
