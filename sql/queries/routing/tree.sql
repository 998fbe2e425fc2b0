-- An order's elimination tree by node. $count stands for no parent.
select coalesce(parent, $count) as parent, depth, up_degree
from elimination_tree
where order_id = $order
order by node
