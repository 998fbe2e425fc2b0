-- The positions of nodes with negative ids, as editors write them.
select id[2:]::bigint as id, (refs[2:]::double * 1e7)::int as x, (y[2:]::double * 1e7)::int as y
from {opl} where id like 'n-%' and refs <> 'x'
