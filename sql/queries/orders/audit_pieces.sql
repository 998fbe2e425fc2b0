-- A stored value that looks like the stand-in for NULL is turned into one that cannot be right.
select
    separator_id,
    top_node,
    case when parent_id is null then -1 when parent_id < 0 then -2 else parent_id end as parent,
    level,
    subgraph_size,
    case
        when is_leaf and separator_size is null then 0
        when not is_leaf and separator_size > 0 then separator_size
        else -1
    end as separator_size,
    case when isnan(balance) then -1 else coalesce(balance, 'nan') end as balance
from separators
where order_id = ?
order by separator_id
