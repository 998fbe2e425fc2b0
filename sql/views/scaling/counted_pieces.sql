create or replace macro counted_pieces(source, per_level) as table
from query_table(source)
where not per_level
    or (order_id, separator_id) in (select (order_id, separator_id) from recursion_pieces() where per_level);

comment on macro table counted_pieces is 'The rows of source that fits and bins count: with per_level only those of recursion_pieces.';
