create or replace macro series_pieces(
    members,
    min_size := 1,
    max_size := null,
    bins := null,
    scale := 'log',
    max_balance := 1,
    per_level := false,
    source := 'best_separators'
) as table
with chosen as (
    select
        member.series,
        case when per_level then piece.level end as level,
        piece.order_id,
        piece.separator_id,
        piece.subgraph_size,
        piece.separator_size,
        piece.parent_id
    from query_table(members) as member
    join query_table(source) as piece using (order_id)
    where not piece.is_leaf
        and piece.subgraph_size between min_size and case
            when max_size < min_size then error('max_size must be at least min_size.')
            else coalesce(max_size, 2147483647)
        end
        and piece.balance <= max_balance
        and case
            when scale not in ('log', 'linear', 'thesis')
                then error('scale must be log, linear or thesis.')
            when bins < 1 or bins % 1 <> 0 then error('bins must be a whole number from 1.')
            when min_size < 1 then error('min_size must be at least 1.')
            when max_balance not between 0 and 1 then error('max_balance must be from 0 to 1.')
            else true
        end
),

ranged as (
    select
        *,
        case when scale = 'thesis' then 1 else min_size end as bottom,
        -- The window is needed, and computed, only if the bins end at the largest piece.
        case
            when scale <> 'thesis' and max_size is not null then max_size
            when scale = 'log' and bins is null then 2147483648
            else max(subgraph_size) over (partition by series)
        end::double as top
    from chosen
),

measured as (
    select
        *,
        case when scale = 'linear' then subgraph_size - bottom else log2(subgraph_size / bottom) end
            as distance,
        case when scale = 'linear' then top - bottom else log2(top / bottom) end as span,
        coalesce(
            bins, case scale when 'linear' then 20 when 'thesis' then 29 else greatest(ceil(span), 1) end
        ) as bin_count,
        case when scale = 'log' and bins is null then 1 else span / bin_count end as width
    from ranged
)

select
    series,
    level,
    order_id,
    separator_id,
    subgraph_size,
    separator_size,
    case when width > 0 then least(floor(distance / width + 1e-11), bin_count - 1) else 0 end::integer
        as bin,
    width as bin_width,
    parent_id
from measured;

comment on macro table series_pieces is 'One row is a separator of a series, with its size bin. members names a table or CTE with the columns series (any value but NULL) and order_id. Bins are of equal width on the scale (log or linear) from min_size to max_size, or to the largest piece; the default is one for each doubling, or 20 linear ones. The scale thesis lays logarithmic bins, by default 29, from one node to the largest piece in the range. source names a table or CTE to read in place of best_separators.';
