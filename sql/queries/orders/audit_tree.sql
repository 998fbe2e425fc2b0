-- A stored value that looks like the stand-in for NULL is turned into one that cannot be right.
select
    node,
    rank,
    case when parent is null then -1 when parent < 0 then -2 else parent end as parent,
    depth,
    subtree_size,
    up_degree
from elimination_tree
where order_id = ?
order by node
