create or replace view best_separators as
select piece.* replace (coalesce(bounds.upper_bound, piece.separator_size) as separator_size)
from separators as piece
left join (from separator_bounds semi join surveys using (order_id)) as bounds using (order_id, separator_id);

comment on view best_separators is 'One row is a row of separators, as the statistics see it: in a survey, a smaller separator that certify found stands in for the order''s own.';
comment on column best_separators.parent_id is 'The piece whose separator split this one off; NULL for a component of the graph.';
comment on column best_separators.level is 'The number of separators above the piece; 0 at the top.';
comment on column best_separators.subgraph_size is 'The number of nodes in the piece, its separator included.';
comment on column best_separators.separator_size is 'The size of the order''s separator, or in a survey separator_bounds.upper_bound.';
comment on column best_separators.balance is 'The balance of the order''s own separator; NULL for a leaf.';
comment on column best_separators.is_leaf is 'True for a piece that is not split further.';
comment on column best_separators.top_node is 'The node of highest rank in the piece.';
