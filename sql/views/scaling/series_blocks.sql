create or replace macro series_blocks(members, min_size := 128, source := 'separators') as table
with pieces as (
    select member.series, piece.order_id, piece.separator_id, piece.parent_id, piece.subgraph_size
    from query_table(members) as member
    join query_table(source) as piece using (order_id)
    where piece.subgraph_size >= min_size and not piece.is_leaf
),

limits as (
    select series, sum(subgraph_size) / 4 as block_limit
    from pieces
    where parent_id is null
    group by series
),

large as (
    select order_id, separator_id, series
    from pieces
    join limits using (series)
    where subgraph_size > block_limit
)

select pieces.series, pieces.order_id, pieces.separator_id
from pieces
left join large
    on large.series = pieces.series
    and large.order_id = pieces.order_id
    and large.separator_id = pieces.parent_id
where pieces.parent_id is null or large.separator_id is not null;

comment on macro table series_blocks is 'One row is the first piece of a block, the unit of resampling: a maximal subtree with at most a quarter of the series'' nodes, or a single larger piece. Pieces are numbered in preorder, so a block runs up to the next one.';
