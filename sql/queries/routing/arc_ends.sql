-- The source ids of an arc's tail and head.
select tails.source_id, heads.source_id
from arcs
join nodes as tails on tails.graph_id = arcs.graph_id and tails.node = arcs.tail
join nodes as heads on heads.graph_id = arcs.graph_id and heads.node = arcs.head
where arcs.graph_id = ? and arc = ?
