-- For each way in which an order's stored supergraph can be wrong, the number of cases.
-- Arcs that hold the edges and are closed towards each parent hold the whole fill. As many as the
-- upward degrees count, which the order's own checks confirm, hold nothing else.
with stored as (from supergraph_arcs where order_id = $order),
tree as (from elimination_tree where order_id = $order),
own as (from edges where graph_id = (select graph_id from orders where order_id = $order))
select
    (
        select count(*) from tree
        full join (select tail as node, count(*) as degree from stored group by tail) using (node)
        where up_degree is distinct from coalesce(degree, 0)
    ) as "nodes have other than up_degree arcs",
    (
        select count(*) from own
        full join (
            select least(tail, head) as u, greatest(tail, head) as v, true as found
            from stored
            where not is_shortcut
        ) using (u, v)
        where found is null or graph_id is null
    ) as "edges are missing or marked as shortcuts, or shortcuts are marked as edges",
    (
        select count(*) from stored
        left join tree as low on low.node = tail
        left join tree as high on high.node = head
        where not coalesce(low.rank < high.rank, false)
    ) as "arcs do not lead upward",
    (
        select count(*) from stored
        join tree on node = tail
        anti join stored as above on above.tail = parent and above.head = stored.head
        where stored.head != parent
    ) as "arcs lack the shortcut from their tail's parent",
    (
        select count(*) from supergraphs
        where order_id = $order and (
            arc_count != (select count(*) from stored)
            or shortcut_count != (select count(*) from stored where is_shortcut)
        )
    ) as "rows of supergraphs miscount the arcs"
