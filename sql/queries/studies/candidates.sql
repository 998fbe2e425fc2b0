-- The graphs called $name or $name~2, $name~3, ..., and then those that were read from equal files.
select graph_id, regexp_replace(name, '~[0-9]+$', '') as stem, $name in (name, stem) as named
from graphs
where named or input_hash = $hash
order by named desc, graph_id
