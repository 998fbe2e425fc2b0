-- The number of a graph's nodes in a box. In degrees, the box may run past the antimeridian.
select count(*) from nodes
where graph_id = $graph and y between $south and $north and (
    x between $west and $east
    or $geographic and (x + 360 between $west and $east or x - 360 between $west and $east)
)
