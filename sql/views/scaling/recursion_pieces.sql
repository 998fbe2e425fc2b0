create or replace macro recursion_pieces(largest_component := true, min_size := 128) as table
with recursive sizeable as (
    from best_separators
    -- Piece 0 is the largest component.
    where not is_leaf and (subgraph_size >= min_size or separator_id = 0)
),

main_branches as (
    from sizeable
    where parent_id is null
    qualify case
        when largest_component then separator_id = 0
        else 20 * subgraph_size::bigint >= max(subgraph_size) over (partition by order_id)
    end

    union all

    select child.*
    from main_branches as parent
    join sizeable as child on child.order_id = parent.order_id and child.parent_id = parent.separator_id
    where 20 * child.subgraph_size::bigint >= round(parent.balance * parent.subgraph_size)
)

from main_branches;

comment on macro table recursion_pieces is 'The rows of best_separators that count by level: the largest component, and below it the pieces of at least min_size nodes, without side branches of under a twentieth of their largest sibling. Without largest_component, other components count by the same rule.';
