-- The node ids of all ways, in order.
select unnest(string_split(regexp_replace(replace(replace(refs[3:], 'xy', ''), ',n', ','),
    'x[^,]*', '', 'g'), ','))::bigint as id
from {opl} where refs <> 'N'
